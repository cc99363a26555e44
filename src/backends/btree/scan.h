/*
 * Searches within a leaf, one entry at a time.
 *
 * A scan is no snapshot, but it reads every tag before it finds the end, and a
 * taken entry stays taken. So it has seen every item that the leaf has when the
 * end is read, and perhaps some that have gone. A frozen item counts as there.
 */
#ifndef PQLF_BTREE_SCAN_H
#define PQLF_BTREE_SCAN_H

#include "leaf.h"

#define NO_SLOT LEAF_SLOTS

struct scan {
    size_t best; /* the slot of the smallest item, or NO_SLOT */
    uint64_t key;
    size_t end;
};

/* Starts a scan with the built entries, of which the first that fits wins. */
static ALWAYS_INLINE void scan_built(struct scan *scan, const struct leaf *leaf,
                                     uint64_t min_key)
{
    size_t built = leaf->built;

    for (size_t slot = 0; slot < built; slot++) {
        if (!leaf_is_taken(leaf, slot) && leaf_key(leaf, slot) >= min_key) {
            scan->best = slot;
            scan->key = leaf_key(leaf, slot);
            return;
        }
    }
}

/* Has no branch on the keys, which would be mispredicted half the time. */
static ALWAYS_INLINE void
scan_appended(struct scan *scan, const struct leaf *leaf, uint64_t min_key)
{
    uint32_t vacant = leaf_vacant_key(leaf);
    size_t slot = leaf->built;

    for (uint64_t key; read_appended(leaf, slot, vacant, &key); slot++) {
        bool fits = !leaf_is_taken(leaf, slot) & (key >= min_key);
        bool wins = fits & ((scan->best == NO_SLOT) | (key < scan->key));

        scan->best = wins ? slot : scan->best;
        scan->key = wins ? key : scan->key;
    }
    scan->end = slot;
}

/*
 * Finds the smallest item whose key is at least min_key. Of equal keys it picks
 * the oldest.
 */
static ALWAYS_INLINE struct scan leaf_smallest(const struct leaf *leaf,
                                               uint64_t min_key)
{
    struct scan scan = {.best = NO_SLOT};

    scan_built(&scan, leaf, min_key);
    scan_appended(&scan, leaf, min_key);
    return scan;
}

/* The slot of the oldest item equal to the pair, or NO_SLOT. */
static inline size_t leaf_match(const struct leaf *leaf, pq_item item)
{
    for (size_t slot = 0; leaf_is_filled(leaf, slot); slot++)
        if (leaf_key(leaf, slot) == item.key &&
            leaf_value(leaf, slot) == item.value && !leaf_is_taken(leaf, slot))
            return slot;
    return NO_SLOT;
}

/*
 * Exact if the leaf is frozen or at rest. It counts the built entries from the
 * largest down, since deletes take the smallest first.
 */
static inline bool leaf_has_more_than(const struct leaf *leaf, size_t limit)
{
    size_t count = 0;

    for (size_t slot = leaf->built; slot > 0 && count <= limit; slot--)
        count += !leaf_is_taken(leaf, slot - 1);
    for (size_t slot = leaf->built;
         count <= limit && leaf_is_filled(leaf, slot); slot++)
        count += !leaf_is_taken(leaf, slot);
    return count > limit;
}

/*
 * Whether a leaf should be merged. Deletes will soon drain the first leaf, so
 * that one is merged only when it is empty.
 */
static inline bool leaf_is_sparse(const struct leaf *leaf)
{
    if (leaf->first)
        return leaf->high.id != NEWEST_ID && !leaf_has_more_than(leaf, 0);
    return !leaf_has_more_than(leaf, LEAF_SPARSE);
}

#endif
