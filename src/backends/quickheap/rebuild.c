/* Replacing the front for the sake of its own items: refill, merge and spill.
 */
#include "bucket.h"
#include "divide.h"
#include "draft.h"
#include "inbox.h"
#include "tickets/sift.h"

/* How long to leave a replacement to the thread that began it. */
#define PATIENCE_POLLS TUNED(64, 0)
#define LONG_POLLS TUNED(256, 0)
#define POLL_NANOSECONDS 200

/* It leaves that much of the call's delay for later waits. */
static bool await_successor(const struct quickheap *queue, struct thread *self,
                            const struct front *front, int polls, uint64_t left)
{
    for (; polls > 0; polls--) {
        if (load_relaxed(&queue->root) != (uintptr_t)front)
            return true;
        if (self->delay_left <= left)
            break;
        delay_spin(self, POLL_NANOSECONDS);
    }
    return false;
}

bool pqlf_await_successor(const struct quickheap *queue, struct thread *self,
                          const struct front *front)
{
    return await_successor(queue, self, front, PATIENCE_POLLS, 0);
}

bool pqlf_await_long_step(const struct quickheap *queue, struct thread *self,
                          const struct front *front)
{
    return await_successor(queue, self, front, LONG_POLLS, DELAY_LIMIT / 8);
}

static struct pile draft_pile(const struct draft *draft, uint64_t bound)
{
    return pile_begin(draft->self, &draft->queue->kernels, bound);
}

/* Puts new buckets in place of the draft's first `removed` entries. */
static bool prepend(struct draft *draft, size_t removed,
                    const struct pieces *pieces)
{
    for (size_t i = 0; i < pieces->count; i++)
        draft_own(draft, link_target(pieces->links[i]));
    pqlf_directory_splice(draft, 0, removed, pieces);
    return pieces->count <= removed || pqlf_directory_pack(draft);
}

static bool prepend_bucket(struct draft *draft, size_t removed, uint64_t bound,
                           const pq_item *items, size_t count)
{
    struct bucket *bucket =
        pqlf_bucket_create(&draft->self->cache, items, count);
    struct pieces pieces;

    if (!bucket)
        return draft_fail(draft, DRAFT_NO_MEMORY);
    pieces.count = 1;
    pieces.bounds[0] = bound;
    pieces.links[0] = make_link(bucket, 0, 0);
    return prepend(draft, removed, &pieces);
}

/*
 * Puts an empty bucket behind a run that has none, so that rising keys can be
 * appended.
 */
static bool add_tail_bucket(struct draft *draft)
{
    if (draft->spine.count != 0 || draft->count < TAIL_BUCKET_FROM)
        return true;
    return prepend_bucket(draft, 0, draft->run[draft->count - 1].key, NULL, 0);
}

/* Leaves the first bucket in place, noting in its entry what the run took. */
static void note_taken(struct draft *draft)
{
    struct entry first = row_entry(draft->spine, 0);
    uint64_t bound = draft->run[draft->count - 1].key;
    size_t taken = bound == first.bound ? link_taken(first.link) : 0;

    for (size_t i = 0; i < draft->count; i++)
        taken += draft->run[i].key == bound;
    pqlf_directory_splice(
        draft, 0, 1,
        &(struct pieces){
            1, {bound}, {make_link(link_target(first.link), 0, taken)}});
}

/*
 * An insert below the end of the run costs more than an append, so the run
 * should be a small part of the queue. Each bucket is about twice the last.
 */
static size_t longest_run(const struct draft *draft, size_t in_first_bucket)
{
    size_t items = in_first_bucket << min_size(draft->spine.count - 1, 8);
    size_t most = min_size(max_size(items / RUN_SHARE, SHORT_RUN),
                           longest_run_of(draft->queue));

    return draft->frugal ? min_size(most, pqlf_front_room(draft->old->size,
                                                          draft->spine.count))
                         : most;
}

/*
 * For a first bucket that is far. Only a frugal refill takes from one, as the
 * inbox could not be delivered: it reads the bucket's share where that lies.
 */
