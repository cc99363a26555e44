/*
 * An inner node. Its separators are fixed. A link changes when the inner node
 * that it names is replaced; links to leaves never change.
 */
#ifndef PQLF_BTREE_INNER_H
#define PQLF_BTREE_INNER_H

#include "node.h"

/* A mark is set once, before the node leaves the tree. */
enum {
    UNMARKED,
    MARK_FROZEN, /* the node is to be replaced along with its parent */
    MARK_CHILD   /* plus an index: that child is to be rebalanced */
};

/* Set in the links of a marked node, so that no late CAS changes them. */
#define LINK_FROZEN ((uint64_t)1)

/*
 * The length of `keys`, a power of two. Unused keys are UINT64_MAX, so that the
 * binary search needs no bounds check.
 */
#define INNER_KEYS TUNED(32, 4)

_Static_assert(INNER_KEYS >= INNER_LINKS, "a key for each link");

struct inner {
    struct retired_node retired;
    atomic_word mark;
    uint32_t count;
    uint32_t height; /* 1 just above the leaves */
    /* The lowest position of each child, in two arrays for a denser search. */
    uint64_t keys[INNER_KEYS];
    atomic_word links[INNER_LINKS];
    uint64_t ids[INNER_LINKS];
};

static inline struct branch inner_branch(const struct inner *inner,
                                         size_t index)
{
    uint64_t link = load_seq_cst(&inner->links[index]);

    return (struct branch){{inner->keys[index], inner->ids[index]},
                           as_pointer(link & ~LINK_FROZEN)};
}

/* The index of the child whose range holds the position. */
static ALWAYS_INLINE size_t inner_search(const struct inner *inner,
                                         struct position position)
{
    size_t index = 0;

    if (position.key == 0 && position.id == 0)
        return 0;
#pragma GCC unroll 8
    for (size_t step = INNER_KEYS / 2; step > 0; step /= 2)
        index += step * (inner->keys[index + step] <= position.key);
    index = min_size(index, inner->count - 1);
    while (position.id != NEWEST_ID && index > 0 &&
           inner->keys[index] == position.key &&
           inner->ids[index] > position.id)
        index--;
    return index;
}

/* Whether the node can afford to gain a child, and to lose one. */
static inline bool inner_has_slack(const struct inner *inner)
{
    return inner->count > INNER_SPARSE && inner->count < INNER_LINKS;
}

#endif
