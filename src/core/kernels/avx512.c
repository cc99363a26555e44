/* Kernels for AVX-512. A vector holds four items. The sort is AVX2's. */
#define KERNEL_TARGET __attribute__((target("avx512f,avx512dq,bmi2,popcnt")))

#include <immintrin.h>

#include "core/kernels/shared.h"

/*
 * Partitions the wanted lanes of four items; returns how many items were low.
 */
static ALWAYS_INLINE KERNEL_TARGET size_t partition_four(
    __m512i four, __mmask8 wanted, __m512i pivots, pq_item *low, pq_item *high)
{
    __m512i keys_twice = _mm512_unpacklo_epi64(four, four);
    __mmask8 is_low = _mm512_mask_cmplt_epu64_mask(wanted, keys_twice, pivots);

    /* Compressing straight to memory is very slow on some processors. */
    _mm512_storeu_si512(high,
                        _mm512_maskz_compress_epi64(_knot_mask8(is_low), four));
    _mm512_storeu_si512(low, _mm512_maskz_compress_epi64(is_low, four));
    return (size_t)__builtin_popcount(is_low) / 2;
}

static KERNEL_TARGET size_t partition(pq_item *items, size_t count,
                                      uint64_t pivot, pq_item *high)
{
    __m512i pivots = _mm512_set1_epi64((long long)pivot);
    size_t low = 0;
    size_t i = 0;

    /* Loads go first, so that they need not wait to learn where stores went. */
    for (; i + 16 <= count; i += 16) {
        __m512i fours[4];

#pragma GCC unroll 4
        for (size_t v = 0; v < 4; v++)
            fours[v] = _mm512_loadu_si512(items + i + 4 * v);
#pragma GCC unroll 4
        for (size_t v = 0; v < 4; v++)
            low += partition_four(fours[v], 0xff, pivots, items + low,
                                  high + i + 4 * v - low);
    }
    for (; i + 4 <= count; i += 4)
        low += partition_four(_mm512_loadu_si512(items + i), 0xff, pivots,
                              items + low, high + i - low);

    __mmask8 wanted = (__mmask8)_bzhi_u32(0xff, 2 * (unsigned)(count - i));

    return low + partition_four(_mm512_maskz_loadu_epi64(wanted, items + i),
                                wanted, pivots, items + low, high + i - low);
}

const struct kernels pqlf_kernels_avx512 = {partition, pqlf_sort_avx2,
                                            SORT_ITEMS};
