/* The standard heap under any kind of lock. */
#ifndef HARNESS_LOCKED_QUEUE_HPP
#define HARNESS_LOCKED_QUEUE_HPP

#include "harness/contender.hpp"
#include "harness/standard_heap.hpp"

#include <mutex>

template <class Lock> class LockedQueue
{
public:
    bool push(const pq_item &item)
    {
        std::lock_guard<Lock> guard(lock);

        heap.push(item);
        return true;
    }
    bool pop(pq_item &item)
    {
        std::lock_guard<Lock> guard(lock);

        if (heap.empty())
            return false;
        item = heap.top();
        heap.pop();
        return true;
    }
    friend Totals take_stock(LockedQueue &queue, const Contender & /* who */)
    {
        return stock_of(array_of(queue.heap));
    }

private:
    Lock lock;
    StandardHeap heap;
};

#endif
