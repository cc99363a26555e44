/* What a stream of urgent inserts does to the drain of a large queue. */
#include "harness/urgent.hpp"

#include "harness/mode.hpp"
#include "harness/queues.hpp"
#include "harness/stopwatch.hpp"

namespace
{

/* Only the backlog counts: a slower drain meets more urgent items. */
template <class Queue>
Figures rates(Queue &queue, const Contender &contender, const Job &job)
{
    Interruption run = drive_urgent(queue, contender, job);

    return {static_cast<double>(run.drained) / run.seconds / 1e6, 0, 0, 0,
            run.seconds * 1e6 / static_cast<double>(run.urgent_items)};
}

template <class Queue>
Figures with_tail(Figures figures, Queue &queue, const Contender &contender,
                  const Job &job)
{
    Tail tail;
    Interruption run = drive_urgent(queue, contender, job, Stopwatch{&tail});

    figures[1] = tail.micros_at(0.999);
    figures[2] = tail.longest_micros();
    figures[3] = tail.stalled_percent(run.seconds);
    return figures;
}

/* The clock would slow the calls, so the tail comes from a run of its own. */
Sample measure_urgent(const Contender &contender, const Job &job)
{
    auto run = [&](auto use) {
        return isolate(job.limit, [&] {
            return with_queue(contender, job.workload.peak_items(), use);
        });
    };
    Sample sample =
        run([&](auto &queue) { return rates(queue, contender, job); });

    if (sample.outcome != Outcome::ok)
        return sample;
    return run([&](auto &queue) {
        return with_tail(sample.figures, queue, contender, job);
    });
}

} // namespace

Mode urgent_mode()
{
    Mode mode;

    mode.name = "urgent";
    mode.summary = "one thread drains a backlog, and another inserts a lowest "
                   "key every " +
                   std::to_string(urgent_period_ns / 1000) +
                   " us; the tail of the deletes";
    mode.columns = {{"Mitems/s", 2},
                    {"99.9% us", 1},
                    {"longest us", 0},
                    {"stalled %", 1},
                    {"period us", 1}};
    mode.higher_is_better = true;
    mode.workloads = {{"urgent-1m", Pattern::urgent, 1'000'000, Order::high},
                      {"urgent-12m", Pattern::urgent, 12'000'000, Order::high}};
    mode.measure = measure_urgent;
    mode.fixed_threads = 2;
    mode.usual_workloads = {"urgent-1m"};
    mode.usual_seconds = 2;
    return mode;
}
