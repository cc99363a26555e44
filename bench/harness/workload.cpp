#include "harness/workload.hpp"

bool Workload::is_timed() const
{
    return pattern != Pattern::drain && pattern != Pattern::destroy && !counted;
}

uint64_t Workload::initial_items() const
{
    return pattern == Pattern::drain ? 0 : items;
}

uint64_t Workload::peak_items() const
{
    /* Eight standard deviations of a fair coin tossed a billion times. */
    constexpr uint64_t drift = 250'000;
    bool drifts = pattern == Pattern::mixed || pattern == Pattern::sched;

    /* Urgent items pile up while a delete stalls. */
    if (pattern == Pattern::tethered || pattern == Pattern::urgent)
        return 2 * items;
    return drifts ? items + drift : items;
}

bool Workload::has_narrow_keys() const
{
    /* The other patterns make wide keys, whatever the queue starts with. */
    return order == Order::narrow &&
           (pattern == Pattern::tethered || pattern == Pattern::drain);
}

std::vector<Workload> standard_workloads()
{
    return {
        {"hold-100", Pattern::hold, 100},
        {"hold-1k", Pattern::hold, 1000},
        {"mixed-1k", Pattern::mixed, 1000},
        {"sched", Pattern::sched, 0},
        {"range-100", Pattern::tethered, 100, Order::narrow},
        {"hold-1m", Pattern::hold, 1'000'000},
        /* Low keys leave and high ones stay, so ever more inserts lead. */
        {"mixed-1m", Pattern::mixed, 1'000'000, Order::random, true},
        {"drain-1m", Pattern::drain, 1'000'000},
        {"down-1m", Pattern::drain, 1'000'000, Order::falling},
        {"work-100k", Pattern::hold_and_think, 100'000},
    };
}

Workload huge_hold_workload()
{
    return {"hold-10m", Pattern::hold, 10'000'000};
}

std::vector<Workload> key_order_workloads()
{
    constexpr uint64_t items = 2'000'000;

    return {
        {"random", Pattern::drain, items, Order::random},
        {"rising", Pattern::drain, items, Order::rising},
        {"falling", Pattern::drain, items, Order::falling},
        {"equal", Pattern::drain, items, Order::equal},
        {"extremes", Pattern::drain, items, Order::extremes},
        {"zigzag", Pattern::drain, items, Order::zigzag},
        {"few", Pattern::drain, items, Order::few},
    };
}
