/*
 * A stable counting sort by the leading bits of keys, which puts a pile roughly
 * in order in two passes, where partitions would take one for each halving.
 *
 * The bins are equal stretches of the keys that a sample has shown. Keys beyond
 * those go in the first and last bins. Uneven keys only make for uneven bins.
 */
#ifndef PQLF_QUICKHEAP_SPREAD_H
#define PQLF_QUICKHEAP_SPREAD_H

#include "divide.h"

struct spread {
    struct pile *pile;
    pq_item *items; /* in order of bin; the pile's own array is spare */
    uint16_t *ends; /* of each bin, in the items */
    uint64_t lowest;
    unsigned shift;
    size_t last_bin;

    /* What the walk below has learnt. */
    size_t sorted_to;
    size_t known_at;
    uint64_t known_key;
};

static inline size_t bin_of(const struct spread *spread, uint64_t key)
{
    uint64_t above = key < spread->lowest ? 0 : key - spread->lowest;

    return (size_t)min_word(above >> spread->shift, spread->last_bin);
}

static inline size_t bin_start(const struct spread *spread, size_t bin)
{
    return bin == 0 ? 0 : spread->ends[bin - 1];
}

/*
 * Counts a pile that is not empty into at most that many bins, or MAX_BINS,
 * and returns the number of items in the fullest. It moves nothing.
 */
size_t pqlf_spread_count(struct spread *spread, struct pile *pile, size_t bins);

/* Then moves them. */
void pqlf_spread_move(struct spread *spread);

/*
 * A walk, which puts no more in order than it must. After the first, each
 * call's `from` is where the last call's was, or what that returned.
 */
static inline void spread_begin_walk(struct spread *spread)
{
    spread->sorted_to = 0;
    spread->known_at = SIZE_MAX;
}

/* The smallest key from that index on. There must be one. */
uint64_t pqlf_spread_next_key(struct spread *spread, size_t from);

/* The index of the first item with a key above `last`, or the end. */
size_t pqlf_spread_find(struct spread *spread, size_t from, uint64_t last);

#endif
