/*
 * The sort kernel. tags.h says what the including file defines.
 *
 * Each item gets a tag: some bits of its key, from the highest in which any two
 * keys differ, and then its index. The tags are sorted with no branch on their
 * values, and the items are fetched in that order. The index makes this stable.
 *
 * Tags collide if they agree but for the index. Such items may come out in the
 * wrong order, but side by side, and that stretch is sorted again by the next
 * bits of its keys. Three rounds use up a key, so no input is slow.
 */
#ifndef PQLF_CORE_KERNELS_SORT_H
#define PQLF_CORE_KERNELS_SORT_H

#include <string.h>

#include "core/kernels/network.h"

#define TAG_INDEX_BITS 8
#define TAG_KEY_BITS 22
#define MAX_TAGS (1 << TAG_INDEX_BITS)

/*
 * Tags start at the first of these, and the padding that fills the network at
 * the second. Read as floats, all are normal and in the same order.
 */
#define FIRST_TAG 0x00800000
#define FIRST_PADDING 0x50000000

/* So few tags are quicker to rank than to send through the network. */
#define RANKED_TAGS 16
#define RANKED_ROWS (RANKED_TAGS / TAG_LANES)

/* Fewer items than this get no tags. */
#define MIN_TAGS 8

_Static_assert(SORT_ITEMS <= MAX_TAGS, "a tag holds any index");
_Static_assert(sizeof(pq_item) == 16 && offsetof(pq_item, key) == 0,
               "keys are the even words of an array of items");

typedef uint64_t word_vector __attribute__((vector_size(sizeof(tag_vector))));

#define ITEMS_IN_VECTOR (TAG_LANES / 4)

KERNEL_INLINE word_vector load_items(const pq_item *items)
{
    word_vector words;

    memcpy(&words, items, sizeof words);
    return words;
}

/* The bits in which some two keys differ. There are TAG_LANES items or more. */
KERNEL_INLINE uint64_t differing_bits(const pq_item *items, size_t count)
{
    word_vector first = (word_vector){0} + items[0].key;
    word_vector differing = {0};
    const pq_item *last = items + count - TAG_LANES;

#pragma GCC unroll 4
    for (size_t v = 0; v < 4; v++)
        differing |= first ^ load_items(last + v * ITEMS_IN_VECTOR);
    for (; items < last; items += TAG_LANES) {
#pragma GCC unroll 4
        for (size_t v = 0; v < 4; v++)
            differing |= first ^ load_items(items + v * ITEMS_IN_VECTOR);
    }
    /* The odd words are values. */
    return differing[0] | differing[TAG_LANES / 2 - 2];
}

/* Sources for SHUFFLE, within each four lanes: two of a, then two of b. */
#define PICKED(i, first, second)                                               \
    ((i) / 4 * 4 + ((i) % 2 ? (second) : (first)) + (i) % 4 / 2 * TAG_LANES)
#define KEYS(i, unused) PICKED(i, 0, 1)
#define LOW_HALVES(i, big_endian) PICKED(i, big_endian, 2 + (big_endian))

/* Which of its TAG_LANES items make_row() puts in lane i. */
#define ITEM_IN_LANE(i, unused) ((i) % 4 * ITEMS_IN_VECTOR + (i) / 4)

KERNEL_INLINE tag_vector shifted_keys(const pq_item *items, unsigned shift)
{
    tag_vector a = (tag_vector)load_items(items);
    tag_vector b = (tag_vector)load_items(items + ITEMS_IN_VECTOR);

    return (tag_vector)((word_vector)SHUFFLE(a, b, KEYS, 0) >> shift);
}

/* The tags of TAG_LANES items. `indices` have FIRST_TAG added. */
KERNEL_INLINE tag_vector make_row(const pq_item *items, unsigned shift,
                                  tag_vector indices)
{
    typedef uint32_t bit_vector __attribute__((vector_size(sizeof indices)));

    tag_vector a = shifted_keys(items, shift);
    tag_vector b = shifted_keys(items + TAG_LANES / 2, shift);
    bit_vector bits = (bit_vector)SHUFFLE(
        a, b, LOW_HALVES, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);

    bits &= (1U << TAG_KEY_BITS) - 1;
    return (tag_vector)(bits << TAG_INDEX_BITS) + indices;
}

