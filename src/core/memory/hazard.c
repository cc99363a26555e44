#include "core/memory/hazard.h"

#include <string.h>

#include "core/roster.h"

/*
 * A scan reads the hazards of every watched thread, so more of those scan less
 * often. What a lone thread's scan frees fits in its cache.
 */
#define SCAN_BYTES_BASE ((size_t)TUNED(16, 0) * 1024)
#define SCAN_BYTES_PER_THREAD ((size_t)TUNED(8, 0) * 1024)
#define MAX_SCAN_BYTES ((size_t)512 * 1024)

/* Sizes in bytes, for pqlf_hazard_shake_off. */
#define WORTH_CLEARING TUNED(8192, 1)
#define WORTH_A_REVIEW TUNED(32768, 200)

/* Retired blocks are checked against the hazards this many at a time. */
#define BATCH_BLOCKS TUNED(256, 4)
#define TABLE_SPARSENESS 4

/*
 * Each block costs a scan a cache miss, so thousands of small ones would stall
 * the call. This many leaves room in one batch for those that had to be kept.
 */
#define SCAN_BLOCKS (BATCH_BLOCKS * 3 / 4)

/* Blocks that their threads could not release before they left or fell idle. */
static atomic_word orphans;

/* A batch of retired blocks, and a hash table that finds them by address. */
struct batch {
    size_t count;
    size_t mask;
    struct retired_node *blocks[BATCH_BLOCKS];
    bool named[BATCH_BLOCKS];
    uint16_t table[BATCH_BLOCKS * TABLE_SPARSENESS]; /* 1 + index, or 0 */
};

/*
 * The table entry that holds the address, or the empty one where it would go.
 */
static uint16_t *batch_entry(struct batch *batch, uint64_t address)
{
    size_t place = (size_t)(address * 0x9e3779b97f4a7c15u >> 48);

    for (;; place++) {
        uint16_t *entry = &batch->table[place & batch->mask];

        if (*entry == 0 || (uintptr_t)batch->blocks[*entry - 1] == address)
            return entry;
    }
}

/* Fills the batch from a list, and returns the rest of the list. */
static struct retired_node *batch_fill(struct batch *batch,
                                       struct retired_node *list)
{
    size_t entries = min_size(128, sizeof batch->table / sizeof *batch->table);

    for (batch->count = 0; list && batch->count < BATCH_BLOCKS;
         list = list->next)
        batch->blocks[batch->count++] = list;
    while (entries < batch->count * TABLE_SPARSENESS)
        entries *= 2;
    batch->mask = entries - 1;
    memset(batch->table, 0, entries * sizeof *batch->table);
    for (size_t i = 0; i < batch->count; i++) {
        *batch_entry(batch, (uintptr_t)batch->blocks[i]) = (uint16_t)(i + 1);
        batch->named[i] = false;
    }
    return list;
}

static void batch_mark_named(struct batch *batch)
{
    struct roster_walk walk = {0};

    for (struct thread *thread; (thread = pqlf_roster_next(&walk));) {
        for (size_t hazard = 0; hazard < MAX_HAZARDS; hazard++) {
            uint64_t address = load_seq_cst(&thread->hazards[hazard]);
            size_t entry = address ? *batch_entry(batch, address) : 0;

            if (entry != 0)
                batch->named[entry - 1] = true;
        }
    }
}

/* Releases the blocks that no hazard names, and adds the others to *kept. */
static void sift(struct thread *self, struct retired_node *list,
                 struct retired_node **kept)
{
    struct batch batch;

    while (list) {
        list = batch_fill(&batch, list);
        batch_mark_named(&batch);
        /* Oldest first, so that the cache gives the warmest block next. */
        for (size_t i = batch.count; i-- > 0;) {
            struct retired_node *block = batch.blocks[i];

            if (batch.named[i]) {
                block->next = *kept;
                *kept = block;
            } else {
                block->release(&self->cache, block);
            }
        }
    }
}

/* Empties a list that other threads may take too. */
static struct retired_node *take_all(atomic_word *list)
{
    return as_pointer(load_relaxed(list) ? exchange_seq_cst(list, 0) : 0);
}

/* Puts one list in front of another. */
static struct retired_node *join(struct retired_node *first,
                                 struct retired_node *rest)
{
    struct retired_node **end = &first;

    while (*end)
        end = &(*end)->next;
    *end = rest;
    return first;
}

/* Returns the blocks that it could not release. */
static struct retired_node *scan(struct thread *self)
{
    struct retired_node *list = join(take_all(&self->kept), self->retired);
    struct retired_node *kept = NULL;

    self->retired = NULL;
    self->retired_bytes = 0;
    self->retired_count = 0;
    sift(self, join(take_all(&orphans), list), &kept);
    return kept;
}

static void orphan(struct retired_node *list)
{
    for (struct retired_node *block; (block = list);) {
        list = block->next;
        do
            block->next = as_pointer(load_relaxed(&orphans));
        while (
            !cas_seq_cst(&orphans, (uintptr_t)block->next, (uintptr_t)block));
    }
}

void pqlf_hazard_retire(struct thread *self, struct retired_node *block,
                        size_t bytes)
{
    if (unlikely(!self)) {
        block->next = NULL;
        orphan(block);
        return;
    }
    hazard_defer(self, block, bytes);
    pqlf_hazard_collect(self);
}

void pqlf_hazard_collect(struct thread *self)
{
    if (self->retired_count < SCAN_BLOCKS &&
        self->retired_bytes <
            min_size(SCAN_BYTES_BASE +
                         SCAN_BYTES_PER_THREAD * pqlf_roster_watched(),
                     MAX_SCAN_BYTES))
        return;
    /* Pairs with the exchange in take_all: hands over the links. */
    store_release(&self->kept, (uintptr_t)scan(self));
}

void pqlf_hazard_shake_off(struct thread *self, const void *block, size_t bytes)
{
    if (bytes < WORTH_CLEARING)
        return;
    for (size_t hazard = HAZARD_ROOT + 1; hazard < MAX_HAZARDS; hazard++)
        if (load_relaxed(&self->hazards[hazard]) == (uintptr_t)block)
            store_release(&self->hazards[hazard], 0);
    if (bytes >= WORTH_A_REVIEW && pqlf_roster_idler_names(block))
        pqlf_roster_review(block, pqlf_hazard_relieve);
}

void pqlf_hazard_clear(struct thread *self)
{
    self->root_note = 0;
    /* Pairs with the loads of a scan: our reads precede the block's reuse. */
    for (size_t hazard = 0; hazard < MAX_HAZARDS; hazard++)
        if (load_relaxed(&self->hazards[hazard]) != 0)
            store_release(&self->hazards[hazard], 0);
}

void pqlf_hazard_leave(struct thread *self)
{
    pqlf_hazard_clear(self);
    orphan(scan(self));
}

void pqlf_hazard_relieve(struct thread *idle)
{
    orphan(take_all(&idle->kept));
}
