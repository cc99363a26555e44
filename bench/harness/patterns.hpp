/*
 * What each thread of a workload does. A step costs the harness one random
 * number, a few additions and the read of a flag that nobody is writing.
 */
#ifndef HARNESS_PATTERNS_HPP
#define HARNESS_PATTERNS_HPP

#include "harness/caller.hpp"
#include "harness/team.hpp"
#include "harness/think.hpp"
#include "harness/workload.hpp"

#include <algorithm>

/* Gives a thread the same random numbers in every run, until the run ends. */
class Steps
{
public:
    Steps(const Job &job, const Team &team, unsigned thread)
        : team(team), position((thread + uint64_t{1}) << 48),
          end(job.workload.counted
                  ? position + (job.calls + thread) / team.size()
                  : UINT64_MAX)
    {
    }
    bool next(uint64_t &bits)
    {
        if (position == end || team.stopped())
            return false;
        bits = random_next(&position);
        return true;
    }

private:
    const Team &team;
    uint64_t position;
    uint64_t end;
};

template <bool thinks, class Calls> void hold(Calls &caller, Steps steps)
{
    pq_item item{};

    for (uint64_t bits = 0; steps.next(bits);) {
        if (!caller.delete_min(item))
            continue;
        /* Thinking starts from the item, so it cannot overlap the delete. */
        if (thinks)
            bits = think(bits ^ item.value);
        caller.insert(item.key + (bits >> 32), bits);
    }
}

template <class Calls> void hold_once(Calls &caller, uint64_t bits)
{
    pq_item item{};

    if (caller.delete_min(item))
        caller.insert(item.key + (bits >> 32), bits);
}

constexpr size_t batch_size = 64;

/* A step is a whole batch, and seeds the random numbers of its items. */
template <class Calls> void hold_batches(Calls &caller, Steps steps)
{
    std::array<pq_item, batch_size> items{};

    for (uint64_t seed = 0; steps.next(seed);) {
        size_t count = caller.delete_many(items.data(), items.size());

        for (size_t i = 0; i < count; i++) {
            uint64_t bits = random_next(&seed);

            items[i] = {items[i].key + (bits >> 32), bits};
        }
        caller.insert_many(items.data(), count);
    }
}

template <class Calls> void mixed(Calls &caller, Steps steps)
{
    pq_item item{};

    for (uint64_t bits = 0; steps.next(bits);) {
        if (bits % 2 == 0)
            caller.insert(bits >> 32, bits);
        else
            caller.delete_min(item);
    }
}

/* 20% lowest, 50% middle, 20% highest, 10% random; chosen without a branch. */
inline uint64_t sched_key(uint64_t bits)
{
    constexpr uint64_t middle = 1U << 31;
    static constexpr std::array<uint64_t, 10> keys = {
        0,      0,      middle,     middle,     middle,
        middle, middle, UINT32_MAX, UINT32_MAX, 0};
    uint64_t tenth = (bits & UINT32_MAX) * 10 >> 32;

    return keys[tenth] + (bits >> 32) * static_cast<uint64_t>(tenth == 9);
}

template <class Calls> void sched(Calls &caller, Steps steps)
{
    pq_item item{};

    for (uint64_t bits = 0; steps.next(bits);) {
        if (bits % 2 == 0 || caller.totals().items == 0)
            caller.insert(sched_key(bits), bits);
        else
            caller.delete_min(item);
    }
}

/*
 * A fair coin and narrow keys. The coin is overruled when a thread has added or
 * removed its share of the first items, so that even a small queue never fills.
 */
template <class Calls> void tethered(Calls &caller, Steps steps, int64_t share)
{
    pq_item item{};

    for (uint64_t bits = 0; steps.next(bits);) {
        auto added = static_cast<int64_t>(caller.totals().items);

        if (added < share && (bits % 2 == 0 || added <= -share))
            caller.insert((bits >> 32) % narrow_key_count, bits);
        else
            caller.delete_min(item);
    }
}

/* Threads take short runs of keys, so the order holds if one falls behind. */
template <class Calls>
void drain(Calls &caller, Team &team, Order order, uint64_t count)
{
    constexpr uint64_t run = 1024;
    pq_item item{};

    for (uint64_t i = team.claim(run); i < count; i = team.claim(run)) {
        for (uint64_t end = std::min(i + run, count); i < end; i++)
            caller.insert(key_at(order, i, count), random_at(i));
    }
    team.meet();
    while (caller.delete_min(item)) {
    }
}

/* Flattened, so that no peer pays for a call that the compiler could inline. */
template <class Queue, class Watch>
[[gnu::flatten]] Totals play(Queue &queue, Watch watch, const Job &job,
                             Team &team, unsigned thread)
{
    Caller<Queue, Watch> caller(queue, watch, thread);
    Steps steps(job, team, thread);

    switch (job.workload.pattern) {
    case Pattern::hold:
        hold<false>(caller, steps);
        break;
    case Pattern::hold_and_think:
        hold<true>(caller, steps);
        break;
    case Pattern::mixed:
        mixed(caller, steps);
        break;
    case Pattern::sched:
        sched(caller, steps);
        break;
    case Pattern::tethered:
        tethered(caller, steps,
                 static_cast<int64_t>(job.workload.items / team.size()));
        break;
    case Pattern::drain:
        drain(caller, team, job.workload.order, job.workload.items);
        break;
    case Pattern::urgent:
        fail_run("this workload gives each thread its own part");
    case Pattern::timers:
        fail_run("this workload needs a queue with tickets");
    case Pattern::hand_over:
    case Pattern::ping_pong:
        fail_run("this workload needs a queue that waits");
    case Pattern::brief:
    case Pattern::destroy:
    case Pattern::swing:
        fail_run("this workload makes its own queues");
    }
    return caller.totals();
}

#endif