static bool add_share(struct draft *draft, struct reading *reading)
{
    const struct row *spine = &draft->spine;

    if (!draft->frugal || !protect(draft->queue, draft->self, draft->old,
                                   HAZARD_INBOX, draft->inbox.bucket))
        return draft_fail(draft, DRAFT_OUTDATED);
    pqlf_bucket_freeze(draft->inbox.bucket, draft->self);
    return pqlf_inbox_add_shares(draft->queue, draft->self, draft->old, reading,
                                 spine->count > 1 ? spine->bounds[1] - 1
                                                  : UINT64_MAX) ||
           draft_fail(draft, DRAFT_OUTDATED);
}

/* After a refill: what the inbox has below the first bound has been taken. */
static void follow_first_bound(struct draft *draft)
{
    if (draft->spine.count == 0)
        draft_drop_inboxes(draft);
    else if (draft->spine.bounds[0] > draft->inbox.last_near)
        draft->inbox.last_near = draft->spine.bounds[0] - 1;
}

/*
 * Sorts the smallest items of the first bucket into an empty run. A frugal
 * refill allocates nothing, but leaves the rest to be partitioned again.
 */
static bool refill(struct draft *draft)
{
    if (!pqlf_directory_open(draft))
        return false;

    struct entry first = row_entry(draft->spine, 0);
    struct bucket *bucket = link_target(first.link);
    struct pile pile = draft_pile(draft, first.bound);
    struct pieces pieces;

    if (!draft_protect(draft, bucket))
        return false;

    size_t frozen_count = pqlf_bucket_freeze(bucket, draft->self);
    struct reading reading = reading_begin(first, frozen_count);
    bool partial = false;

    if (unlikely(first.bound > draft->inbox.last_near) &&
        !add_share(draft, &reading))
        return false;
    if (draft->frugal)
        partial = pqlf_pile_add_smallest(&pile, reading);
    else if (pqlf_pile_make_room(&pile, frozen_count))
        pile_add(&pile, reading);
    else
        return draft_fail(draft, DRAFT_NO_MEMORY);
    /* What a frugal refill takes is counted by position, dead or not. */
    if (!draft->frugal)
        draft->sifted += sift(draft->queue, pile.items, &pile.count);

    size_t most = longest_run(draft, pile.count);
    bool bucket_stays = partial || (draft->frugal && pile.count > most);

    if (!pqlf_pile_shrink(&pile, most, bucket_stays ? NULL : &pieces))
        return draft_fail(draft, DRAFT_NO_MEMORY);
    draft->queue->kernels.sort(draft->run, pile.items, pile.count);
    draft->count = pile.count;
    if (bucket_stays)
        note_taken(draft);
    if (draft->frugal)
        draft->sifted += sift(draft->queue, draft->run, &draft->count);
    if (bucket_stays)
        return true;
    draft_drop(draft, &bucket->retired, bucket_bytes(frozen_count));
    return prepend(draft, 1, &pieces) &&
           (draft->frugal || add_tail_bucket(draft));
}

/* Returns RETRY if the draft has failed, or has dropped all that it read. */
static pq_status publish_for_min(struct draft *draft, uint64_t max_key,
                                 pq_item *item, bool remove)
{
    pqlf_draft_take_items(draft);

    bool drafted =
        draft->count != 0 || draft->spine.count == 0 || refill(draft);

    if (drafted)
        follow_first_bound(draft);

    bool found = drafted && draft->count != 0 && draft->run[0].key <= max_key;

    if (!drafted || !pqlf_draft_publish(draft, found && remove)) {
        pqlf_draft_abandon(draft);
        return draft->fault == DRAFT_NO_MEMORY ? PQ_ENOMEM : RETRY;
    }
    if (!found)
        return draft->count == 0 && draft->spine.count != 0 ? RETRY : PQ_EMPTY;
    *item = draft->run[0];
    return PQ_OK;
}

