/*
 * Splits and merges. Each replaces a marked parent and one or two of its
 * children. All that is copied is frozen first, so every helper builds the same
 * thing, and the one whose CAS installs its copy retires the old nodes.
 */
#include "btree.h"

/* The children of the inner nodes to be built. */
struct row {
    size_t count;
    struct branch branches[INNER_LINKS + INNER_SPARSE];
};

/* One helper's attempt at the rebalancing that a mark asks for. */
struct attempt {
    struct thread *self;
    atomic_word *link;
    struct inner *parent;

    /* The children to be replaced: neighbours, from the index `start` on. */
    size_t start;
    size_t old_count;
    struct branch old[2];

    /*
     * The new nodes: at most two children, the halves of a root, and a root
     * above those.
     */
    size_t made_count;
    struct retired_node *made[5];
};

static void release_inner(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, sizeof(struct inner));
}

static struct inner *build(struct thread *self, const struct branch *branches,
                           size_t count, uint32_t height)
{
    struct inner *inner = pool_alloc(&self->cache, sizeof *inner);

    if (!inner)
        return NULL;
    inner->retired.release = release_inner;
    inner->mark = UNMARKED;
    inner->count = (uint32_t)count;
    inner->height = height;
    for (size_t i = 0; i < count; i++) {
        inner->keys[i] = branches[i].low.key;
        inner->ids[i] = branches[i].low.id;
        inner->links[i] = (uintptr_t)branches[i].node;
    }
    for (size_t i = count; i < INNER_KEYS; i++)
        inner->keys[i] = UINT64_MAX;
    return inner;
}

struct inner *pqlf_btree_empty_root(struct thread *self)
{
    struct leaf *leaf = pqlf_btree_lone_leaf(self);

    if (!leaf)
        return NULL;

    struct inner *root =
        build(self, &(struct branch){FIRST_POSITION, &leaf->retired}, 1, 1);

    if (!root)
        leaf->retired.release(&self->cache, &leaf->retired);
    return root;
}

/*
 * Keeps the links of a marked node from changing. Links to leaves never change,
 * so they need no flag.
 */
static void freeze_links(struct inner *inner)
{
    if (inner->height == 1)
        return;
    for (size_t i = 0; i < inner->count; i++)
        fetch_or_seq_cst(&inner->links[i], LINK_FROZEN);
}

/*
 * Protects a child and freezes it. Returns false if the parent is gone, or has
 * to wait for the replacement of the node above it.
 */
static bool freeze_child(const struct attempt *attempt, size_t index,
                         size_t hazard)
{
    struct retired_node *child = inner_branch(attempt->parent, index).node;

    hazard_publish(attempt->self, hazard, child);
    if (load_seq_cst(attempt->link) != (uintptr_t)attempt->parent)
        return false;
    if (attempt->parent->height == 1) {
        pqlf_btree_freeze_leaf((struct leaf *)child);
    } else {
        cas_seq_cst(&((struct inner *)child)->mark, UNMARKED, MARK_FROZEN);
        freeze_links((struct inner *)child);
    }
    return true;
}

static bool needs_sibling(const struct inner *parent, size_t index)
{
    const struct retired_node *child = inner_branch(parent, index).node;

    if (parent->height > 1)
        return ((const struct inner *)child)->count <= INNER_SPARSE;
    return leaf_is_sparse((const struct leaf *)child);
}

static bool freeze_children(struct attempt *attempt, size_t index)
{
    const struct inner *parent = attempt->parent;

    attempt->start = index;
    attempt->old_count = 1;
    if (!freeze_child(attempt, index, HAZARD_CHILD))
        return false;
    if (needs_sibling(parent, index)) {
        size_t sibling = index > 0 ? index - 1 : 1;

        if (!freeze_child(attempt, sibling, HAZARD_SIBLING))
            return false;
        attempt->start = min_size(index, sibling);
        attempt->old_count = 2;
    }
    for (size_t i = 0; i < attempt->old_count; i++)
        attempt->old[i] = inner_branch(parent, attempt->start + i);
    return true;
}

static void row_add(struct row *row, const struct inner *inner, size_t begin,
                    size_t end)
{
    struct branch *next = &row->branches[row->count];

    for (size_t i = begin; i < end; i++)
        *next++ = inner_branch(inner, i);
    row->count += end - begin;
}

