/*
 * A leaf: a row of entries, each of which is updated by itself. No word speaks
 * for the whole leaf.
 *
 *   pairs   [ 3  5  8  9 | 7  4  6 | unused ... | unused ]
 *   tags    [ x  x  .  . | .  x  . |  .     ... ]            x: taken
 *             built        appended  ^ end        never filled
 *
 * An entry is a pair of key and value, and a tag with the item's id and two
 * flags. Each arrow here is one atomic update, and none leads back:
 *
 *   unused --insert--> live --delete--> taken
 *     |                  |
 *   sealed             frozen
 *
 * The updates of an unused entry go to its pair, and those of a live one to its
 * tag. An unused pair holds the leaf's vacant key. An insert of that very key
 * first replaces the leaf, and the new leaf has another.
 *
 * The items that a leaf is built with are sorted. An insert fills the lowest
 * unused entry, the end, so the rest are in order of arrival, and sealing the
 * end shuts out all inserts. One pair is spare, so even a full leaf has an end.
 */
#ifndef PQLF_BTREE_LEAF_H
#define PQLF_BTREE_LEAF_H

#include "core/export.h"
#include "core/pair.h"
#include "node.h"

/* The low bits of a tag. A taken entry is taken, frozen or not. */
enum { TAG_TAKEN = 1, TAG_FROZEN = 2, TAG_ID_SHIFT = 2 };

/* The values that go with the vacant key. */
enum { PAIR_UNUSED, PAIR_SEALED };

/* Only the pairs and the tags change. */
struct leaf {
    struct retired_node retired;
    struct position high; /* just beyond its range */
    /*
     * An appended item's id is this plus its slot. It is above every id in the
     * leaves that this one replaced; at ten million replacements a second, it
     * would take three centuries to outgrow a tag.
     */
    uint64_t base_id;
    uint32_t built; /* how many items it was built with */
    bool first;     /* whether it is the leftmost leaf */
    struct atomic_pair pairs[LEAF_SLOTS + 1];
    atomic_word tags[LEAF_SLOTS];
};

/*
 * No appended item has this key, though a built one may. The factor is odd, so
 * no successor of the leaf has the same. Test builds make it easy to hit.
 */
static inline uint64_t leaf_vacant_key(const struct leaf *leaf)
{
    return (leaf->base_id + 1) * TUNED(0xd6e8feb86659fd93u, 1001);
}

/* Pairs with the CAS in leaf_append: shows the value, and what it points to. */
static inline uint64_t leaf_key(const struct leaf *leaf, size_t slot)
{
    return load_seq_cst(&leaf->pairs[slot].first);
}

/* For an entry whose key has been read, and was an item's. */
static inline uint64_t leaf_value(const struct leaf *leaf, size_t slot)
{
    return load_relaxed(&leaf->pairs[slot].second);
}

static inline uint64_t leaf_tag(const struct leaf *leaf, size_t slot)
{
    return load_seq_cst(&leaf->tags[slot]);
}

static inline uint64_t leaf_id(const struct leaf *leaf, size_t slot)
{
    return load_relaxed(&leaf->tags[slot]) >> TAG_ID_SHIFT;
}

/* Whether an entry has been filled with an item, which may be gone by now. */
static inline bool leaf_is_filled(const struct leaf *leaf, size_t slot)
{
    return slot < leaf->built || leaf_key(leaf, slot) != leaf_vacant_key(leaf);
}

static inline bool leaf_is_taken(const struct leaf *leaf, size_t slot)
{
    return leaf_tag(leaf, slot) & TAG_TAKEN;
}

/*
 * Whether an entry that was the end is still unused. If so, the leaf has gained
 * no item since, and is still in the tree.
 */
static inline bool leaf_is_open_at(const struct leaf *leaf, size_t end)
{
    return !leaf_is_filled(leaf, end) &&
           load_seq_cst(&leaf->pairs[end].second) == PAIR_UNUSED;
}

/* Whether no later leaf can hold a key up to this one. */
static inline bool leaf_ends_search(const struct leaf *leaf, uint64_t key)
{
    return leaf->high.key > key || leaf->high.id == NEWEST_ID;
}

/* unused -> live, or sealed. A loser finds the entry filled or sealed. */
static inline bool leaf_claim(struct leaf *leaf, size_t slot, uint64_t key,
                              uint64_t value)
{
    return cas_pair_seq_cst(
        &leaf->pairs[slot],
        (struct atomic_pair){leaf_vacant_key(leaf), PAIR_UNUSED},
        (struct atomic_pair){key, value});
}

/* Inserts an item. Returns false if the leaf has to be replaced first. */
static inline bool leaf_append(struct leaf *leaf, struct thread *self,
                               pq_item item)
{
    uint64_t vacant = leaf_vacant_key(leaf);

    if (unlikely(item.key == vacant))
        return false;
    for (size_t slot = leaf->built; slot < LEAF_SLOTS; slot++) {
        if (leaf_key(leaf, slot) != vacant)
            continue;
        if (likely(leaf_claim(leaf, slot, item.key, item.value)))
            return true;
        if (!leaf_is_filled(leaf, slot))
            return false;
        pqlf_backoff_fail(&self->backoff);
    }
    return false;
}

/* live -> taken. A loser finds the entry taken or frozen. */
static inline bool leaf_take(struct leaf *leaf, size_t slot)
{
    uint64_t live = leaf_id(leaf, slot) << TAG_ID_SHIFT;

    return cas_seq_cst(&leaf->tags[slot], live, live | TAG_TAKEN);
}

/* Freezes every live entry and seals the end. No item comes or goes after. */
void pqlf_btree_freeze_leaf(struct leaf *leaf);

/* An empty leaf for all positions, or NULL. */
struct leaf *pqlf_btree_lone_leaf(struct thread *self);

/*
 * Builds one or two leaves from the items of one or two frozen neighbours.
 * Returns how many, or 0 if memory has run out.
 */
size_t pqlf_btree_copy_leaves(struct thread *self, const struct branch *old,
                              size_t old_count, struct branch *fresh);

#endif
