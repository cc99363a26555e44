/*
 * A directory entry: the lowest key that it takes, and a link to a bucket or to
 * a node of further entries. An entry ends where the next begins.
 */
#ifndef PQLF_QUICKHEAP_ENTRY_H
#define PQLF_QUICKHEAP_ENTRY_H

#include <string.h>

#include "sizes.h"

/*
 * A link is an address, with two numbers in the bits that addresses leave zero:
 *
 *   height  0 for a bucket; for a node, one more than its children's.
 *   taken   0, except after a refill without memory. Then the bucket is frozen,
 *           and has lost its items below the bound and this many at the bound.
 */
#define LINK_HEIGHT_MASK ((uint64_t)31)
#define LINK_TAKEN_SHIFT 48

_Static_assert(LEVELS <= LINK_HEIGHT_MASK, "a link holds any height");

struct entry {
    uint64_t bound;
    uint64_t link;
};

static inline uint64_t make_link(const void *target, size_t height,
                                 size_t taken)
{
    return (uintptr_t)target | height | (uint64_t)taken << LINK_TAKEN_SHIFT;
}

static inline void *link_target(uint64_t link)
{
    return as_pointer(link & (((uint64_t)1 << LINK_TAKEN_SHIFT) - 1) &
                      ~LINK_HEIGHT_MASK);
}

static inline size_t link_height(uint64_t link)
{
    return link & LINK_HEIGHT_MASK;
}

static inline size_t link_taken(uint64_t link)
{
    return (size_t)(link >> LINK_TAKEN_SHIFT);
}

/* Entries, in order, that together replace one. */
struct pieces {
    size_t count;
    uint64_t bounds[MAX_PIECES];
    uint64_t links[MAX_PIECES];
};

#endif
