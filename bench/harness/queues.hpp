/*
 * Every contender behind the same two calls, bound at compile time:
 *
 *     bool push(const pq_item &item);   false: refused
 *     bool pop(pq_item &item);          false: empty
 *
 * Peers compare keys alone, so they pay nothing for the order of ties.
 */
#ifndef HARNESS_QUEUES_HPP
#define HARNESS_QUEUES_HPP

#include "harness/contender.hpp"
#include "harness/fresh.hpp"
#include "harness/library_queue.hpp"
#include "harness/locked_queue.hpp"
#include "harness/mcs_lock.hpp"
#include "harness/spin_lock.hpp"
#include "harness/standard_heap.hpp"

#include <cds/container/fcpriority_queue.h>
#include <cds/container/mspriority_queue.h>
#include <mutex>
#include <oneapi/tbb/concurrent_priority_queue.h>
#include <pqlf.h>

class TbbQueue
{
public:
    bool push(const pq_item &item)
    {
        queue.push(item);
        return true;
    }
    bool pop(pq_item &item)
    {
        return queue.try_pop(item);
    }

private:
    tbb::concurrent_priority_queue<pq_item, LeavesLater> queue;
};

using CombiningQueue = cds::container::FCPriorityQueue<pq_item, StandardHeap>;

inline Totals take_stock(CombiningQueue &queue, const Contender & /* who */)
{
    Totals stock;

    queue.apply([&](StandardHeap &heap) { stock = stock_of(array_of(heap)); });
    return stock;
}

/*
 * The compact factor is libcds's default. Its default of eight combining passes
 * measures slower than one.
 */
constexpr unsigned compact_factor = 1024;
constexpr unsigned combining_passes = 1;

using HuntQueue = cds::container::MSPriorityQueue<
    pq_item, cds::container::mspriority_queue::make_traits<
                 cds::opt::less<LeavesLater>>::type>;

/*
 * Returns use(queue) for a new queue of a contender. Only cds-hunt, which
 * cannot grow, is told how many items to expect.
 */
template <class Use>
Figures with_queue(const Contender &contender, size_t peak_items, Use use)
{
    switch (contender.kind) {
    case Kind::library:
        return with_new<LibraryQueue>(use, contender);
    case Kind::spin:
        return with_new<LockedQueue<SpinLock>>(use);
    case Kind::mutex:
        return with_new<LockedQueue<std::mutex>>(use);
    case Kind::mcs_plain:
        return with_new<LockedQueue<McsLock>>(use);
    case Kind::tbb:
        return with_new<TbbQueue>(use);
    case Kind::cds_fc:
        return with_new<CombiningQueue>(use, compact_factor, combining_passes);
    case Kind::cds_hunt:
        return with_new<HuntQueue>(use, peak_items + 1);
    case Kind::block:
        break;
    }
    fail_run("unknown kind of queue");
}

#endif
