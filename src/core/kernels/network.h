/*
 * A sorting network for tags, after Batcher, "Sorting networks and their
 * applications", 1968.
 *
 * Each vector is a row of a table, and the sorted order runs down the columns:
 *
 *     row 0:   0   4   8  12
 *     row 1:   1   5   9  13
 *     row 2:   2   6  10  14
 *     row 3:   3   7  11  15
 *
 * So most steps compare whole rows, and need no shuffle. Odd-even merges sort
 * each column; bitonic merges then join the columns in twos, fours and eights.
 * A sequence is bitonic if it, or a rotation of it, rises and then falls.
 *
 * Only blocks of rows that fit in registers are unrolled. Taller tables are
 * halved until they are such blocks, which keeps the code small. Loops over a
 * block all run to BLOCK_ROWS, since clang unrolls them before it knows the
 * height.
 */
#ifndef PQLF_CORE_KERNELS_NETWORK_H
#define PQLF_CORE_KERNELS_NETWORK_H

#include "core/kernels/tags.h"

#define BLOCK_ROWS 16

/* The least height with room for `count` tags: 4, 8, 12, 16, 24, 32, 48, 64. */
static inline size_t network_height(size_t count)
{
    size_t rows = (count + TAG_LANES - 1) / TAG_LANES;
    size_t step = rows <= 16 ? 4 : rows <= 32 ? 8 : 16;

    return (rows + step - 1) & -step;
}

KERNEL_INLINE void copy_block(tag_vector *to, const tag_vector *from,
                              size_t height)
{
#pragma GCC unroll 16
    for (size_t r = 0; r < BLOCK_ROWS; r++) {
        if (r >= height)
            continue;

        tag_vector row = from[r];

        KEEP_IN_REGISTER(row);
        to[r] = row;
    }
}

/* One step of the odd-even merge of each two sorted runs of `run` rows. */
KERNEL_INLINE void merge_step(tag_vector *block, size_t height, size_t run,
                              size_t gap)
{
#pragma GCC unroll 16
    for (size_t r = 0; r < BLOCK_ROWS; r++)
        if (run < height && r + gap < height && (r ^ (r + gap)) < 2 * run &&
            (r & gap) == (gap == run ? 0 : gap))
            order(&block[r], &block[r + gap]);
}

KERNEL_INLINE void sort_block(tag_vector *rows, size_t height)
{
    tag_vector block[BLOCK_ROWS];

    copy_block(block, rows, height);
    merge_step(block, height, 1, 1);
    merge_step(block, height, 2, 2);
    merge_step(block, height, 2, 1);
    merge_step(block, height, 4, 4);
    merge_step(block, height, 4, 2);
    merge_step(block, height, 4, 1);
    merge_step(block, height, 8, 8);
    merge_step(block, height, 8, 4);
    merge_step(block, height, 8, 2);
    merge_step(block, height, 8, 1);
    copy_block(rows, block, height);
}

/* Splits each bitonic run of `run` rows into a low and a high bitonic half. */
KERNEL_INLINE void halve_step(tag_vector *block, size_t height, size_t run)
{
#pragma GCC unroll 16
    for (size_t r = 0; r < BLOCK_ROWS; r++)
        if (r < height && run > 1 && r % run < run / 2)
            order(&block[r], &block[r + run / 2]);
}

KERNEL_INLINE void sort_bitonic_block(tag_vector *rows, size_t height)
{
    tag_vector block[BLOCK_ROWS];

    copy_block(block, rows, height);
    halve_step(block, height, height);
    halve_step(block, height, height / 2);
    if (height == 12) {
#pragma GCC unroll 4
        for (size_t r = 0; r < 12; r += 3) {
            order(&block[r], &block[r + 2]);
            order(&block[r], &block[r + 1]);
            order(&block[r + 1], &block[r + 2]);
        }
    } else {
        halve_step(block, height, height / 4);
        halve_step(block, height, height / 8);
    }
    copy_block(rows, block, height);
}

/* Sorts each column, given that it is bitonic. */
static NEVER_INLINE KERNEL_TARGET void sort_bitonic_columns(tag_vector *rows,
                                                            size_t height)
{
    if (height == 16) {
        sort_bitonic_block(rows, 16);
    } else if (height == 12) {
        sort_bitonic_block(rows, 12);
    } else if (height == 8) {
        sort_bitonic_block(rows, 8);
    } else if (height == 4) {
        sort_bitonic_block(rows, 4);
    } else {
        tag_vector *half = rows + height / 2;

        for (tag_vector *a = rows, *b = half; a < half; a += 4, b += 4) {
#pragma GCC unroll 4
            for (size_t r = 0; r < 4; r++)
                order(a + r, b + r);
        }
        sort_bitonic_columns(rows, height / 2);
        sort_bitonic_columns(half, height / 2);
    }
}