/* Fills `height` rows with the items' tags, and padding that never collides. */
KERNEL_INLINE void make_tags(tag_vector *rows, size_t height,
                             const pq_item *items, size_t count, unsigned shift)
{
    const tag_vector lanes = {EACH_LANE(ITEM_IN_LANE, 0)};
    tag_vector indices = lanes + FIRST_TAG;
    tag_vector padding = (lanes << TAG_INDEX_BITS) + FIRST_PADDING;
    size_t last = count - TAG_LANES;
    size_t r = 0;

    for (; r * TAG_LANES < last; r++, indices += TAG_LANES)
        rows[r] = make_row(items + r * TAG_LANES, shift, indices);

    /* The last row ends at the last item, and drops those that have a tag. */
    tag_vector last_indices = lanes + (FIRST_TAG + (int32_t)last);
    tag_vector repeated = lanes < (int32_t)(r * TAG_LANES - last);

    rows[r] = (make_row(items + last, shift, last_indices) & ~repeated) |
              (padding & repeated);
    while (++r < height) {
        padding += TAG_LANES << TAG_INDEX_BITS;
        rows[r] = padding;
    }
}

KERNEL_INLINE bool any_negative(tag_vector row)
{
    word_vector words = (word_vector)row;
    uint64_t any = 0;

    for (size_t w = 0; w < TAG_LANES / 2; w++)
        any |= words[w];
    return (any & UINT64_C(0x8000000080000000)) != 0;
}

/*
 * Turns sorted tags into their items' offsets in bytes, and returns whether any
 * collided. Uses one more row.
 */
KERNEL_INLINE bool tags_to_offsets(tag_vector *rows, size_t height)
{
    tag_vector collided = {0};
    tag_vector row = rows[0];

    /* After the foot of each column comes the head of the next. */
    memcpy(&rows[height], (const int32_t *)rows + 1, sizeof *rows);
    for (tag_vector *four = rows; four < rows + height; four += 4) {
#pragma GCC unroll 4
        for (size_t r = 0; r < 4; r++) {
            tag_vector next = four[r + 1];

            collided |= (row ^ next) - MAX_TAGS;
            four[r] = (row & (MAX_TAGS - 1)) * (int32_t)sizeof(pq_item);
            row = next;
        }
    }
    return any_negative(collided);
}

KERNEL_INLINE void fetch_item(pq_item *to, const pq_item *items,
                              const int32_t *offset)
{
    memcpy(to, (const char *)items + (uint32_t)*offset, sizeof *to);
}

KERNEL_INLINE void fetch_items(pq_item *sorted, const pq_item *items,
                               size_t count, const tag_vector *rows,
                               size_t height)
{
    for (const int32_t *column = (const int32_t *)rows;; column++) {
        size_t wanted = min_size(count, height);
        const int32_t *offset = column;

        for (pq_item *end = sorted + wanted / 4 * 4; sorted < end;
             sorted += 4, offset += (size_t)4 * TAG_LANES) {
#pragma GCC unroll 4
            for (size_t r = 0; r < 4; r++)
                fetch_item(sorted + r, items, offset + r * TAG_LANES);
        }
        if (count <= height) {
            for (size_t r = 0; r < count % 4; r++)
                fetch_item(sorted + r, items, offset + r * TAG_LANES);
            return;
        }
        count -= height;
    }
}

/* The lowest bit of a key that goes in its tag. */
KERNEL_INLINE unsigned shift_for(uint64_t differing)
{
    return 63 - (unsigned)__builtin_clzll(differing >> (TAG_KEY_BITS - 1) | 1);
}

/* An item's place is the number of smaller tags. */
KERNEL_INLINE void place_by_tags(pq_item *sorted, const pq_item *items,
                                 size_t count, unsigned shift)
{
    tag_vector rows[RANKED_ROWS] = {0};
    tag_vector places[RANKED_ROWS] = {0};
    int32_t *tags = (int32_t *)rows;

    for (size_t i = 0; i < count; i++)
        tags[i] = (int32_t)((items[i].key >> shift) % (1 << TAG_KEY_BITS)
                                << TAG_INDEX_BITS |
                            i);
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (size_t r = 0; r < RANKED_ROWS; r++)
            places[r] -= rows[r] > tags[i]; /* true is -1 */
    }
    for (size_t i = 0; i < count; i++)
        sorted[((const int32_t *)places)[i]] = items[i];
}

