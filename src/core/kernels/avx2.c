/*
 * Kernels for AVX2. Its compares are signed, so keys have their top bit
 * flipped.
 */
#define KERNEL_TARGET __attribute__((target("avx2,bmi2,popcnt")))
#define TAG_LANES 8
#define TAG_OPERAND __m256i
#define TAG_MIN _mm256_min_epi32
#define TAG_MAX _mm256_max_epi32

#include <immintrin.h>

#include "core/kernels.h"
#include "core/kernels/sort.h"

static ALWAYS_INLINE KERNEL_TARGET __m256i flip(__m256i keys)
{
    return _mm256_xor_si256(keys, _mm256_set1_epi64x(INT64_MIN));
}

static ALWAYS_INLINE KERNEL_TARGET __m256i spread(uint64_t word)
{
    return _mm256_set1_epi64x((long long)word);
}

static ALWAYS_INLINE KERNEL_TARGET unsigned lanes(__m256i comparison)
{
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(comparison));
}

static KERNEL_TARGET size_t partition(pq_item *items, size_t count,
                                      uint64_t pivot, pq_item *high)
{
    __m256i pivots = flip(spread(pivot));
    size_t low = 0;
    size_t i = 0;

    for (; i + 2 <= count; i += 2) {
        __m256i pair = _mm256_loadu_si256((const __m256i *)(items + i));
        __m256i swapped = _mm256_permute4x64_epi64(pair, 0x4e);
        __m256i is_low = _mm256_cmpgt_epi64(pivots, flip(pair));
        __m256i first_is_low = _mm256_permute4x64_epi64(is_low, 0);

        /* Each side gets both items, with its own in front. */
        _mm256_storeu_si256((__m256i *)(high + i - low),
                            _mm256_blendv_epi8(pair, swapped, first_is_low));
        _mm256_storeu_si256((__m256i *)(items + low),
                            _mm256_blendv_epi8(swapped, pair, first_is_low));
        low += (size_t)__builtin_popcount(lanes(is_low) & 5);
    }
    return partition_singly(items, i, count, low, pivot, high);
}

KERNEL_TARGET void pqlf_sort_avx2(pq_item *sorted, const pq_item *items,
                                  size_t count)
{
    sort(sorted, items, count);
}

const struct kernels pqlf_kernels_avx2 = {partition, pqlf_sort_avx2,
                                          TUNED(128, SORT_ITEMS)};