/* Distributes a row over one or two new nodes. Returns how many, or 0. */
static size_t distribute(struct attempt *attempt, const struct row *row,
                         size_t max_links, uint32_t height,
                         struct branch *fresh)
{
    size_t parts = row->count > max_links ? 2 : 1;
    size_t cuts[] = {0, row->count / parts, row->count};

    for (size_t i = 0; i < parts; i++) {
        const struct branch *branches = &row->branches[cuts[i]];
        struct inner *inner =
            build(attempt->self, branches, cuts[i + 1] - cuts[i], height);

        if (!inner)
            return 0;
        attempt->made[attempt->made_count++] = &inner->retired;
        fresh[i] = (struct branch){branches->low, &inner->retired};
    }
    return parts;
}

/* Builds the new children. Returns how many, or 0 if memory has run out. */
static size_t copy_children(struct attempt *attempt, struct branch *fresh)
{
    if (attempt->parent->height == 1) {
        size_t count = pqlf_btree_copy_leaves(attempt->self, attempt->old,
                                              attempt->old_count, fresh);

        for (size_t i = 0; i < count; i++)
            attempt->made[attempt->made_count++] = fresh[i].node;
        return count;
    }

    struct row row;

    row.count = 0;
    for (size_t i = 0; i < attempt->old_count; i++) {
        const struct inner *child = (struct inner *)attempt->old[i].node;

        row_add(&row, child, 0, child->count);
    }
    return distribute(attempt, &row, MAX_INNER_BUILT,
                      attempt->parent->height - 1, fresh);
}

/*
 * Builds the node that takes the parent's place, or returns NULL for lack of
 * memory. Only here does the tree's height change.
 */
static struct retired_node *copy_parent(struct attempt *attempt, bool is_root)
{
    const struct inner *parent = attempt->parent;
    struct row row;

    row.count = 0;
    row_add(&row, parent, 0, attempt->start);

    size_t children = copy_children(attempt, &row.branches[row.count]);

    if (children == 0)
        return NULL;
    row.count += children;
    row_add(&row, parent, attempt->start + attempt->old_count, parent->count);
    if (is_root && row.count == 1 && parent->height > 1)
        return row.branches[0].node;

    struct row above;
    size_t max_links = is_root ? INNER_LINKS - 1 : INNER_LINKS;

    above.count =
        distribute(attempt, &row, max_links, parent->height, above.branches);
    if (above.count < 2)
        return above.count == 1 ? above.branches[0].node : NULL;

    struct branch root;

    return distribute(attempt, &above, 2, parent->height + 1, &root) ? root.node
                                                                     : NULL;
}

static void retire_old(const struct attempt *attempt)
{
    size_t child_size = attempt->parent->height == 1 ? sizeof(struct leaf)
                                                     : sizeof(struct inner);

    for (size_t i = 0; i < attempt->old_count; i++)
        pqlf_hazard_retire(attempt->self, attempt->old[i].node, child_size);
    pqlf_hazard_retire(attempt->self, &attempt->parent->retired,
                       sizeof(struct inner));
}

bool pqlf_btree_rebalance(struct btree *tree, struct thread *self,
                          const struct path *path)
{
    struct inner *parent = path->parent;
    struct attempt attempt = {
        .self = self, .link = path->link, .parent = parent};

    cas_seq_cst(&parent->mark, UNMARKED, MARK_CHILD + path->index);

    uint64_t mark = load_seq_cst(&parent->mark);

    if (mark == MARK_FROZEN)
        return true;
    freeze_links(parent);
    if (!freeze_children(&attempt, (size_t)(mark - MARK_CHILD)))
        return true;

    struct retired_node *copy =
        copy_parent(&attempt, path->link == &tree->root);

    if (copy && cas_seq_cst(path->link, (uintptr_t)parent, (uintptr_t)copy)) {
        retire_old(&attempt);
        return true;
    }
    /*
     * No entry of `made` is NULL. The analyser thinks otherwise, because it
     * supposes that the parent's height can change.
     */
    for (size_t i = 0; i < attempt.made_count; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference) */
        attempt.made[i]->release(&self->cache, attempt.made[i]);
    if (copy)
        pqlf_backoff_fail(&self->backoff);
    return copy != NULL;
}
