/*
 * Kernels for AVX2. It cannot compress a vector, and on Zen 1 its permutes and
 * blends cost more than they save, so the partition is the portable one.
 */
#define KERNEL_TARGET __attribute__((target("avx2,bmi2,popcnt")))
#define TAG_LANES 8
#define TAG_OPERAND __m256i
#define TAG_MIN _mm256_min_epi32
#define TAG_MAX _mm256_max_epi32

#include <immintrin.h>

#include "core/kernels/shared.h"
#include "core/kernels/sort.h"

KERNEL_TARGET void pqlf_sort_avx2(pq_item *sorted, const pq_item *items,
                                  size_t count)
{
    sort(sorted, items, count);
}

const struct kernels pqlf_kernels_avx2 = {pqlf_partition_portable,
                                          pqlf_sort_avx2, SORT_ITEMS};
