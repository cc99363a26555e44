/* The heap inside the peers that have no structure of their own. */
#ifndef HARNESS_STANDARD_HEAP_HPP
#define HARNESS_STANDARD_HEAP_HPP

#include "harness/caller.hpp"

#include <algorithm>
#include <pqlf.h>
#include <queue>
#include <vector>

struct LeavesLater {
    bool operator()(const pq_item &a, const pq_item &b) const
    {
        return a.key > b.key;
    }
};

using StandardHeap =
    std::priority_queue<pq_item, std::vector<pq_item>, LeavesLater>;

/* The heap's array, which the standard lets only a derived class name. */
inline const std::vector<pq_item> &array_of(const StandardHeap &heap)
{
    struct Derived : StandardHeap {
        using StandardHeap::c;
    };
    return heap.*&Derived::c;
}

/*
 * What deleting every item would come to. A large heap takes as long to empty
 * as a run lasts, so this reads its array, and checks the order there.
 */
inline Totals stock_of(const std::vector<pq_item> &heap)
{
    if (!std::is_heap(heap.begin(), heap.end(), LeavesLater{}))
        fail_run("the heap is out of order");
    return {0, -heap.size(), -sum_of_values(heap.data(), heap.size())};
}

#endif
