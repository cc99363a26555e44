#include "harness/sampler.hpp"

#include "harness/isolate.hpp"

#include <csignal>
#include <unistd.h>

/* Some versions of glibc have only the member's inner name. */
#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid
#endif

namespace
{

void take_sample(int /* signal */, siginfo_t *info, void * /* context */)
{
    auto *counts = static_cast<SampleCounts *>(info->si_value.sival_ptr);

    (CallMarker::is_inside() ? counts->inside : counts->outside)++;
}

} // namespace

double SampleCounts::percent_inside() const
{
    auto all = static_cast<double>(inside + outside);

    return all > 0 ? 100 * static_cast<double>(inside) / all : no_figure;
}

Sampler::Sampler(SampleCounts &counts, long period_ns)
{
    const timespec period{period_ns / 1'000'000'000, period_ns % 1'000'000'000};
    const itimerspec schedule{period, period};
    struct sigaction action = {};
    sigevent event{};

    action.sa_sigaction = take_sample;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_notify_thread_id = gettid();
    event.sigev_signo = SIGPROF;
    event.sigev_value.sival_ptr = &counts;
    /* A clock of CPU time would tick only with the scheduler, and too seldom.
     */
    if (sigaction(SIGPROF, &action, nullptr) != 0 ||
        timer_create(CLOCK_MONOTONIC, &event, &timer) != 0 ||
        timer_settime(timer, 0, &schedule, nullptr) != 0)
        fail_run("cannot start a timer for sampling");
}

Sampler::~Sampler()
{
    timer_delete(timer);
}