static NEVER_INLINE KERNEL_TARGET void sort_columns(tag_vector *rows,
                                                    size_t height)
{
    if (height == 16) {
        sort_block(rows, 16);
    } else if (height == 12) {
        sort_block(rows, 12);
    } else if (height == 8) {
        sort_block(rows, 8);
    } else if (height == 4) {
        sort_block(rows, 4);
    } else {
        tag_vector *half = rows + height / 2;

        sort_columns(rows, height / 2);
        sort_columns(half, height / 2);
        for (tag_vector *a = rows, *b = rows + height; a < b; a += 4, b -= 4) {
#pragma GCC unroll 4
            for (size_t r = 0; r < 4; r++)
                order(a + r, b - 1 - r);
        }
        sort_bitonic_columns(rows, height / 2);
        sort_bitonic_columns(half, height / 2);
    }
}

/* Sources for SHUFFLE. The first two work on each group of `width` lanes. */
#define MIRRORED(i, width) ((i) ^ ((width)-1))
#define HALF_OF_EACH(i, width) ((i) + ((i) & (width) / 2 ? TAG_LANES : 0))
#define ZIPPED(i, from)                                                        \
    ((i) / 4 * 4 + (i) % 4 / 2 + (from) + (i) % 2 * TAG_LANES)

/* Reverses each group of `width` lanes. */
KERNEL_INLINE tag_vector mirror(tag_vector row, size_t width)
{
    if (width == TAG_LANES)
        return SHUFFLE(row, row, MIRRORED, TAG_LANES);
    return width == 2 ? SHUFFLE(row, row, MIRRORED, 2)
                      : SHUFFLE(row, row, MIRRORED, 4);
}

/* Takes the first half of each group of lanes from a, and the second from b. */
KERNEL_INLINE tag_vector splice(tag_vector a, tag_vector b, size_t width)
{
#if TAG_LANES == 8
    /* For this shuffle gcc picks a permute, which is slow on early Zens. */
    if (width == 8)
        return (tag_vector)_mm256_blend_epi32((__m256i)a, (__m256i)b, 0xf0);
#endif
    return width == 2 ? SHUFFLE(a, b, HALF_OF_EACH, 2)
                      : SHUFFLE(a, b, HALF_OF_EACH, 4);
}

/*
 * Interleaves two rows, within each four lanes. One zip brings tags that were
 * two lanes apart face to face, a second those that were neighbours, and a
 * third puts all back.
 */
KERNEL_INLINE void zip(tag_vector *a, tag_vector *b)
{
    tag_vector first = SHUFFLE(*a, *b, ZIPPED, 0);

    *b = SHUFFLE(*a, *b, ZIPPED, 2);
    *a = first;
}

/* The steps of a merge of `width` columns that compare different columns. */
KERNEL_INLINE void merge_across(tag_vector *top, tag_vector *bottom,
                                size_t width)
{
    tag_vector low = *top;
    tag_vector high = mirror(*bottom, width);

    KEEP_IN_REGISTER(low);
    order(&low, &high);

    tag_vector a = splice(low, high, width);
    tag_vector b = mirror(splice(high, low, width), width);

    if (width > 2) {
        zip(&a, &b);
        if (width > 4)
            order(&a, &b);
        zip(&a, &b);
        order(&a, &b);
        zip(&a, &b);
    }
    *top = a;
    *bottom = b;
}

/* Sorts each group of `width` columns, given that its halves are sorted. */
KERNEL_INLINE void merge_columns(tag_vector *rows, size_t height, size_t width)
{
    for (tag_vector *a = rows, *b = rows + height; a < b; a += 2, b -= 2) {
        merge_across(a, b - 1, width);
        merge_across(a + 1, b - 2, width);
    }
    sort_bitonic_columns(rows, height);
}

/* The height is one that network_height() gives. */
KERNEL_INLINE void sort_tags(tag_vector *rows, size_t height)
{
    sort_columns(rows, height);
    merge_columns(rows, height, 2);
    merge_columns(rows, height, 4);
    if (TAG_LANES == 8)
        merge_columns(rows, height, 8);
}

#endif
