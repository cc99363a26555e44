/* Kernels for any processor. The sort uses the baseline's 16-byte vectors. */
#define KERNEL_TARGET
#define SORT_VECTOR_BYTES 16

#include "core/kernels.h"
#include "core/kernels/sort.h"

static size_t partition(pq_item *items, size_t count, uint64_t pivot,
                        pq_item *high)
{
    return partition_singly(items, 0, count, 0, pivot, high);
}

const struct kernels pqlf_kernels_portable = {partition, sort,
                                              TUNED(48, SORT_ITEMS)};
