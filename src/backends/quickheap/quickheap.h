/* What the quickheap's files share. quickheap.c explains the algorithm. */
#ifndef PQLF_QUICKHEAP_QUICKHEAP_H
#define PQLF_QUICKHEAP_QUICKHEAP_H

#include "backend.h"
#include "core/delay.h"
#include "core/kernels.h"
#include "front.h"

struct quickheap {
    atomic_word root;        /* the front */
    struct kernels kernels;  /* constant */
    atomic_word generations; /* of inboxes; a stamp has room for 2^48 */
    atomic_word overfull; /* a hint: the key of a far bucket to split, or 0 */
    atomic_word near_splits; /* a hint: by inserts, beside an inbox */
    bool is_modern;          /* constant: see prefetch_to_write */
    bool has_tickets;        /* constant: its items are proxies */
};

_Static_assert(sizeof(struct quickheap) <= CACHE_LINE, "a queue is small");

extern INTERNAL const struct backend pqlf_quickheap;
extern INTERNAL const struct backend pqlf_quickheap_with_tickets;

/*
 * The quickheap's hazard pointers, beside HAZARD_ROOT, which names the front.
 */
enum {
    HAZARD_INNER_NODE = HAZARD_ROOT + 1,
    HAZARD_FAR_BUCKET,
    HAZARD_SPLITTING,
    HAZARD_DRAFTING,
    HAZARD_INBOX,
    /* Spine entries have a hazard each, so that inserts seldom need a fence. */
    HAZARD_SPINE,

    /* No step that reads the older inbox looks for a far bucket as usual. */
    HAZARD_OLDER_INBOX = HAZARD_FAR_BUCKET,
};
#define SPINE_HAZARDS TUNED(32, 2)

_Static_assert(HAZARD_SPINE + SPINE_HAZARDS <= MAX_HAZARDS, "enough slots");

/* Counted from the far end, an entry keeps its hazard through refills. */
static inline size_t spine_hazard(struct row spine, size_t index)
{
    return HAZARD_SPINE + (spine.count - index) % SPINE_HAZARDS;
}

/*
 * Protects a block of the protected front's directory. Fails if the front has
 * been replaced: only then can the block have been retired.
 */
static inline bool protect(const struct quickheap *queue, struct thread *self,
                           const struct front *front, size_t hazard,
                           const void *block)
{
    return !hazard_publish(self, hazard, block) ||
           load_seq_cst(&queue->root) == (uintptr_t)front;
}

/* How many items a bucket of that front takes before an insert splits it. */
static inline size_t bucket_limit(const struct quickheap *queue,
                                  const struct front *front)
{
    return queue->has_tickets && spine_is_large(front_spine(front))
               ? BUCKET_ITEMS
               : SHORT_BUCKET_ITEMS;
}

static inline size_t longest_run_of(const struct quickheap *queue)
{
    return min_size(queue->kernels.longest_run, RUN_ITEMS);
}

/* For a step that has not done its caller's own work, even if it succeeded. */
static inline pq_status retry_unless_no_memory(pq_status status)
{
    return status == PQ_ENOMEM ? PQ_ENOMEM : RETRY;
}

static inline void back_off(struct thread *self)
{
    delay_spin(self, pqlf_backoff_lengthen(&self->backoff));
}

/* Waits a little for another thread to replace the front; true if one has. */
bool pqlf_await_successor(const struct quickheap *queue, struct thread *self,
                          const struct front *front);

/* The same, while that thread divides a bucket or delivers the inbox. */
bool pqlf_await_long_step(const struct quickheap *queue, struct thread *self,
                          const struct front *front);

/*
 * The calls that replace the protected front. Each does its caller's work in
 * the same step, so that a new front means progress for someone.
 */

/* Deletes or finds the minimum of a front that is frozen or used up. */
pq_status pqlf_rebuild_for_min(struct quickheap *queue, struct thread *self,
                               struct front *front, uint64_t max_key,
                               pq_item *item, bool remove);

/*
 * Inserts up to RUN_ITEMS items that belong in the front. One always fits; if
 * more do not, the result is RETRY.
 */
pq_status pqlf_rebuild_for_insert(struct quickheap *queue, struct thread *self,
                                  struct front *front, const pq_item *items,
                                  size_t count);

/*
 * Replaces a bucket, whose range ends at `last`, by a few with room to grow. It
 * inserts the item as well, unless that is NULL.
 */
pq_status pqlf_split_bucket(struct quickheap *queue, struct thread *self,
                            struct front *front, struct entry entry,
                            uint64_t last, const pq_item *item);

/* Replaces a near bucket by many, of which the first are each about a run. */
pq_status pqlf_split_into_runs(struct quickheap *queue, struct thread *self,
                               struct front *front, struct entry entry);

/* Returns PQ_OK if a refill of that front needs no long step first. */
pq_status pqlf_prepare_refill(struct quickheap *queue, struct thread *self,
                              struct front *front);

/* Takes such a step for a later refill, if one is due and there is memory. */
void pqlf_prepare_ahead(struct quickheap *queue, struct thread *self);

/* New buckets for one or two frozen neighbours, which the thread protects. */
struct replacement {
    struct pieces old;
    size_t frozen_counts[2];
    struct pieces pieces;
    size_t sifted; /* the dead proxies that the pieces leave out */
    bool is_sweep; /* it adds no item and no bucket */
    enum position position;
};

/* Sweeps and early steps are optional, and should not keep their calls for
 * long. */
#define PUBLISH_TRIES TUNED(32, 2)

/*
 * Tries that often, while the old buckets are in use and side by side. Unless
 * it succeeds, it frees the pieces.
 */
pq_status pqlf_rebuild_with(struct quickheap *queue, struct thread *self,
                            struct replacement *change);

const char *pqlf_quickheap_check(void *state, uint64_t *count);

/* The same, but `visit` sees each item, and may name a broken rule too. */
const char *pqlf_quickheap_walk(const struct quickheap *queue, uint64_t *count,
                                const char *(*visit)(void *, pq_item),
                                void *context);

#endif
