/* The list that skiplist and skiplist-rt share. skiplist.c explains it. */
#ifndef PQLF_SKIPLIST_LIST_H
#define PQLF_SKIPLIST_LIST_H

#include "backend.h"
#include "core/memory/hazard.h"
#include "core/pair.h"

/* One node in 2^LEVEL_BITS goes on to the next level. */
#define LEVEL_BITS TUNED(2, 1)
#define MAX_LEVELS 15

/*
 * A search has a pair of hazards for each of its lowest KEPT_LEVELS. Any levels
 * above those share the last pair.
 */
#define KEPT_LEVELS TUNED(MAX_LEVELS, 3)
#define HAZARD_FIRST_PAIR 2
#define HAZARD_OLDEST 1

_Static_assert(HAZARD_FIRST_PAIR + 2 * KEPT_LEVELS <= MAX_HAZARDS,
               "a search fits in the hazards");

/* In a link: its node is leaving, and the link will not change again. */
#define MARK ((uint64_t)1)

/* The flags of a node's state. Below them is a count of its upserts. */
#define DELETED PAIR_HIGH_FLAG
#define BUILDING PAIR_LOW_FLAG /* the inserter has yet to let go of it */

/* A timed node has no such count, but a stamp from the clock, or 0. */
#define STAMPED ((uint64_t)1)
#define TICK ((uint64_t)2) /* the clock's unit */

struct node {
    struct retired_node retired;
    struct atomic_pair state_and_value; /* the state, then the value */

    /* These never change once the node is linked. */
    uint64_t key;
    uint64_t sequence : 58; /* above that of every older node with this key */
    uint64_t height : 5;
    uint64_t timed : 1; /* it is skiplist-rt's */

    atomic_word next[];
};

struct skiplist {
    atomic_word head[MAX_LEVELS];
    /* No node is higher than this. It never falls. */
    alignas(CACHE_LINE) atomic_word height;
    alignas(CACHE_LINE) atomic_word clock; /* skiplist-rt only */
};

/* A place in the order of nodes. The address only makes that order total. */
struct position {
    uint64_t key;
    uint64_t sequence;
    uintptr_t address;
};

/* A gap in one level. Both of its sides are protected. */
struct cursor {
    atomic_word *links; /* of the node before it, or the head */
    struct node *node;  /* after it; NULL at the end */
    size_t hazard;      /* protects `node`; its partner is hazard ^ 1 */
};

/* What a search found, from the level at which it stopped upward. */
struct path {
    struct cursor at[MAX_LEVELS];
    unsigned end; /* the first level for which `at` is not to be used */
};

static inline struct position before_key(uint64_t key)
{
    return (struct position){key, 0, 0};
}

static inline struct position position_of(const struct node *node)
{
    return (struct position){node->key, node->sequence, (uintptr_t)node};
}

static inline bool precedes(const struct node *node, struct position position)
{
    if (likely(node->key != position.key))
        return node->key < position.key;
    if (node->sequence != position.sequence)
        return node->sequence < position.sequence;
    return (uintptr_t)node < position.address;
}

static inline struct cursor cursor_at_head(struct skiplist *list)
{
    return (struct cursor){list->head, NULL, HAZARD_FIRST_PAIR};
}

/*
 * Finds the node after the cursor, unlinking any marked ones. Returns false if
 * the node before the cursor is marked: its link may name freed memory, so the
 * caller must begin again at the head.
 *
 * `known` is NULL, or a node that is protected already and is wanted as it is.
 */
static ALWAYS_INLINE bool cursor_read(struct cursor *cursor,
                                      struct thread *self, unsigned level,
                                      const struct node *known)
{
    atomic_word *link = &cursor->links[level];

    for (;;) {
        uint64_t word = load_seq_cst(link);
        struct node *node = as_pointer(word);

        if (unlikely(word & MARK))
            return false;
        cursor->node = node;
        if (!node || node == known)
            return true;
        if (hazard_publish(self, cursor->hazard, node) &&
            unlikely(load_seq_cst(link) != word))
            continue;

        uint64_t next = load_seq_cst(&node->next[level]);

        if (likely(!(next & MARK)))
            return true;
        cas_seq_cst(link, word, next & ~MARK);
    }
}

static inline void cursor_pass(struct cursor *cursor)
{
    cursor->links = cursor->node->next;
    cursor->hazard ^= 1;
}

/*
 * Marks a deleted node's links; any thread may. It goes downward, so a search
 * that meets a mark and begins again cannot come down through the same node.
 */
static inline void mark_links(struct node *node)
{
    for (unsigned level = node->height; level-- > 0;)
        fetch_or_seq_cst(&node->next[level], MARK);
}

/* A live node's state and item, which agree if the word has not changed. */
struct snapshot {
    struct node *node;
    uint64_t state;
    uint64_t word; /* see struct pair_view */
    pq_item item;
};

/*
 * Takes a snapshot of a node. If the node is deleted, it helps by marking the
 * links, and returns false.
 */
static inline bool read_live(struct node *node, struct snapshot *seen)
{
    struct pair_view now = pair_read(&node->state_and_value);

    if (unlikely(now.first & DELETED)) {
        mark_links(node);
        return false;
    }
    *seen =
        (struct snapshot){node, now.first, now.word, {node->key, now.second}};
    return true;
}

static inline bool is_unchanged(const struct snapshot *seen)
{
    return load_seq_cst(&seen->node->state_and_value.first) == seen->word;
}

/* No two stamps are equal, so each also serves as a version. */
static inline uint64_t draw_stamp(struct skiplist *list)
{
    return (fetch_add_seq_cst(&list->clock, TICK) & PAIR_STATE) | STAMPED;
}

pq_status pqlf_skiplist_create(void *state, struct thread *self);
void pqlf_skiplist_destroy(void *state, struct thread *self);
const char *pqlf_skiplist_check(void *state, uint64_t *count);

/*
 * Backs off, for a call that has failed this many times in a row to link or
 * unlink.
 */
void pqlf_skiplist_back_off(struct thread *self, unsigned failures);

/* Finds the gap at a position, on every level down to `bottom`. */
void pqlf_skiplist_search(struct skiplist *list, struct thread *self,
                          struct position position, unsigned bottom,
                          struct path *path);

/* A node of random height, or NULL. */
struct node *pqlf_skiplist_new_node(struct skiplist *list, struct thread *self,
                                    pq_item item, bool timed);
void pqlf_skiplist_free_node(struct pool_cache *cache,
                             struct retired_node *block);

/*
 * Links a node into a gap that no equal key follows. Returns false if the gap
 * has changed. After success the node may be gone.
 */
bool pqlf_skiplist_link(struct skiplist *list, struct thread *self,
                        struct node *node, struct path *path);

/* Links a node after all that have its key. */
void pqlf_skiplist_append(struct skiplist *list, struct thread *self,
                          struct node *node);

/*
 * Deletes a protected node if it still has a snapshot's word. Success ends the
 * protection that any cursor gave.
 */
bool pqlf_skiplist_take(struct skiplist *list, struct thread *self,
                        struct node *node, uint64_t word);

/* The upsert of struct backend. `timed` is for a node that it has to make. */
pq_status pqlf_skiplist_upsert(struct skiplist *list, struct thread *self,
                               pq_item item, bool timed, bool may_insert,
                               uint64_t *old_value);

#endif
