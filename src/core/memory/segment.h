/*
 * The shared half of the pool: mappings cut into blocks of one size class.
 * Every call is lock-free.
 */
#ifndef PQLF_CORE_MEMORY_SEGMENT_H
#define PQLF_CORE_MEMORY_SEGMENT_H

#include "core/compiler.h"

/* Block sizes run 32, 48, 64, 96, ... up to LARGEST_BLOCK. */
#define SIZE_CLASSES TUNED(25, 18)
#define LARGEST_BLOCK TUNED(131072, 12288)

static inline size_t class_size(unsigned size_class)
{
    return (size_t)(size_class % 2 ? 48 : 32) << size_class / 2;
}

/* The smallest class that holds `size` bytes. */
static inline unsigned class_of(size_t size)
{
    if (size <= 32)
        return 0;

    unsigned top_bit = 63 - (unsigned)__builtin_clzll(size - 1);

    return 2 * (top_bit - 5) + 1 + ((size - 1) >> (top_bit - 1) & 1);
}

/*
 * Takes up to `count` blocks, in rising order of address, and returns how
 * many: 0 when memory has run out. A block is aligned to the largest power of
 * two that divides its size.
 */
size_t pqlf_segment_take(unsigned size_class, void **blocks, size_t count);

void pqlf_segment_give(unsigned size_class, void *const *blocks, size_t count);

/* How much a sweep or a trim may do. It stops when either number runs out. */
struct purge_budget {
    size_t visits; /* segments to look at */
    size_t bytes;  /* to give back, with SYSTEM_CALL_BYTES more for each call */
};

#define SYSTEM_CALL_BYTES ((size_t)TUNED(64, 1) * 1024)
#define UNLIMITED_PURGE ((struct purge_budget){SIZE_MAX, SIZE_MAX})

/*
 * Purges segments that nothing has been given to, or taken from, in this period
 * or the last. Returns true if none is left to look at in this period.
 */
bool pqlf_segment_sweep(struct purge_budget budget);

/* Begins the next period. */
void pqlf_segment_age(void);

/*
 * Purges at once, however lately a segment was used: those that are wholly
 * free, and with `partly_free` the free pages of others too.
 */
void pqlf_segment_trim(struct purge_budget budget, bool partly_free);

/* pqlf_os_map, for which free segments make way at a limit. */
void *pqlf_segment_map_apart(size_t size);

/* For tests: see pqlf_wrap_counters_after. */
void pqlf_segment_restart_counters(void);

#endif
