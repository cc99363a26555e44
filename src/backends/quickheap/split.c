/*
 * Replacing a bucket by pieces. They are made once, and only the edit of the
 * directory is tried again if another call replaces the front meanwhile.
 */
#include "bucket.h"
#include "divide.h"
#include "draft.h"
#include "inbox.h"
#include "tickets/sift.h"

pq_status pqlf_rebuild_with(struct quickheap *queue, struct thread *self,
                            struct replacement *change)
{
    struct draft draft;
    size_t tries_left = PUBLISH_TRIES;

    do {
        draft_begin(&draft, queue, self,
                    hazard_protect_root(self, &queue->root));
        draft.frugal = change->is_sweep;
        draft.sifted = change->sifted;
        for (size_t i = 0; i < change->old.count; i++)
            draft_drop(&draft, link_target(change->old.links[i]),
                       bucket_bytes(change->frozen_counts[i]));
        if (pqlf_directory_replace(&draft, &change->old, &change->pieces,
                                   change->position) &&
            pqlf_directory_pack(&draft)) {
            /* The front is frozen last, so that deletes carry on meanwhile. */
            pqlf_draft_take_items(&draft);
            if (pqlf_draft_publish(&draft, 0))
                return PQ_OK;
        }
        pqlf_draft_abandon(&draft);
    } while (draft.fault == DRAFT_OUTDATED && --tries_left != 0);
    pqlf_pieces_discard(&change->pieces, &self->cache);
    return draft.fault == DRAFT_NO_MEMORY ? PQ_ENOMEM : RETRY;
}

/* Freezes a bucket of the front, and puts all that it holds on the pile. */
static pq_status take_bucket(struct quickheap *queue, const struct front *front,
                             struct reading *reading, struct pile *pile,
                             struct replacement *change)
{
    struct thread *self = pile->self;
    struct entry entry = reading->entry;
    struct bucket *bucket = link_target(entry.link);
    uint64_t last = reading->last;

    /* Held to the end, so that no other bucket can take its address. */
    if (!protect(queue, self, front, HAZARD_SPLITTING, bucket))
        return RETRY;
    change->old.count = 1;
    change->old.bounds[0] = entry.bound;
    change->old.links[0] = entry.link;
    change->frozen_counts[0] = pqlf_bucket_freeze(bucket, self);
    change->is_sweep = false;
    change->position = LAST_OF_ITS_BOUND;
    *reading = reading_begin(entry, change->frozen_counts[0]);
    if (!pqlf_inbox_add_shares(queue, self, front, reading, last))
        return RETRY;
    if (!pqlf_pile_make_room(pile, reading->count + 1))
        return PQ_ENOMEM;
    pile->generation = reading->generation;
    pile_add(pile, *reading);
    change->sifted = sift(queue, pile->items, &pile->count);
    return PQ_OK;
}

pq_status pqlf_split_bucket(struct quickheap *queue, struct thread *self,
                            struct front *front, struct entry entry,
                            uint64_t last, const pq_item *item)
{
    struct pile pile = pile_begin(self, &queue->kernels, entry.bound);
    struct reading reading = {.entry = entry, .last = last};
    struct replacement change;
    pq_status status = take_bucket(queue, front, &reading, &pile, &change);

    if (status != PQ_OK)
        return status;
    if (item)
        pile.items[pile.count++] = *item;
    if (!pqlf_pile_split(&pile, &change.pieces))
        return PQ_ENOMEM;
    return pqlf_rebuild_with(queue, self, &change);
}

pq_status pqlf_split_into_runs(struct quickheap *queue, struct thread *self,
                               struct front *front, struct entry entry)
{
    struct pile pile = pile_begin(self, &queue->kernels, entry.bound);
    struct reading reading = {.entry = entry};
    struct replacement change;
    pq_status status = take_bucket(queue, front, &reading, &pile, &change);

    if (status != PQ_OK)
        return status;
    change.position = NEAR_THE_START;
    if (!pqlf_pile_slice(&pile, longest_run_of(queue), &change.pieces))
        return PQ_ENOMEM;
    return pqlf_rebuild_with(queue, self, &change);
}
