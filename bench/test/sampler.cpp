/* A sample goes to the side of the call that its own thread is on. */
#include "harness/sampler.hpp"

#include "harness/isolate.hpp"
#include "run_tests.hpp"

#include <thread>

namespace
{

constexpr long period_ns = 1'000'000;

void await_samples(const SampleCounts &counts, uint64_t total)
{
    while (counts.inside + counts.outside < total)
        std::this_thread::sleep_for(std::chrono::microseconds(100));
}

START_TEST(samples_fall_inside_and_outside)
{
    SampleCounts counts;
    Sampler sampler(counts, period_ns);

    CallMarker::around([&] {
        uint64_t outside = counts.outside;

        await_samples(counts, outside + 5);
        ck_assert_uint_eq(counts.outside, outside);
        return true;
    });

    uint64_t inside = counts.inside;
    await_samples(counts, inside + counts.outside + 5);
    ck_assert_uint_eq(counts.inside, inside);
}
END_TEST

START_TEST(another_threads_call_does_not_count)
{
    SampleCounts counts;

    CallMarker::around([&] {
        std::thread([&] {
            Sampler sampler(counts, period_ns);

            await_samples(counts, 5);
        }).join();
        return true;
    });
    ck_assert_uint_eq(counts.inside, 0);
}
END_TEST

START_TEST(the_share_needs_a_sample)
{
    SampleCounts counts;

    ck_assert_double_eq(counts.percent_inside(), no_figure);
    counts.inside = 3;
    counts.outside = 1;
    ck_assert_double_eq(counts.percent_inside(), 75);
}
END_TEST

} // namespace

int main()
{
    return run_tests("sampler", {samples_fall_inside_and_outside,
                                 another_threads_call_does_not_count,
                                 the_share_needs_a_sample});
}
