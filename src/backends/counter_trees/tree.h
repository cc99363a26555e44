/*
 * The tree of counters of Shavit and Zemach (Scalable Concurrent Priority Queue
 * Algorithms, 1999), as in section 6.2 of Bonnichsen's thesis (2012).
 *
 *                  2               Each key has a stack, and each fork counts
 *            1           0         the items to its left. An insert pushes,
 *         [a] [b]     [ ] [c]      and raises counters from the bottom up. A
 *          0   1       2   3       delete goes down: left where it can lower
 *                                  the counter, and otherwise right.
 *
 * The invariant: a count is a claim on some item of that subtree, made only
 * after the item can be reached from there. A delete that has lowered a counter
 * therefore finds an item below it, and at rest every counter is exact. A
 * delete whose way leads above its max_key gives its counts back, from the
 * bottom up, as if it had inserted the item that it leaves.
 *
 * So nothing is lost or doubled, and calls that overlap nothing are exact. But
 * a count is not tied to an item, and under overlap a delete or find-min may
 * pass over the minimum, or say that the queue is empty when it never was. Let
 * the queue hold key 1, and an insert of key 0 be suspended just short of the
 * root. One delete spends the root's count and takes key 0. The next finds no
 * count and reports empty, with key 1 there all along. No order of the three
 * calls explains that, and key 1 stays hidden until the insert resumes.
 *
 * No waiter misses its wake-up, all the same. A call with no bound reports
 * empty only if it finds nothing at each counter of the right edge and in the
 * last stack. Only an insert, or a delete that returns EMPTY_AFTER_HIDING, adds
 * anything there, and the handle wakes waiters after both. An increment that is
 * eliminated against a decrement is just one that was spent at once. Whether a
 * closed queue has drained is decided by the handle's size, not by an empty
 * result.
 *
 * The tree is stored in blocks of a few levels, each made by the first insert
 * that needs it and kept until the queue is destroyed. A missing block reads as
 * all zeros. A tier is a level of blocks, and tier 0 holds the stacks.
 */
#ifndef PQLF_COUNTER_TREES_TREE_H
#define PQLF_COUNTER_TREES_TREE_H

#include "backend.h"

#define MAX_KEY_BITS 20
#define BLOCK_BITS TUNED(5, 3)
#define BLOCK_WIDTH (1u << BLOCK_BITS)
#define MAX_TIERS ((MAX_KEY_BITS + BLOCK_BITS - 1) / BLOCK_BITS)

struct block {
    atomic_word counters[BLOCK_WIDTH]; /* from 1; n forks to 2n and 2n + 1 */
    atomic_word below[BLOCK_WIDTH];    /* stacks in tier 0, else blocks */
};

struct tree {
    unsigned key_bits; /* constant, as is top_tier */
    unsigned top_tier;
    alignas(CACHE_LINE) struct block top; /* may use only its first part */
};

/* A kind of counter and stack. `shared` is what all those of a queue share. */
struct tree_parts {
    void (*raise)(void *shared, struct thread *self, atomic_word *counter);
    /* push returns false if memory has run out. */
    bool (*push)(void *shared, struct thread *self, atomic_word *stack,
                 uint64_t value);
    /* lower, pop and peek return false if there is nothing to get. */
    bool (*lower)(void *shared, struct thread *self, atomic_word *counter);
    bool (*pop)(void *shared, struct thread *self, atomic_word *stack,
                uint64_t *value);
    bool (*peek)(struct thread *self, atomic_word *stack, uint64_t *value);
};

/* For a backend whose state begins with its tree. */
pq_status pqlf_tree_create(void *state, struct thread *self,
                           const pq_options *options);

/* The cache may be NULL. */
void pqlf_tree_destroy(struct tree *tree, struct pool_cache *cache,
                       void (*free_stack)(atomic_word *stack,
                                          struct pool_cache *cache));

const char *pqlf_static_tree_check(void *state, uint64_t *count);
const char *pqlf_funnel_tree_check(void *state, uint64_t *count);

/* Returns the block that an empty link now names, or NULL for no memory. */
struct block *pqlf_tree_grow(struct thread *self, atomic_word *link);

/* The way from the root to a key's stack, or the upper part of that way. */
struct path {
    uint64_t key;
    unsigned bits_left; /* low bits of the key, still 0, for forks not passed */
    struct block *blocks[MAX_TIERS];
};

static inline unsigned digit_of(uint64_t key, unsigned tier)
{
    return (key >> tier * BLOCK_BITS) % BLOCK_WIDTH;
}

static inline atomic_word *link_on(const struct path *path, unsigned tier)
{
    return &path->blocks[tier]->below[digit_of(path->key, tier)];
}

