/* Freezing leaves, and building their successors. */
#include "leaf.h"

struct record {
    struct position position;
    uint64_t value;
};

/* The contents of one or two frozen leaves, in order. */
struct contents {
    size_t count;
    uint64_t next_id;
    struct record records[LEAF_SLOTS + LEAF_SPARSE];
};

/* Returns false if the entry is filled, and so is not the end. */
static bool seal(struct leaf *leaf, size_t slot)
{
    if (leaf_is_filled(leaf, slot))
        return false;
    /* The CAS can lose to an insert, or to another helper. */
    return leaf_claim(leaf, slot, PAIR_SEALED) || !leaf_is_filled(leaf, slot);
}

void pqlf_btree_freeze_leaf(struct leaf *leaf)
{
    for (size_t slot = 0; !seal(leaf, slot); slot++)
        /* live -> frozen. If a delete gets in first, the entry is taken. */
        if (!(leaf_tag(leaf, slot) & (TAG_TAKEN | TAG_FROZEN)))
            fetch_or_seq_cst(&leaf->tags[slot], TAG_FROZEN);
}

static void release_leaf(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, sizeof(struct leaf));
}

/* Makes a leaf of the records from `begin` up to `end`. */
static struct leaf *build(struct thread *self, const struct contents *contents,
                          size_t begin, size_t end, struct position high)
{
    struct leaf *leaf = pool_alloc(&self->cache, sizeof *leaf);
    size_t count = end - begin;

    if (!leaf)
        return NULL;
    leaf->retired.release = release_leaf;
    leaf->high = high;
    leaf->base_id = contents->next_id;
    leaf->built = (uint32_t)count;
    leaf->first = false;
    for (size_t slot = 0; slot < count; slot++) {
        const struct record *record = &contents->records[begin + slot];

        leaf->pairs[slot] =
            (struct leaf_pair){record->position.key, record->value};
        leaf->tags[slot] = record->position.id << TAG_ID_SHIFT;
    }

    struct leaf_pair unused = {vacant_word(leaf, PAIR_UNUSED), 0};

    for (size_t slot = count; slot < LEAF_SLOTS; slot++) {
        leaf->pairs[slot] = unused;
        leaf->tags[slot] = (contents->next_id + slot) << TAG_ID_SHIFT;
    }
    leaf->pairs[LEAF_SLOTS] = unused;
    return leaf;
}

struct leaf *pqlf_btree_lone_leaf(struct thread *self)
{
    struct leaf *leaf = build(self, &(struct contents){0}, 0, 0, END_POSITION);

    if (leaf)
        leaf->first = true;
    return leaf;
}

/*
 * Adds a frozen leaf's items to the contents by a stable insertion sort,
 * which is enough because equal keys are in order of id already.
 */
static void gather(struct contents *contents, const struct leaf *leaf)
{
    struct record *records = contents->records;
    size_t count = contents->count;

    for (size_t slot = 0; leaf_is_filled(leaf, slot); slot++) {
        if (leaf_is_taken(leaf, slot))
            continue;

        uint64_t key = leaf_key(leaf, slot);
        size_t place = count++;

        for (; place > 0 && records[place - 1].position.key > key; place--)
            records[place] = records[place - 1];
        records[place] =
            (struct record){{key, leaf_id(leaf, slot)}, leaf_value(leaf, slot)};
    }
    contents->count = count;
    if (contents->next_id < leaf->base_id + LEAF_SLOTS)
        contents->next_id = leaf->base_id + LEAF_SLOTS;
}

/*
 * The lowest position of the right half of a split. Between unequal keys it has
 * id 0, which is where a search for the upper key starts.
 */
static struct position separator(const struct contents *contents, size_t cut)
{
    struct position position = contents->records[cut].position;

    if (contents->records[cut - 1].position.key != position.key)
        position.id = 0;
    return position;
}

size_t pqlf_btree_copy_leaves(struct thread *self, const struct branch *old,
                              size_t old_count, struct branch *fresh)
{
    struct contents contents;

    contents.count = 0;
    contents.next_id = 0;
    for (size_t i = 0; i < old_count; i++)
        gather(&contents, (const struct leaf *)old[i].node);

    bool split = contents.count > MAX_LEAF_BUILT;
    size_t cut = split ? contents.count / 2 : contents.count;
    struct position high = ((struct leaf *)old[old_count - 1].node)->high;
    struct position middle = split ? separator(&contents, cut) : high;
    struct leaf *left = build(self, &contents, 0, cut, middle);

    if (!left)
        return 0;
    left->first = ((struct leaf *)old[0].node)->first;
    fresh[0] = (struct branch){old[0].low, &left->retired};
    if (!split)
        return 1;

    struct leaf *right = build(self, &contents, cut, contents.count, high);

    if (!right) {
        release_leaf(&self->cache, &left->retired);
        return 0;
    }
    fresh[1] = (struct branch){middle, &right->retired};
    return 2;
}
