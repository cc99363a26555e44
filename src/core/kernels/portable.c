/* Kernels for any processor. The sort uses the baseline's 16-byte vectors. */
#define KERNEL_TARGET
#define TAG_LANES 4

/* SSE2 has a minimum for floats and not for 32-bit integers. Tags are both. */
#ifdef __SSE2__
#include <xmmintrin.h>
#define TAG_OPERAND __m128
#define TAG_MIN _mm_min_ps
#define TAG_MAX _mm_max_ps
#endif

#include "core/kernels.h"
#include "core/kernels/sort.h"

static size_t partition(pq_item *items, size_t count, uint64_t pivot,
                        pq_item *high)
{
    return partition_singly(items, 0, count, 0, pivot, high);
}

const struct kernels pqlf_kernels_portable = {partition, sort,
                                              TUNED(128, SORT_ITEMS)};
