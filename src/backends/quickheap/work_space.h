/* How the quickheap lays out a thread's scratch space. */
#ifndef PQLF_QUICKHEAP_WORK_SPACE_H
#define PQLF_QUICKHEAP_WORK_SPACE_H

#include "core/kernels.h"
#include "directory.h"

/* The length of each of a pile's two arrays: see divide.h. */
#define PILE_ARRAY(items) (((items) + PARTITION_SLACK + 3) / 4 * 4)

struct work_space {
    /* The draft's: see draft.h. */
    pq_item run[1 + FRONT_ITEMS]; /* it may grow by one at the start */
    uint64_t bounds[DRAFT_ENTRIES];
    uint64_t links[DRAFT_ENTRIES];

    uint16_t bin_ends[MAX_BINS]; /* see spread.h */
    alignas(SHORTEST_LINE) pq_item pile[2 * PILE_ARRAY(SMALL_PILE_ITEMS)];
};

_Static_assert(sizeof(struct work_space) <= SCRATCH_BYTES, "it fits");
_Static_assert(2 * PILE_ARRAY(LARGEST_PILE) * sizeof(pq_item) <=
                   LARGE_SCRATCH_BYTES,
               "the large scratch space holds a pile of any bucket");

static inline struct work_space *work_space_of(struct thread *self)
{
    return (struct work_space *)self->scratch;
}

#endif
