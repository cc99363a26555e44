/* One run on one queue: fill it, time the workload, then check the totals. */
#ifndef HARNESS_DRIVE_HPP
#define HARNESS_DRIVE_HPP

#include "harness/contender.hpp"
#include "harness/patterns.hpp"

struct Timing {
    double seconds;
    uint64_t calls;
    uint64_t min_calls; /* of any one thread */

    double mops() const
    {
        return static_cast<double>(calls) / seconds / 1e6;
    }
};

template <class Queue, class Watch = NoWatch>
Totals fill(Queue &queue, Order order, uint64_t count, Watch watch = {})
{
    Caller<Queue, Watch> caller(queue, watch);

    for (uint64_t i = 0; i < count; i++)
        caller.insert(key_at(order, i, count), random_at(i));
    return caller.totals();
}

inline void require_balance(const Totals &totals)
{
    if (totals.items != 0)
        fail_run("items were lost or duplicated");
    if (totals.values != 0)
        fail_run("the values do not add up");
}

/* Deletes every item. The run fails if an exact queue's keys ever fall. */
template <class Queue>
Totals delete_all(Queue &queue, const Contender &contender)
{
    Caller<Queue> caller(queue);
    bool exact = contender.is_exact();
    uint64_t last_key = 0;

    for (pq_item item{}; caller.delete_min(item); last_key = item.key) {
        if (exact && item.key < last_key)
            fail_run("keys came out in the wrong order");
    }
    return caller.totals();
}

/* The queues that keep a StandardHeap have quicker overloads. */
template <class Queue>
Totals take_stock(Queue &queue, const Contender &contender)
{
    return delete_all(queue, contender);
}

/* A queue's last use. The run fails unless what is left balances the totals. */
template <class Queue>
void audit(Queue &queue, const Contender &contender, Totals totals)
{
    totals.add(take_stock(queue, contender));
    require_balance(totals);
}

/* Each thread calls player(team, thread), whose result is added to totals. */
template <class Player>
Timing time_players(const Job &job, Totals &totals, Player player)
{
    std::vector<Totals> by_thread(job.threads);
    Team team(job.threads);
    Timing timing{0, 0, UINT64_MAX};

    timing.seconds = team.run(job.planned_seconds(), [&](unsigned thread) {
        by_thread[thread] = player(team, thread);
    });
    for (const Totals &own : by_thread) {
        totals.add(own);
        timing.calls += own.calls;
        timing.min_calls = std::min(timing.min_calls, own.calls);
    }
    return timing;
}

/* Fills the queue, times the players on it, and audits it. */
template <class Queue, class Player, class Watch = NoWatch>
Timing drive_players(Queue &queue, const Contender &contender, const Job &job,
                     Player player, Watch fill_watch = {})
{
    const Workload &workload = job.workload;
    uint64_t items = workload.initial_items();
    Totals totals = workload.fill_is_watched
                        ? fill(queue, workload.order, items, fill_watch)
                        : fill(queue, workload.order, items);
    Timing timing = time_players(job, totals, player);

    audit(queue, contender, totals);
    return timing;
}

template <class Queue, class Watch = NoWatch>
Timing drive(Queue &queue, const Contender &contender, const Job &job,
             Watch watch = {})
{
    return drive_players(
        queue, contender, job,
        [&](Team &team, unsigned thread) {
            return play(queue, watch, job, team, thread);
        },
        watch);
}

/* A hold workload, through the queue's pop_many and push_many. */
template <class Queue>
Timing drive_batches(Queue &queue, const Contender &contender, const Job &job)
{
    return drive_players(queue, contender, job,
                         [&](Team &team, unsigned thread) {
                             Caller<Queue> caller(queue);

                             hold_batches(caller, Steps(job, team, thread));
                             return caller.totals();
                         });
}

#endif