/* A bit for each fork at which the path has gone left. */
static inline uint64_t left_forks(const struct tree *tree,
                                  const struct path *path)
{
    return ~path->key &
           (((uint64_t)1 << tree->key_bits) - ((uint64_t)1 << path->bits_left));
}

/* Raises the counter of each fork where the path went left, lowest first. */
static ALWAYS_INLINE void climb(const struct tree *tree,
                                const struct tree_parts *parts, void *shared,
                                struct thread *self, const struct path *path)
{
    for (uint64_t forks = left_forks(tree, path); forks; forks &= forks - 1) {
        unsigned bit = (unsigned)__builtin_ctzll(forks);
        unsigned tier = bit / BLOCK_BITS;
        unsigned fork =
            (BLOCK_WIDTH + digit_of(path->key, tier)) >> (bit % BLOCK_BITS + 1);

        parts->raise(shared, self, &path->blocks[tier]->counters[fork]);
    }
}

/*
 * Goes left wherever `go_left` says so. Returns the stack that it comes to, or
 * NULL if it stops at a missing block or short of a key above max_key.
 */
static ALWAYS_INLINE atomic_word *
descend(struct tree *tree,
        bool (*go_left)(void *shared, struct thread *self, atomic_word *count),
        void *shared, struct thread *self, uint64_t max_key, struct path *path)
{
    struct block *block = &tree->top;

    path->key = 0;
    path->bits_left = tree->key_bits;
    for (unsigned tier = tree->top_tier; block; tier--) {
        unsigned fork = BLOCK_WIDTH >> (path->bits_left - tier * BLOCK_BITS);

        path->blocks[tier] = block;
        while (fork < BLOCK_WIDTH) {
            bool right = !go_left(shared, self, &block->counters[fork]);

            path->key |= (uint64_t)right << --path->bits_left;
            if (unlikely(path->key > max_key))
                return NULL;
            fork = 2 * fork + right;
        }

        atomic_word *link = &block->below[fork - BLOCK_WIDTH];

        if (tier == 0)
            return link;
        block = as_pointer(load_seq_cst(link));
    }
    return NULL;
}

/* Fills in the blocks on the way to path->key. False if memory has run out. */
static inline bool ensure_path(struct tree *tree, struct thread *self,
                               struct path *path)
{
    struct block *block = &tree->top;

    for (unsigned tier = tree->top_tier; block; tier--) {
        path->blocks[tier] = block;
        if (tier == 0)
            return true;
        block = as_pointer(load_seq_cst(link_on(path, tier)));
        if (unlikely(!block))
            block = pqlf_tree_grow(self, link_on(path, tier));
    }
    return false;
}

static ALWAYS_INLINE pq_status tree_insert(struct tree *tree,
                                           const struct tree_parts *parts,
                                           void *shared, struct thread *self,
                                           pq_item item)
{
    struct path path = {.key = item.key};

    if (unlikely(!ensure_path(tree, self, &path) ||
                 !parts->push(shared, self, link_on(&path, 0), item.value)))
        return PQ_ENOMEM;
    climb(tree, parts, shared, self, &path);
    return PQ_OK;
}

static ALWAYS_INLINE pq_status tree_delete_min(struct tree *tree,
                                               const struct tree_parts *parts,
                                               void *shared,
                                               struct thread *self,
                                               uint64_t max_key, pq_item *item)
{
    struct path path = {0};
    atomic_word *stack =
        descend(tree, parts->lower, shared, self, max_key, &path);

    if (likely(stack && parts->pop(shared, self, stack, &item->value))) {
        item->key = path.key;
        return PQ_OK;
    }
    /* Only a delete that holds no count can run out of items. */
    if (path.key <= max_key)
        return PQ_EMPTY;
    climb(tree, parts, shared, self, &path);
    return left_forks(tree, &path) ? EMPTY_AFTER_HIDING : PQ_EMPTY;
}

static inline bool is_positive(void *shared, struct thread *self,
                               atomic_word *counter)
{
    (void)shared;
    (void)self;
    return load_seq_cst(counter) != 0;
}

/*
 * Find-min lowers no counter, so a delete may empty the subtree that it has
 * entered. It then starts again: reporting empty could put pq_delete_due to
 * sleep while other items remain, with no wake-up to come. Each restart is
 * caused by a step of another call.
 */
static ALWAYS_INLINE pq_status tree_find_min(struct tree *tree,
                                             const struct tree_parts *parts,
                                             struct thread *self, pq_item *item)
{
    struct path path;

    do {
        atomic_word *stack =
            descend(tree, is_positive, NULL, self, UINT64_MAX, &path);

        if (stack && parts->peek(self, stack, &item->value)) {
            item->key = path.key;
            return PQ_OK;
        }
    } while (left_forks(tree, &path) != 0);
    return PQ_EMPTY;
}

#endif
