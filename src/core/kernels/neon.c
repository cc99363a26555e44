/* Kernels for NEON on AArch64. A vector holds one item, or two keys. */
#define KERNEL_TARGET
#define TAG_LANES 4
#define TAG_OPERAND int32x4_t
#define TAG_MIN vminq_s32
#define TAG_MAX vmaxq_s32

#include <arm_neon.h>

#include "core/kernels.h"
#include "core/kernels/sort.h"

static ALWAYS_INLINE void store_pair(pq_item *to, uint64x2_t first,
                                     uint64x2_t second)
{
    vst1q_u64((uint64_t *)to, first);
    vst1q_u64((uint64_t *)(to + 1), second);
}

/* Partitions two items, and returns how many were low. */
static ALWAYS_INLINE size_t partition_pair(uint64x2_t a, uint64x2_t b,
                                           uint64x2_t pivots, pq_item *low,
                                           pq_item *high)
{
    uint64x2_t is_low = vcltq_u64(vzip1q_u64(a, b), pivots);
    uint64x2_t a_is_low = vdupq_laneq_u64(is_low, 0);

    /* Each side gets `a` if it belongs there, and then `b` in any case. */
    store_pair(high, vbslq_u64(a_is_low, b, a), b);
    store_pair(low, vbslq_u64(a_is_low, a, b), b);
    return -vaddvq_u64(is_low); /* true is -1 */
}

static ALWAYS_INLINE uint64x2_t load_item(const pq_item *item)
{
    return vld1q_u64((const uint64_t *)item);
}

static size_t partition(pq_item *items, size_t count, uint64_t pivot,
                        pq_item *high)
{
    uint64x2_t pivots = vdupq_n_u64(pivot);
    size_t low = 0;
    size_t i = 0;

#pragma GCC unroll 4
    for (; i + 2 <= count; i += 2)
        low += partition_pair(load_item(items + i), load_item(items + i + 1),
                              pivots, items + low, high + i - low);

    /* The largest key is never low, so it can make up the last pair. */
    if (i < count)
        low += partition_pair(load_item(items + i), vdupq_n_u64(UINT64_MAX),
                              pivots, items + low, high + i - low);
    return low;
}

const struct kernels pqlf_kernels_neon = {partition, sort,
                                          TUNED(128, SORT_ITEMS)};
