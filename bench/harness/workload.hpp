/*
 * A workload is a pattern of calls and its sizes. A new one is a row in
 * workload.cpp and, if its pattern is new, a function in patterns.hpp.
 */
#ifndef HARNESS_WORKLOAD_HPP
#define HARNESS_WORKLOAD_HPP

#include "random.h"

#include <string>
#include <vector>

enum class Pattern {
    hold,
    hold_and_think,
    mixed,
    sched,
    tethered,
    drain,
    urgent,
    timers,
    hand_over,
    ping_pong,
    brief,
    destroy,
    swing
};

enum class Order {
    random,
    rising,
    falling,
    equal,
    extremes,
    zigzag,
    few,
    narrow,
    high
};

/* The keys of Order::narrow: the default range of a PQ_FIXED_KEYS backend. */
constexpr uint64_t narrow_key_count = 1024;

/* Order::high is random, with room for this many keys below it. */
constexpr uint64_t lowest_high_key = uint64_t{1} << 32;

struct Workload {
    std::string name;
    Pattern pattern;
    uint64_t items; /* in the queue at the start, or passed through by drain */
    Order order = Order::random;
    /*
     * A counted workload ends after a number of calls, not by the clock. It
     * changes as it goes, so a faster queue would otherwise meet other work.
     */
    bool counted = false;
    uint64_t capacity = 0;        /* of the queue in a hand-over; 0: none */
    bool fill_is_watched = false; /* as well as the calls after it */
    uint64_t queues = 1;          /* that are alive at once */
    unsigned bystanders = 0;      /* threads that use the queue, then idle */
    bool bystanders_exit = false; /* before anything is measured */
    bool paced = false;           /* one step each millisecond */

    bool is_timed() const;
    uint64_t initial_items() const;
    uint64_t peak_items() const;
    bool has_narrow_keys() const;
};

/* One run of a workload. */
struct Job {
    Workload workload;
    unsigned threads;
    double seconds;    /* of a timed workload */
    uint64_t calls;    /* of a counted workload, over all threads */
    double limit;      /* seconds, for isolate */
    bool lean = false; /* strict peers run only to set the bar */

    /* 0 when the clock does not end the run. */
    double planned_seconds() const
    {
        return workload.is_timed() ? seconds : 0;
    }
};

std::vector<Workload> standard_workloads();

/* This workload is so slow to fill and check that no mode runs it unasked. */
Workload huge_hold_workload();

/* A drain in each key order, named after the order. */
std::vector<Workload> key_order_workloads();

inline uint64_t key_at(Order order, uint64_t index, uint64_t count)
{
    switch (order) {
    case Order::rising:
        return index;
    case Order::falling:
        return count - index;
    case Order::equal:
        return 1U << 31;
    case Order::extremes:
        return random_at(index) % 2 == 0 ? 0 : UINT64_MAX;
    case Order::zigzag: /* outwards: a new lowest key, then a new highest */
        return index % 2 == 0 ? count - index : count + index;
    case Order::few:
        return random_at(index) % 16 << 28;
    case Order::narrow:
        return random_at(index) % narrow_key_count;
    case Order::high:
        return lowest_high_key + (random_at(index) >> 32);
    case Order::random:
        break;
    }
    return random_at(index) >> 32;
}

#endif
