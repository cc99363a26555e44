/* Kernels for any processor. The sort uses the baseline's 16-byte vectors. */
#define KERNEL_TARGET
#define TAG_LANES 4

/* Without SSE, i386 passes vectors otherwise. All such calls here are inline.
 */
#if defined(__i386__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wpsabi"
#endif

/* SSE2 has a minimum for floats and not for 32-bit integers. Tags are both. */
#if defined(__SSE2__) && !defined(PQLF_GENERIC)
#include <xmmintrin.h>
#define TAG_OPERAND __m128
#define TAG_MIN _mm_min_ps
#define TAG_MAX _mm_max_ps
#endif

#include "core/kernels/shared.h"
#include "core/kernels/sort.h"

/* The ends of the two sides. */
struct sides {
    char *low;
    char *high;
};

/*
 * Writes each item to both sides, which costs less than a branch that cannot be
 * predicted. The high side first grows as if it took them all, so that one
 * number then moves both ends.
 */
static ALWAYS_INLINE void deal(struct sides *ends, const pq_item *items,
                               size_t count, uint64_t pivot)
{
    ends->high += count * sizeof *items;
#pragma GCC unroll 8
    for (size_t i = 0; i < PARTITION_SLACK; i++) {
        if (i >= count)
            break;

        /* Seeing through this, compilers choose longer code. */
        uint64_t is_low = opaque(-(uint64_t)(items[i].key < pivot));
        tag_vector item; /* so that it moves in one register */

        memcpy(&item, &items[i], sizeof item);
        memcpy(ends->high - (count - i) * sizeof item, &item, sizeof item);
        memcpy(ends->low, &item, sizeof item);
        ends->low += is_low & sizeof item;
        ends->high -= is_low & sizeof item;
    }
}

size_t pqlf_partition_portable(pq_item *items, size_t count, uint64_t pivot,
                               pq_item *high)
{
    struct sides ends = {(char *)items, (char *)high};
    const pq_item *next = items;

    for (; next < items + count - count % PARTITION_SLACK;
         next += PARTITION_SLACK)
        deal(&ends, next, PARTITION_SLACK, pivot);
    for (; next < items + count; next++)
        deal(&ends, next, 1, pivot);
    return (size_t)(ends.low - (char *)items) / sizeof *items;
}

const struct kernels pqlf_kernels_portable = {pqlf_partition_portable, sort,
                                              TUNED(128, SORT_ITEMS)};
