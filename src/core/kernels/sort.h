/*
 * The sort kernel, for vectors of SORT_VECTOR_BYTES, compiled for
 * KERNEL_TARGET.
 *
 * Each item gets a 31-bit tag: the leading bits of its distance from the
 * smallest key, then its index. Tags all differ, so an item's place is the
 * number of smaller tags, which takes no branch to count. Keys too close for
 * their tags to tell apart are put right afterwards.
 */
#ifndef PQLF_CORE_KERNELS_SORT_H
#define PQLF_CORE_KERNELS_SORT_H

#include <string.h>

#include "core/kernels.h"

#define TAG_INDEX_BITS 7
#define TAG_KEY_BITS (31 - TAG_INDEX_BITS)
#define MAX_TAGS (1 << TAG_INDEX_BITS)

_Static_assert(SORT_ITEMS <= MAX_TAGS, "a tag holds any index");

typedef int32_t tag_vector __attribute__((vector_size(SORT_VECTOR_BYTES)));

#define LANES (sizeof(tag_vector) / sizeof(int32_t))

/*
 * Counts run side by side in this many vectors, since each add waits for the
 * last.
 */
#define MAX_VECTORS 4

/* Adds 1 to each lane of `counts` in which `own` is above the tag. */
static ALWAYS_INLINE KERNEL_TARGET tag_vector count_if_above(tag_vector counts,
                                                             tag_vector own,
                                                             int32_t tag)
{
#if SORT_VECTOR_BYTES == 64
    __mmask16 above =
        _mm512_cmpgt_epi32_mask((__m512i)own, _mm512_set1_epi32(tag));

    return (tag_vector)_mm512_mask_sub_epi32(
        (__m512i)counts, above, (__m512i)counts, _mm512_set1_epi32(-1));
#else
    return counts - (own > tag); /* true is -1 */
#endif
}

/* Returns whether the tags hold their keys in full. */
static ALWAYS_INLINE KERNEL_TARGET bool
make_tags(int32_t *tags, const pq_item *items, size_t count)
{
    uint64_t lowest = UINT64_MAX;
    uint64_t highest = 0;

    for (size_t i = 0; i < count; i++) {
        lowest = items[i].key < lowest ? items[i].key : lowest;
        highest = items[i].key > highest ? items[i].key : highest;
    }

    int bits = 64 - __builtin_clzl((highest - lowest) | 1);
    int shift = bits > TAG_KEY_BITS ? bits - TAG_KEY_BITS : 0;

    for (size_t i = 0; i < count; i++)
        tags[i] =
            (int32_t)((items[i].key - lowest) >> shift << TAG_INDEX_BITS | i);
    return shift == 0;
}

static ALWAYS_INLINE KERNEL_TARGET void rank_vectors(int32_t *places,
                                                     const int32_t *tags,
                                                     size_t count, size_t first,
                                                     size_t vectors)
{
    tag_vector own[MAX_VECTORS];
    tag_vector smaller[MAX_VECTORS];

#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; v++) {
        memcpy(&own[v], tags + first + v * LANES, sizeof *own);
        smaller[v] = (tag_vector){0};
    }
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++)
            smaller[v] = count_if_above(smaller[v], own[v], tags[i]);
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; v++)
        memcpy(places + first + v * LANES, &smaller[v], sizeof *smaller);
}

static ALWAYS_INLINE KERNEL_TARGET void finish_by_insertion(pq_item *items,
                                                            size_t count)
{
#pragma GCC unroll 4
    for (size_t i = 1; i < count; i++) {
        if (likely(items[i - 1].key <= items[i].key))
            continue;

        pq_item item = items[i];
        size_t hole = i;

        for (; hole > 0 && item.key < items[hole - 1].key; hole--)
            items[hole] = items[hole - 1];
        items[hole] = item;
    }
}

static KERNEL_TARGET void sort(pq_item *sorted, const pq_item *items,
                               size_t count)
{
    alignas(CACHE_LINE) int32_t tags[MAX_TAGS] = {0};
    alignas(CACHE_LINE) int32_t places[MAX_TAGS];
    bool exact = make_tags(tags, items, count);

    for (size_t first = 0; first < count; first += MAX_VECTORS * LANES) {
        if (count - first > 3 * LANES)
            rank_vectors(places, tags, count, first, MAX_VECTORS);
        else if (count - first > 2 * LANES)
            rank_vectors(places, tags, count, first, 3);
        else if (count - first > LANES)
            rank_vectors(places, tags, count, first, 2);
        else
            rank_vectors(places, tags, count, first, 1);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        sorted[places[i]] = items[i];
    if (!exact)
        finish_by_insertion(sorted, count);
}

#endif
