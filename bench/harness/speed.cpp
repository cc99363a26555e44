/* The modes that follow from a run's time and its counts of calls. */
#include "harness/drive.hpp"
#include "harness/mode.hpp"
#include "harness/queues.hpp"
#include "harness/stopwatch.hpp"

namespace
{

Sample time_job(const Contender &contender, const Job &job,
                Figures (*figures_of)(const Timing &, const Job &))
{
    return isolate(job.limit, [&] {
        return with_queue(
            contender, job.workload.peak_items(), [&](auto &queue) {
                return figures_of(drive(queue, contender, job), job);
            });
    });
}

Figures rate(const Timing &timing, const Job & /* job */)
{
    return {timing.mops()};
}

template <class Queue>
Figures tail_of(Queue &queue, const Contender &contender, const Job &job)
{
    std::vector<Tail> by_thread(job.threads);
    Timing timing = drive(queue, contender, job, Stopwatch{by_thread.data()});
    Tail all = merged(by_thread);

    return {0, all.micros_at(0.999), all.longest_micros(),
            all.stalled_percent(timing.seconds * job.threads)};
}

/* The clock would slow the calls, so the tail comes from a run of its own. */
Sample measure_rate_and_tail(const Contender &contender, const Job &job)
{
    Sample sample = time_job(contender, job, rate);
    double mops = sample.figures[0];

    sample.figures = {0, no_figure, no_figure, no_figure};
    if (sample.outcome == Outcome::ok && job.threads > 1 &&
        !(job.lean && contender.strict_peer))
        sample = isolate(job.limit, [&] {
            return with_queue(
                contender, job.workload.peak_items(),
                [&](auto &queue) { return tail_of(queue, contender, job); });
        });
    sample.figures[0] = mops;
    return sample;
}

Figures share(const Timing &timing, const Job &job)
{
    auto min_calls = static_cast<double>(timing.min_calls);
    double mean = static_cast<double>(timing.calls) / job.threads;

    return {mean > 0 ? 100 * min_calls / mean : 0, min_calls,
            rate(timing, job)[0]};
}

Figures milliseconds(const Timing &timing, const Job & /* job */)
{
    return {timing.seconds * 1e3};
}

Sample measure_growth(const Contender &contender, const Job &job)
{
    Job tenth = job;

    tenth.workload.items /= 10;
    Sample small = time_job(contender, tenth, milliseconds);
    if (small.outcome != Outcome::ok)
        return small;

    Sample large = time_job(contender, job, milliseconds);
    large.figures[1] = small.figures[0];
    large.figures[2] = large.figures[0] / small.figures[0];
    return large;
}

} // namespace

Mode throughput_mode()
{
    Mode mode;

    mode.name = "throughput";
    mode.summary = "millions of calls a second, over all threads, and under "
                   "contention the tail of single calls";
    mode.columns = {
        {"Mops/s", 2}, {"99.9% us", 1}, {"longest us", 0}, {"stalled %", 1}};
    mode.higher_is_better = true;
    mode.shows_floor = true;
    mode.workloads = standard_workloads();
    for (const Workload &workload : mode.workloads)
        mode.usual_workloads.push_back(workload.name);
    mode.workloads.push_back(huge_hold_workload());
    mode.measure = measure_rate_and_tail;
    return mode;
}

Mode fairness_mode()
{
    Mode mode;

    mode.name = "fairness";
    mode.summary = "the slowest thread's calls, as a share of the mean";
    mode.columns = {{"share %", 1}, {"its calls", 0}, {"Mops/s", 2}};
    mode.higher_is_better = true;
    for (const Workload &workload : standard_workloads()) {
        if (workload.is_timed())
            mode.workloads.push_back(workload);
    }
    mode.measure = [](const Contender &contender, const Job &job) {
        return time_job(contender, job, share);
    };
    mode.usual_workloads = {"hold-1k", "work-100k"};
    mode.usual_threads = {2, 8};
    mode.usual_seconds = 0.3;
    return mode;
}

Mode scaling_mode()
{
    Mode mode;

    mode.name = "scaling";
    mode.summary = "insert all, then delete all: 2,000,000 items against "
                   "200,000";
    mode.columns = {{"2m ms", 1}, {"200k ms", 2}, {"growth", 1}};
    mode.workloads = key_order_workloads();
    mode.measure = measure_growth;
    mode.usual_threads = {1};
    return mode;
}