/*
 * Sorts MIN_TAGS items or more by the bits of their keys from some place up.
 * Returns that place, or 0 if they are certainly in order.
 */
static NEVER_INLINE KERNEL_TARGET unsigned
sort_by_leading_bits(pq_item *sorted, const pq_item *items, size_t count)
{
    uint64_t differing = differing_bits(items, count);
    unsigned shift = shift_for(differing);
    bool inexact = differing % (UINT64_C(1) << shift) != 0;

    if (count <= RANKED_TAGS) {
        place_by_tags(sorted, items, count, shift);
        return inexact ? shift : 0;
    }

    tag_vector rows[MAX_TAGS / TAG_LANES + 1];
    size_t height = network_height(count);

    make_tags(rows, height, items, count, shift);
    sort_tags(rows, height);

    bool collided = tags_to_offsets(rows, height);

    fetch_items(sorted, items, count, rows, height);
    return collided && inexact ? shift : 0;
}

/* The first index after `from` whose key is below the one before, or count. */
KERNEL_INLINE size_t next_descent(const pq_item *items, size_t from,
                                  size_t count)
{
    size_t i = from + 1;

    for (; i + 8 <= count; i += 8) {
#pragma GCC unroll 8
        for (size_t j = 0; j < 8; j++)
            if (unlikely(items[i + j].key < items[i + j - 1].key))
                return i + j;
    }
    while (i < count && items[i].key >= items[i - 1].key)
        i++;
    return min_size(i, count);
}

/* Sorts fewer than MIN_TAGS items, by counting the keys below each. */
KERNEL_INLINE void place_by_keys(pq_item *sorted, const pq_item *items,
                                 size_t count)
{
    uint64_t taken = 0; /* for each rank, four bits count its items */

    for (size_t i = 0; i < count; i++) {
        size_t rank = 0;

        for (size_t j = 0; j < count; j++)
            rank += items[j].key < items[i].key;
        /* Equal keys have the same rank, and follow one another. */
        sorted[rank + (taken >> 4 * rank & 15)] = items[i];
        taken += UINT64_C(1) << 4 * rank;
    }
}

/* Finishes the sort of items that are in order by their bits from `shift` up.
 */
static NEVER_INLINE KERNEL_TARGET void
sort_stretches(pq_item *items, size_t count, unsigned shift, pq_item *spare)
{
    size_t end = 0;

    while ((end = next_descent(items, end, count)) < count) {
        uint64_t leading = items[end].key >> shift;
        size_t start = end - 1;

        while (start > 0 && items[start - 1].key >> shift == leading)
            start--;
        while (end < count && items[end].key >> shift == leading)
            end++;

        pq_item *stretch = items + start;
        size_t length = end - start;

        memcpy(spare, stretch, length * sizeof *spare);
        if (length < MIN_TAGS) {
            place_by_keys(stretch, spare, length);
            continue;
        }

        unsigned next_shift = sort_by_leading_bits(stretch, spare, length);

        if (next_shift != 0)
            sort_stretches(stretch, length, next_shift, spare);
    }
}

/* Apart, so that only collisions need this much stack. */
static NEVER_INLINE KERNEL_TARGET void
settle_collisions(pq_item *items, size_t count, unsigned shift)
{
    pq_item spare[MAX_TAGS];

    sort_stretches(items, count, shift, spare);
}

/* A sample, which spares shuffled input a branch that cannot be predicted. */
KERNEL_INLINE bool looks_sorted(const pq_item *items, size_t count)
{
    const pq_item *last = items + count - 1;
    uint64_t middle = items[count / 2].key;

    return opaque((uint64_t)(items[0].key > items[1].key) +
                  (items[1].key > middle) + (middle > last[-1].key) +
                  (last[-1].key > last->key)) == 0;
}

KERNEL_INLINE void sort(pq_item *sorted, const pq_item *items, size_t count)
{
    if (count < MIN_TAGS || SORT_ITEMS < MIN_TAGS) {
        place_by_keys(sorted, items, count);
    } else if (looks_sorted(items, count) &&
               next_descent(items, 0, count) == count) {
        memcpy(sorted, items, count * sizeof *items);
    } else {
        unsigned shift = sort_by_leading_bits(sorted, items, count);

        if (unlikely(shift != 0))
            settle_collisions(sorted, count, shift);
    }
}

#endif
