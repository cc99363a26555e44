/*
 * The share of a thread's time that lies inside calls. A call is about as short
 * as a reading of the clock, so calls are not timed: each sets a flag, and a
 * timer's signal counts how often it finds the flag set.
 */
#ifndef HARNESS_SAMPLER_HPP
#define HARNESS_SAMPLER_HPP

#include <atomic>
#include <cstdint>
#include <ctime>

struct SampleCounts {
    std::atomic<uint64_t> inside{0};
    std::atomic<uint64_t> outside{0};

    /* no_figure if the run ended before any sample. */
    double percent_inside() const;
};

/* Marks the calls of a thread that has a Sampler. */
class CallMarker
{
public:
    template <class Call> static auto around(Call call)
    {
        mark(true);
        auto result = call();
        mark(false);
        return result;
    }
    static bool is_inside()
    {
        return inside.load(std::memory_order_relaxed);
    }

private:
    /* The fences keep the compiler from moving other work across the mark. */
    static void mark(bool now_inside)
    {
        std::atomic_signal_fence(std::memory_order_seq_cst);
        inside.store(now_inside, std::memory_order_relaxed);
        std::atomic_signal_fence(std::memory_order_seq_cst);
    }

    static inline thread_local std::atomic<bool> inside{false};
};

/* While it lives, it samples the thread that made it. For use inside a run. */
class Sampler
{
public:
    Sampler(SampleCounts &counts, long period_ns);
    Sampler(const Sampler &) = delete;
    Sampler &operator=(const Sampler &) = delete;
    ~Sampler();

private:
    timer_t timer{};
};

#endif
