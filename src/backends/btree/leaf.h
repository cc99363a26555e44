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
 * The updates of an unused entry go to its key's word, and those of a live one
 * to its tag. Until it has a key, that word has the leaf's vacant key in its
 * low half, and the high half says whether it is unused, sealed or claimed. An
 * insert whose key has that low half first replaces the leaf, and the new leaf
 * has another.
 *
 * An insert announces its item in its thread's record, and claims the entry in
 * that thread's name. The entry is live from then on. Whoever meets a claim
 * fills the pair from the announcement, which stands until that is done. All
 * store the same words, and only those, so a late helper does no harm.
 *
 * The items that a leaf is built with are sorted. An insert fills the lowest
 * unused entry, the end, so the rest are in order of arrival, and sealing the
 * end shuts out all inserts. One pair is spare, so even a full leaf has an end.
 */
#ifndef PQLF_BTREE_LEAF_H
#define PQLF_BTREE_LEAF_H

#include "backend.h"
#include "core/export.h"
#include "node.h"

/* The low bits of a tag. A taken entry is taken, frozen or not. */
enum { TAG_TAKEN = 1, TAG_FROZEN = 2, TAG_ID_SHIFT = 2 };

/* The high halves that go with the vacant key. A claim adds its thread's id. */
enum { PAIR_UNUSED, PAIR_SEALED, FIRST_CLAIM };

struct leaf_pair {
    alignas(16) atomic_word key;
    atomic_word value;
};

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
    struct leaf_pair pairs[LEAF_SLOTS + 1];
    atomic_word tags[LEAF_SLOTS];
};

/*
 * No appended item's key has this low half, though a built one's may. The
 * factor is odd, so a leaf's copy has another. Test builds make it easy to hit.
 */
static inline uint32_t leaf_vacant_key(const struct leaf *leaf)
{
    return (uint32_t)(leaf->base_id + 1) * TUNED(0x6659fd93u, 1001);
}

/* A word for a pair that has no key. */
static inline uint64_t vacant_word(const struct leaf *leaf, uint64_t high_half)
{
    return high_half << 32 | leaf_vacant_key(leaf);
}

static inline struct leaf_pair *announcement_of(struct thread *thread)
{
    return thread_room(thread, BTREE_ROOM);
}

static inline void fill_pair(struct leaf_pair *pair, pq_item item)
{
    store_relaxed(&pair->value, item.value);
    /* Pairs with leaf_key: shows the value, and what it points to. */
    store_release(&pair->key, item.key);
}

/* Returns the key of an entry that had this claim, once it is filled. */
uint64_t pqlf_btree_help_fill(const struct leaf *leaf, size_t slot,
                              uint64_t claim);

/* For an entry that has been found filled. Of any other, it gives the word. */
static inline uint64_t leaf_key(const struct leaf *leaf, size_t slot)
{
    return load_seq_cst(&leaf->pairs[slot].key);
}

/* For an entry that has been found filled. */
static inline uint64_t leaf_value(const struct leaf *leaf, size_t slot)
{
    return load_relaxed(&leaf->pairs[slot].value);
}

/* Gets the key of an entry beyond the built ones, unless that is the end. */
static ALWAYS_INLINE bool read_appended(const struct leaf *leaf, size_t slot,
                                        uint32_t vacant, uint64_t *key)
{
    *key = leaf_key(leaf, slot);
    if ((uint32_t)*key != vacant)
        return true;
    if (likely(*key >> 32 < FIRST_CLAIM))
        return false;
    *key = pqlf_btree_help_fill(leaf, slot, *key);
    return true;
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
    uint64_t key;

    return slot < leaf->built ||
           read_appended(leaf, slot, leaf_vacant_key(leaf), &key);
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
    return leaf_key(leaf, end) == vacant_word(leaf, PAIR_UNUSED);
}

/* Whether no later leaf can hold a key up to this one. */
static inline bool leaf_ends_search(const struct leaf *leaf, uint64_t key)
{
    return leaf->high.key > key || leaf->high.id == NEWEST_ID;
}

/* unused -> live, or sealed. A loser finds the entry filled or sealed. */
static inline bool leaf_claim(struct leaf *leaf, size_t slot,
                              uint64_t high_half)
{
    return cas_seq_cst(&leaf->pairs[slot].key, vacant_word(leaf, PAIR_UNUSED),
                       vacant_word(leaf, high_half));
}

/* Inserts an item. Returns false if the leaf has to be replaced first. */
static inline bool leaf_append(struct leaf *leaf, struct thread *self,
                               pq_item item)
{
    struct leaf_pair *announcement = announcement_of(self);
    uint32_t vacant = leaf_vacant_key(leaf);

    if (unlikely((uint32_t)item.key == vacant))
        return false;
    /* A late helper that sees one of these sees that our last claim is gone. */
    store_release(&announcement->key, item.key);
    store_release(&announcement->value, item.value);
    for (size_t slot = leaf->built; slot < LEAF_SLOTS; slot++) {
        if ((uint32_t)leaf_key(leaf, slot) != vacant)
            continue;
        if (likely(leaf_claim(leaf, slot, FIRST_CLAIM + self->id))) {
            fill_pair(&leaf->pairs[slot], item);
            return true;
        }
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
