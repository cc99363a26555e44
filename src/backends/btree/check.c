/*
 * The rules of a tree at rest. Marks, frozen nodes and sparse leaves may remain
 * where memory ran out.
 */
#include "btree.h"

static bool precedes(struct position a, struct position b)
{
    return a.key != b.key ? a.key < b.key : a.id < b.id;
}

static bool same(struct position a, struct position b)
{
    return a.key == b.key && a.id == b.id;
}

static struct position position_of(const struct leaf *leaf, size_t slot)
{
    return (struct position){leaf_key(leaf, slot), leaf_id(leaf, slot)};
}

/* The entries from the end on. Only the end itself may be sealed. */
static const char *check_unused(const struct leaf *leaf, size_t end)
{
    for (size_t slot = end; slot <= LEAF_SLOTS; slot++) {
        if (slot > end && !leaf_is_open_at(leaf, slot))
            return "an entry beyond a leaf's end is filled or sealed";
        if (slot < LEAF_SLOTS && leaf_tag(leaf, slot) != (leaf->base_id + slot)
                                                             << TAG_ID_SHIFT)
            return "an unused entry has a flag, or the wrong id";
    }
    for (size_t slot = 0; slot < end && !leaf_is_open_at(leaf, end); slot++)
        if (!(leaf_tag(leaf, slot) & (TAG_TAKEN | TAG_FROZEN)))
            return "a sealed leaf has a live entry";
    return NULL;
}

static const char *check_leaf(const struct leaf *leaf, struct position low,
                              struct position high, uint64_t *count)
{
    size_t slot = 0;

    if (!same(leaf->high, high) || leaf->first != same(low, FIRST_POSITION))
        return "a leaf and its parent disagree on its range";
    if (leaf->built > MAX_LEAF_BUILT || leaf_is_filled(leaf, LEAF_SLOTS))
        return "a leaf has too many entries";
    for (; leaf_is_filled(leaf, slot); slot++) {
        struct position position = position_of(leaf, slot);

        if (precedes(position, low) || !precedes(position, high))
            return "an item is outside its leaf's range";
        if (slot < leaf->built ? position.id >= leaf->base_id
                               : position.id != leaf->base_id + slot)
            return "a new item would go before an older one";
        if (slot > 0 && slot < leaf->built &&
            !precedes(position_of(leaf, slot - 1), position))
            return "the items that a leaf was built with are out of order";
        *count += !leaf_is_taken(leaf, slot);
    }
    return check_unused(leaf, slot);
}

/* NOLINTNEXTLINE(misc-no-recursion): only as deep as the tree is high */
static const char *check_inner(const struct inner *inner, struct position low,
                               struct position high, uint64_t *count)
{
    const char *broken = NULL;

    if (!same(inner_branch(inner, 0).low, low))
        return "an inner node and its parent disagree on its range";
    for (size_t i = 0; i < inner->count && !broken; i++) {
        struct branch branch = inner_branch(inner, i);
        const struct inner *child = (struct inner *)branch.node;
        struct position end =
            i + 1 < inner->count ? inner_branch(inner, i + 1).low : high;

        if (!precedes(branch.low, end))
            broken = "separators are out of order";
        else if ((load_acquire(&inner->links[i]) & LINK_FROZEN) &&
                 load_acquire(&inner->mark) == UNMARKED)
            broken = "an unmarked node has a frozen link";
        else if (inner->height == 1)
            broken =
                check_leaf((struct leaf *)branch.node, branch.low, end, count);
        else if (child->height != inner->height - 1)
            broken = "leaves are at different depths";
        else if (child->count < INNER_SPARSE || child->count > INNER_LINKS)
            broken = "an inner node has too few children, or too many";
        else
            broken = check_inner(child, branch.low, end, count);
    }
    return broken;
}

const char *pqlf_btree_check(void *state, uint64_t *count)
{
    const struct btree *tree = state;
    const struct inner *root = as_pointer(load_acquire(&tree->root));

    *count = 0;
    if (root->count >= INNER_LINKS || root->count < (root->height > 1 ? 2 : 1))
        return "the root is full, or is one level too many";
    return check_inner(root, FIRST_POSITION, END_POSITION, count);
}