pq_status pqlf_rebuild_for_min(struct quickheap *queue, struct thread *self,
                               struct front *front, uint64_t max_key,
                               pq_item *item, bool remove)
{
    pq_status status = pqlf_prepare_refill(queue, self, front);

    if (status == RETRY)
        return RETRY;
    /* That may have moved the root hazard on, before it ran out of memory. */
    if (status == PQ_ENOMEM)
        front = hazard_protect_root(self, &queue->root);
    for (bool frugal = status == PQ_ENOMEM;; frugal = true) {
        struct draft draft;

        draft_begin(&draft, queue, self, front);
        draft.frugal = frugal;
        status = publish_for_min(&draft, max_key, item, remove);
        if (status == PQ_OK && !frugal && spine_has_nodes(draft.spine))
            pqlf_prepare_ahead(queue, self);
        if (status != PQ_ENOMEM)
            return status;
    }
}

/* Puts one item after its equals, by moving the smaller ones down. */
static void add_near_start(struct draft *draft, pq_item item)
{
    pq_item *place = --draft->run;

    for (; place[1].key <= item.key; place++)
        place[0] = place[1];
    *place = item;
    draft->count++;
}

/* Merges from the nearer end, with new items after their equals. */
static bool add_to_run(struct draft *draft, const pq_item *items, size_t count)
{
    pq_item *run = draft->run;
    pq_item sorted[RUN_ITEMS];
    size_t older = draft->count;

    if (count == 1 && older != 0 && items->key < run[older / 2].key) {
        add_near_start(draft, *items);
        return true;
    }
    if (count > 1) {
        if (draft->count + count > FRONT_ITEMS)
            return draft_fail(draft, DRAFT_OUTDATED);
        draft->queue->kernels.sort(sorted, items, count);
        items = sorted;
    }
    draft->count += count;
    for (; count > 0; count--) {
        for (; older > 0 && run[older - 1].key > items[count - 1].key; older--)
            run[older - 1 + count] = run[older - 1];
        run[older - 1 + count] = items[count - 1];
    }
    return true;
}

/*
 * Moves the end of a long run to a new first bucket. That takes in the old
 * first bucket if it is small, so that no order of keys leaves many small
 * buckets.
 */
static bool spill(struct draft *draft)
{
    const pq_item *spilled = draft->run + SPILL_KEEP;
    size_t count = draft->count - SPILL_KEEP;
    struct entry first = row_entry(draft->spine, 0);
    struct bucket *bucket = link_target(first.link);

    draft->count = SPILL_KEEP;
    /* The last bucket keeps its bound, for rising keys, and so does a far one.
     */
    if (draft->spine.count == 1 || link_height(first.link) != 0 ||
        first.bound > draft->inbox.last_near)
        return prepend_bucket(draft, 0, spilled->key, spilled, count);
    if (!draft_protect(draft, bucket))
        return false;

    /* The bucket can grow between the look at its size and the freeze. */
    size_t frozen_count = bucket_count(bucket) <= SMALL_BUCKET_ITEMS
                              ? pqlf_bucket_freeze(bucket, draft->self)
                              : BUCKET_ITEMS;

    if (count + frozen_count > SMALL_PILE_ITEMS)
        return prepend_bucket(draft, 0, spilled->key, spilled, count);

    struct pile pile = draft_pile(draft, spilled->key);

    memcpy(pile.items, spilled, count * sizeof *spilled);
    pile.count = count;
    pile_add(&pile, reading_begin(first, frozen_count));
    draft_drop(draft, &bucket->retired, bucket_bytes(frozen_count));
    return prepend_bucket(draft, 1, pile.bound, pile.items, pile.count);
}

_Static_assert(TAIL_BUCKET_FROM <= SPILL_ABOVE, "a spill finds a bucket");
_Static_assert(FRONT_ITEMS <= BUCKET_ITEMS, "a spill fits in a bucket");

pq_status pqlf_rebuild_for_insert(struct quickheap *queue, struct thread *self,
                                  struct front *front, const pq_item *items,
                                  size_t count)
{
    struct draft draft;

    draft_begin(&draft, queue, self, front);
    pqlf_draft_take_items(&draft);
    if (add_to_run(&draft, items, count) && add_tail_bucket(&draft) &&
        (draft.count <= SPILL_ABOVE || spill(&draft)) &&
        pqlf_draft_publish(&draft, 0))
        return PQ_OK;
    pqlf_draft_abandon(&draft);
    return draft.fault == DRAFT_NO_MEMORY ? PQ_ENOMEM : RETRY;
}
