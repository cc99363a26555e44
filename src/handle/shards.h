/*
 * What a queue keeps for each thread that calls it: a shard, on a cache line of
 * its own. Only its owner writes it, so no call needs a locked instruction for
 * any of these:
 *
 *   counts     the queue's size is a sharded counter of inserts and deletes
 *   inserting  the mark that pq_close looks for: see gate.h
 *   pace       how busy the thread is: see turns.h
 *
 * Shards are found in a trie, by the digits of a record's id from the lowest
 * up. A place in it only ever changes from empty to a leaf, and from a leaf to
 * a branch that holds that leaf. So adding a shard is wait-free, and a queue
 * with one caller needs no branch at all.
 */
#ifndef PQLF_HANDLE_SHARDS_H
#define PQLF_HANDLE_SHARDS_H

#include "core/thread.h"
#include "testing/hooks.h"

#define BRANCH_BITS TUNED(3, 1)
#define BRANCH_PLACES ((size_t)1 << BRANCH_BITS)

/* A leaf is a shard's address, with 1 + its owner's id in the top bits. */
#define LEAF_ID_SHIFT 48
#define IDS_WITH_SHARDS TUNED(((size_t)1 << (64 - LEAF_ID_SHIFT)) - 1, 4)

/* Only turns read the count of moves. */
enum count_kind { COUNT_INSERTED, COUNT_DELETED, COUNT_MOVED, COUNT_KINDS };

/* What a thread remembers of its own calls, for turns.h. */
struct pace {
    uint16_t free_calls; /* until the next look */
    uint8_t slow_turns;  /* in a row; it may wrap */
    bool had_turn : 1;
    bool was_busy : 1;   /* at its last look */
    uint32_t calls_then; /* may wrap */
    uint64_t looked_at;
};

struct shard {
    atomic_word counts[COUNT_KINDS]; /* may wrap */
    atomic_word inserting;           /* inserts under way: see gate.h */
    struct thread *owner; /* set before the shard first holds a turn */
    struct pace pace;     /* owner thread only */
};

/* A zeroed set of shards is valid, and counts nothing. */
struct shards {
    alignas(CACHE_LINE) atomic_word trie;
    /*
     * Shared by threads whose id is too high, or with no memory for theirs, and
     * by all on a queue that has a reserve.
     */
    struct shard common;
    alignas(CACHE_LINE) struct shard first; /* the first caller's */
};

/* For a zeroed shard that is not yet shared. Only differences of sums matter.
 */
static inline void start_shard(struct shard *shard)
{
    for (size_t kind = 0; kind < COUNT_KINDS; kind++)
        shard->counts[kind] = pqlf_counter_start();
}

static inline bool is_branch(uint64_t entry)
{
    return entry != 0 && entry >> LEAF_ID_SHIFT == 0;
}

static inline atomic_word *branch_of(uint64_t entry)
{
    return as_pointer(entry);
}

static inline struct shard *shard_of(uint64_t leaf)
{
    return as_pointer(leaf & (((uint64_t)1 << LEAF_ID_SHIFT) - 1));
}

/* The thread's own shard, or NULL if it has none yet. */
static inline struct shard *own_shard(const struct shards *shards,
                                      const struct thread *self)
{
    /* Pairs with each CAS in shards.c: the branch or the shard is set up. */
    uint64_t entry = load_acquire(&shards->trie);

    for (size_t digits = self->id; is_branch(entry); digits >>= BRANCH_BITS)
        entry = load_acquire(branch_of(entry) + digits % BRANCH_PLACES);
    return likely(entry >> LEAF_ID_SHIFT == self->id + 1) ? shard_of(entry)
                                                          : NULL;
}

/* Makes a shard for a thread that has none, or else gives the common one. */
struct shard *pqlf_shards_add(struct shards *shards, struct thread *self);

static inline void shard_count_own(struct shard *shard, enum count_kind kind,
                                   uint64_t amount)
{
    atomic_word *count = &shard->counts[kind];

    store_release(count, load_relaxed(count) + amount);
}

static inline void shard_count(struct shards *shards, struct shard *shard,
                               enum count_kind kind, uint64_t amount)
{
    if (shard == &shards->common)
        fetch_add_seq_cst(&shard->counts[kind], amount);
    else
        shard_count_own(shard, kind, amount);
}

/* These read a line for each record that has called this queue. */
uint64_t pqlf_shards_sum(const struct shards *shards, enum count_kind kind);

/* Inserts less deletes: exact at rest, and never below zero. */
uint64_t pqlf_shards_size(const struct shards *shards);

bool pqlf_shards_any_inserting(const struct shards *shards);

void pqlf_shards_destroy(struct shards *shards, struct pool_cache *cache);

#endif
