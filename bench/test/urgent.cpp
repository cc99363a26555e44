/* A drain under urgent inserts makes the calls it should, and sees faults. */
#include "harness/urgent.hpp"

#include "faulty_queue.hpp"
#include "run_tests.hpp"

namespace
{

constexpr uint64_t backlog = 1000;
constexpr uint64_t awaited = 500;

Job job_of(double seconds)
{
    return {{"", Pattern::urgent, backlog, Order::high}, 2, seconds, 0, 60};
}

/*
 * It checks the first urgent items, and gives nothing until they have come.
 * Later ones are slow, so that the drain gets ahead of them in any build.
 */
class StrictQueue
{
public:
    explicit StrictQueue(Fault fault) : queue(fault)
    {
    }
    bool push(const pq_item &item)
    {
        if (pushes < backlog)
            filled_at = now_ns();
        else if (item.key >= lowest)
            fail_run("an urgent key was not the lowest");
        else if (now_ns() - filled_at < urgent_items() * urgent_period_ns)
            fail_run("an urgent item came early");
        else if (urgent_items() >= awaited)
            usleep(1000);
        lowest = std::min(lowest, item.key);
        queue.push(item);
        pushes++;
        return true;
    }
    bool pop(pq_item &item)
    {
        while (urgent_items() < awaited)
            usleep(1);
        return queue.pop(item);
    }
    uint64_t urgent_items() const
    {
        return pushes - backlog;
    }

private:
    FaultyQueue queue;
    std::atomic<uint64_t> pushes{0};
    uint64_t lowest = UINT64_MAX;
    uint64_t filled_at = 0;
};

/* The figures: calls watched, items drained, urgent items told and seen. */
Sample urgent_with(Fault fault)
{
    const Job job = job_of(60);

    return isolate(job.limit, [&] {
        StrictQueue queue(fault);
        double watched = 0;
        Interruption run = drive_urgent(queue, contender("", false), job,
                                        CallCounter{&watched});

        return Figures{watched, static_cast<double>(run.drained),
                       static_cast<double>(run.urgent_items),
                       static_cast<double>(queue.urgent_items())};
    });
}

START_TEST(urgent_items_lead_and_are_counted)
{
    Sample sample = urgent_with(Fault::none);

    assert_reason(sample, "");
    ck_assert_double_eq(sample.figures[1], backlog);
    ck_assert_double_eq(sample.figures[2], sample.figures[3]);
    /* The watch saw the deletes, and no insert. */
    ck_assert_double_ge(sample.figures[0], backlog + awaited);
    ck_assert_double_le(sample.figures[0], backlog + sample.figures[2]);
}
END_TEST

START_TEST(faults_are_caught)
{
    assert_reason(urgent_with(Fault::loses), "items were lost or duplicated");
    assert_reason(urgent_with(Fault::alters), "the values do not add up");
    assert_reason(urgent_with(Fault::reverses),
                  "keys came out in the wrong order");
}
END_TEST

START_TEST(the_clock_ends_a_drain_that_falls_behind)
{
    struct Delay {
        static bool around(unsigned /* thread */,
                           const std::function<bool()> &call)
        {
            usleep(100'000);
            return call();
        }
    };
    const Job job = job_of(0.01);
    Sample sample = isolate(job.limit, [&] {
        FaultyQueue queue(Fault::none);
        Interruption run =
            drive_urgent(queue, contender("", false), job, Delay{});

        return Figures{static_cast<double>(run.drained)};
    });

    assert_reason(sample, "");
    ck_assert_double_lt(sample.figures[0], backlog);
}
END_TEST

} // namespace

int main()
{
    return run_tests("urgent",
                     {urgent_items_lead_and_are_counted, faults_are_caught,
                      the_clock_ends_a_drain_that_falls_behind});
}
