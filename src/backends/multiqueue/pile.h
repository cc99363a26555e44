/*
 * A pile is a bucket's items while they are partitioned, in the calling
 * thread's scratch space.
 */
#ifndef PQLF_MULTIQUEUE_PILE_H
#define PQLF_MULTIQUEUE_PILE_H

#include "core/kernels.h"
#include "core/thread.h"

#define MAX_PILE_ITEMS TUNED(6400, 16)
#define MAX_PARTS TUNED(12, 2)

/* Items that have been cut off a pile. No key in it is below the bound. */
struct lane_part {
    uint64_t bound;
    size_t count;
};

struct lane_pile {
    size_t count;      /* of `items` */
    size_t high_count; /* of `high` */
    size_t part_count;
    struct lane_part parts[MAX_PARTS]; /* of `high`, the largest keys first */
    alignas(SHORTEST_LINE) pq_item items[MAX_PILE_ITEMS + PARTITION_SLACK];
    alignas(SHORTEST_LINE) pq_item high[MAX_PILE_ITEMS + PARTITION_SLACK];
};

_Static_assert(sizeof(struct lane_pile) <= SCRATCH_BYTES, "a pile fits");

static inline struct lane_pile *empty_pile(struct thread *self)
{
    struct lane_pile *pile = (struct lane_pile *)(void *)self->scratch;

    pile->count = pile->high_count = pile->part_count = 0;
    return pile;
}

/*
 * Moves the larger of two or more items to `high`: about half, and never none
 * or all. They make a new part, unless the last has fewer than min_part items
 * or no more parts fit. Equal keys may end up on both sides.
 */
void pqlf_lane_pile_cut(struct lane_pile *pile, const struct kernels *kernels,
                        size_t min_part, uint64_t *random);

#endif
