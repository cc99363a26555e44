/*
 * An array that grows without a lock and whose elements never move (after
 * Dechev, Pirkelbauer and Stroustrup, Lock-Free Dynamically Resizable Arrays,
 * 2006). It is a row of blocks, the parts, each twice as long as the one
 * before. A part starts as zeros, is installed by one CAS, and stays until the
 * array is destroyed.
 */
#ifndef PQLF_ARRAY_HEAPS_SEGMENTED_ARRAY_H
#define PQLF_ARRAY_HEAPS_SEGMENTED_ARRAY_H

#include "core/atomic.h"
#include "core/memory/pool.h"

#define FIRST_PART_BITS 2
#define FIRST_PART_LENGTH ((size_t)1 << FIRST_PART_BITS)

/* This many parts hold more than any address space does. */
#define MAX_PARTS 54

/*
 * A zeroed array is valid and empty. Every call on one array must give the same
 * element_size, which is a power of two.
 */
struct segmented_array {
    atomic_word parts[MAX_PARTS];
};

static inline unsigned part_of(size_t index)
{
    return 63 - FIRST_PART_BITS -
           (unsigned)__builtin_clzll(index + FIRST_PART_LENGTH);
}

/* An element, or NULL if its part has not been made. */
static inline void *array_element(const struct segmented_array *array,
                                  size_t index, size_t element_size)
{
    unsigned part = part_of(index);
    char *elements = as_pointer(load_seq_cst(&array->parts[part]));
    size_t offset = index + FIRST_PART_LENGTH - (FIRST_PART_LENGTH << part);

    return likely(elements) ? elements + offset * element_size : NULL;
}

void pqlf_segmented_add_part(struct segmented_array *array,
                             struct pool_cache *cache, unsigned part,
                             size_t element_size);

/* An element, made if need be, or NULL if memory has run out. */
static inline void *array_ensure(struct segmented_array *array,
                                 struct pool_cache *cache, size_t index,
                                 size_t element_size)
{
    void *element = array_element(array, index, element_size);

    if (likely(element))
        return element;
    pqlf_segmented_add_part(array, cache, part_of(index), element_size);
    return array_element(array, index, element_size);
}

/* Frees the parts. A thread that has no record passes a NULL cache. */
void pqlf_segmented_destroy(struct segmented_array *array,
                            struct pool_cache *cache, size_t element_size);

#endif
