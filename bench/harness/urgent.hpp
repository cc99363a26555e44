/* One thread drains a backlog, while another inserts items that go before it.
 */
#ifndef HARNESS_URGENT_HPP
#define HARNESS_URGENT_HPP

#include "harness/clock.hpp"
#include "harness/drive.hpp"
#include "harness/machine.hpp"

constexpr uint64_t urgent_period_ns = 3000;

struct Interruption {
    double seconds;
    uint64_t drained; /* items of the backlog that came out in that time */
    uint64_t urgent_items;
};

/*
 * A queue may never get ahead of the urgent items, so the clock can end the
 * drain too. What is still queued then is left to the audit.
 */
template <class Calls>
[[gnu::flatten]] Totals drain_backlog(Calls caller, const Team &team,
                                      uint64_t &left, bool exact)
{
    uint64_t backlog = left;
    uint64_t last_key = 0;

    for (pq_item item{}; backlog > 0 && !team.stopped();) {
        if (!caller.delete_min(item))
            fail_run("items were lost or duplicated");
        if (item.key < lowest_high_key)
            continue;
        if (exact && item.key < last_key)
            fail_run("keys came out in the wrong order");
        last_key = item.key;
        backlog--;
    }
    left = backlog;
    return caller.totals();
}

/*
 * Each key is below all the earlier ones. An insert that runs late is not made
 * up for, so the items never come in a burst.
 */
template <class Calls>
[[gnu::flatten]] Totals insert_urgently(Calls caller,
                                        const std::atomic<bool> &over)
{
    uint64_t key = lowest_high_key;

    do {
        uint64_t next = now_ns() + urgent_period_ns;

        key--;
        caller.insert(key, random_at(key));
        while (now_ns() < next)
            spin_pause();
    } while (!over.load(std::memory_order_relaxed));
    return caller.totals();
}

/* The job has two threads, and keys of Order::high. The watch sees deletes. */
template <class Queue, class Watch = NoWatch>
Interruption drive_urgent(Queue &queue, const Contender &contender,
                          const Job &job, Watch watch = {})
{
    struct alignas(128) {
        std::atomic<bool> over{false};
    } shared;
    Interruption result{};

    drive_players(queue, contender, job, [&](Team &team, unsigned thread) {
        /* On one core, the drain would meet no inserts for a time slice. */
        Pinned pinned(thread);
        uint64_t start = now_ns();
        Totals totals;

        if (thread == 0) {
            uint64_t left = job.workload.items;

            totals = drain_backlog(Caller<Queue, Watch>(queue, watch), team,
                                   left, contender.is_exact());
            result.drained = job.workload.items - left;
            result.seconds = static_cast<double>(now_ns() - start) / 1e9;
            shared.over = true;
        } else {
            totals = insert_urgently(Caller<Queue>(queue), shared.over);
            result.urgent_items = totals.calls;
        }
        return totals;
    });
    return result;
}

#endif
