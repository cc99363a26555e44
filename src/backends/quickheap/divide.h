/*
 * Cutting a frozen bucket into smaller ones. All of it is private work in the
 * thread's scratch space, bounded by the size of one bucket.
 */
#ifndef PQLF_QUICKHEAP_DIVIDE_H
#define PQLF_QUICKHEAP_DIVIDE_H

#include "work_space.h"

/* Items waiting to be divided. Equal keys stand in order of arrival. */
struct pile {
    struct thread *self;
    const struct kernels *kernels;
    uint64_t bound; /* no key is lower */
    size_t count;
    pq_item *items;
    uint64_t generation; /* for the stamps of its pieces */
    pq_item *upper;      /* as long an array, for what is cut from the pile */
};

/* An empty pile, for up to SMALL_PILE_ITEMS. A thread has one at a time. */
static inline struct pile
pile_begin(struct thread *self, const struct kernels *kernels, uint64_t bound)
{
    pq_item *items = work_space_of(self)->pile;

    return (struct pile){.self = self,
                         .kernels = kernels,
                         .bound = bound,
                         .items = items,
                         .upper = items + PILE_ARRAY(SMALL_PILE_ITEMS)};
}

/*
 * Gives an empty pile room for LARGEST_PILE items, if `count` needs that.
 * Returns false if memory has run out.
 */
bool pqlf_pile_make_room(struct pile *pile, size_t count);

/* A bucket, and two inboxes. */
#define MAX_SOURCES 3

/*
 * A place in what is left of an entry's frozen bucket, and then in any inboxes
 * that have a share for it: see pqlf_inbox_add_shares.
 */
struct reading {
    struct entry entry;
    size_t count; /* with all of each inbox */
    size_t done;
    size_t taken;        /* of the entry's, those still to pass over */
    uint64_t last;       /* the highest key of a share */
    uint64_t generation; /* of the last inbox whose share it covers */
    size_t source_count;
    const struct bucket *sources[MAX_SOURCES];
    size_t ends[MAX_SOURCES];
};

static inline void reading_add_source(struct reading *reading,
                                      const struct bucket *source, size_t count)
{
    reading->count += count;
    reading->sources[reading->source_count] = source;
    reading->ends[reading->source_count++] = reading->count;
}

static inline struct reading reading_begin(struct entry entry, size_t count)
{
    struct reading reading = {.entry = entry, .taken = link_taken(entry.link)};

    reading_add_source(&reading, link_target(entry.link), count);
    return reading;
}

/* Reads up to `most` more: whole chunks, or the rest of one source. */
void pqlf_pile_add_part(struct pile *pile, struct reading *reading,
                        size_t most);

/* Adds them all. */
static inline void pile_add(struct pile *pile, struct reading reading)
{
    while (reading.done < reading.count)
        pqlf_pile_add_part(pile, &reading, reading.count);
}

/*
 * The same for an empty pile that may lack the room: it gets the smallest
 * items, one at least. Returns whether it may have left any out.
 */
bool pqlf_pile_add_smallest(struct pile *pile, struct reading reading);

/*
 * Moves the largest items to new buckets until at most `most` are left, and
 * one at least. With NULL for the pieces it drops them instead, and cannot
 * fail.
 *
 * This and the next two return false if memory runs out, leaving no pieces.
 */
bool pqlf_pile_shrink(struct pile *pile, size_t most, struct pieces *pieces);

/* Moves every item to new buckets, with room to grow in most of them. */
bool pqlf_pile_split(struct pile *pile, struct pieces *pieces);

/* The same, in pieces of which the first ones have about `most` items. */
bool pqlf_pile_slice(struct pile *pile, size_t most, struct pieces *pieces);

/* Frees buckets that were never published. */
void pqlf_pieces_discard(struct pieces *pieces, struct pool_cache *cache);

#endif
