/*
 * A draft is the next front, built in private from the protected one. It logs
 * the blocks that it has made and those that it leaves out, as in the
 * large-object protocol of Herlihy (1990): the winner of the root retires the
 * second kind, and a loser frees the first. It lies in the thread's work space
 * until it is published, since only then is its size known.
 *
 * A step that returns false has recorded why, and the draft must be abandoned.
 */
#ifndef PQLF_QUICKHEAP_DRAFT_H
#define PQLF_QUICKHEAP_DRAFT_H

#include "bucket.h"
#include "quickheap.h"
#include "work_space.h"

/* Its pieces, and on each level the nodes of one path and of one packing. */
#define DRAFT_MAX_MADE (MAX_PIECES + 6 * LEVELS)

enum draft_fault {
    DRAFT_OUTDATED, /* the root has moved on */
    DRAFT_BUCKET_GONE,
    DRAFT_NO_MEMORY,
};

struct draft {
    struct quickheap *queue;
    struct thread *self;
    struct front *old;
    struct row spine;
    struct inbox inbox;
    pq_item *run;
    size_t count; /* items in the run */
    enum draft_fault fault;
    /* A frugal draft fits in the old front's size, and never lacks memory. */
    bool frugal;

    size_t sifted; /* dead proxies that it leaves out */
    size_t made_count;
    size_t dropped_count;
    struct retired_node *made[DRAFT_MAX_MADE];
    struct {
        struct retired_node *block;
        size_t bytes;
    } dropped[2 * LEVELS]; /* on each level, a block and its neighbour */
};

/* Starts with the old spine and no items. A thread has one draft at a time. */
static inline void draft_begin(struct draft *draft, struct quickheap *queue,
                               struct thread *self, struct front *old)
{
    draft->queue = queue;
    draft->self = self;
    draft->old = old;
    draft->spine = front_spine(old);
    draft->inbox = front_inbox(old);
    draft->run = work_space_of(self)->run + 1;
    draft->count = 0;
    draft->frugal = false;
    draft->sifted = 0;
    draft->made_count = 0;
    draft->dropped_count = 0;
}

/* Freezes the old front and takes over its items, less any dead proxies. */
void pqlf_draft_take_items(struct draft *draft);

/* Makes the draft the queue's front, less its first `removed` items. */
bool pqlf_draft_publish(struct draft *draft, size_t removed);

void pqlf_draft_abandon(struct draft *draft);

static inline bool draft_fail(struct draft *draft, enum draft_fault fault)
{
    draft->fault = fault;
    return false;
}

/* Protects a block of the old directory, in place of the one before. */
static inline bool draft_protect(struct draft *draft, const void *block)
{
    return protect(draft->queue, draft->self, draft->old, HAZARD_DRAFTING,
                   block) ||
           draft_fail(draft, DRAFT_OUTDATED);
}

static inline void draft_own(struct draft *draft, struct retired_node *block)
{
    draft->made[draft->made_count++] = block;
}

static inline void draft_drop(struct draft *draft, struct retired_node *block,
                              size_t bytes)
{
    draft->dropped[draft->dropped_count].block = block;
    draft->dropped[draft->dropped_count++].bytes = bytes;
}

static inline void draft_drop_inboxes(struct draft *draft)
{
    struct inbox inbox = draft->inbox;

    if (inbox.bucket)
        draft_drop(draft, &inbox.bucket->retired, bucket_bytes(INBOX_ITEMS));
    if (inbox.older)
        draft_drop(draft, &inbox.older->retired, bucket_bytes(INBOX_ITEMS));
    draft->inbox = NO_INBOX;
}

#endif
