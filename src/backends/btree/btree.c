/*
 * btree: the lock-free B-tree of Bonnichsen (Contention Resistant Non-blocking
 * Priority Queues, 2012, chapter 7). An insert or a delete is one CAS on one
 * entry of an unordered leaf. To split or merge a leaf, its entries are frozen
 * one by one, and it is replaced.
 *
 *   root -> [ 0          40 ]                                   inner.h
 *           [ 0   12 ]   [ 40   77 ]
 *           [5 3] [17 12] [41 40] [90 77 80]                    leaf.h, scan.h
 *
 * Items are ordered by key and then by an id, so a run of equal keys can span
 * leaves and keeps its order of arrival. A leaf's range never changes. An
 * inner node is marked before it leaves the tree, so one that has no mark is in
 * the tree now, and so are its children. That is how a descent validates its
 * hazards.
 *
 * To rebalance a node, a thread writes its index in the parent's mark, freezes
 * the parent's links, the node and perhaps a sibling, and swaps in a copy of
 * the parent (rebalance.c). The mark says all that a helper needs. A descent
 * helps every mark that it meets, and rebalances full and sparse inner nodes
 * before it enters them, so a parent can always gain or lose a child. A
 * rebalancing is dropped only for one higher up that succeeds, and a tree that
 * no call changes needs only so many. So the queue is lock-free.
 *
 * Linearization points. A scan's instant is its load of the leaf's end or, if
 * the leaf was replaced before that, the leaf's last moment in the tree. The
 * scan has seen every item that the leaf had then.
 *
 *   insert      The CAS that claims its entry.
 *   remove      The CAS that takes its entry.
 *   find-min    The instant of its last scan. It then reads the tag again, to
 *               know that the item was still there.
 *   delete      The instant of its last scan or, if later, just after the point
 *               of the last find-min to return its item. The CAS shows that the
 *               item was there at both times, and at both it was the smallest
 *               in the range. No other result depends on its being there
 *               afterwards, so a smaller item may arrive before the CAS.
 *   PQ_EMPTY    The instant of the last scan.
 *
 * Departures from the thesis, each with what goes wrong as printed:
 *
 * - An entry is used once, and inserts fill them in order; the thesis frees an
 *   entry for reuse (7.5). In (free, 9, free) a delete reads the first entry.
 *   Inserts put 1 there, and then 5 in the third. The delete returns 5, which
 *   was never the minimum. In (free, 1) it reads the first entry, 5 goes there,
 *   another delete takes 1, and it finds the leaf empty, which it never was.
 *   So a leaf whose entries are used up is rebuilt, however few items it has.
 * - A call that meets a frozen entry starts again after it has rebalanced.
 *   Listing 36 goes on to its CAS: a split freezes 1 and copies it, a delete
 *   helps and then takes 1 from the dead leaf, and the next takes the copy.
 * - A search that goes on to the next leaf looks back. Otherwise a delete finds
 *   the first leaf empty, 1 goes there and then 50 into the second, and the
 *   delete returns 50.
 * - Ids break ties, where the thesis uses values (7.3.2). Insert one pair more
 *   often than a leaf has entries, and no separator can divide the copies.
 * - A key and a value have 64 bits each, so the flags are in a third word, and
 *   an insert's CAS names its item but does not hold it. The thesis fits all in
 *   one word, with 31 and 32 bits, and reserves key 0 (7.4.1).
 * - The grandparent gets no mark (7.6). That mark holds 32 bits of the parent's
 *   address, so it misnames any node above 4 GiB. Here a frozen link makes the
 *   swap fail instead, so no mark is ever cleared and none holds a pointer.
 * - Hazards rotate and each is fenced. Listing 37 shifts three and writes the
 *   child to a fourth, so two levels down nothing protects the parent: another
 *   thread replaces and frees it, and the descent reads its mark.
 *
 * Two more only save time. A new leaf's items are sorted, not just parted at
 * the median (7.8.3.2), so a scan stops at the first of them that is left. And
 * freezing skips the taken entries and those beyond the end, which cannot
 * change.
 */
#include "btree.h"

#include "backend.h"

enum descent { ARRIVED, LINK_CHANGED, MUST_REBALANCE };

static ALWAYS_INLINE void prefetch(const char *node, size_t begin, size_t end)
{
    for (size_t offset = begin; offset < end; offset += 64)
        __builtin_prefetch(node + offset);
}

/*
 * In a leaf, an insert needs the first cache line and the appended pairs, which
 * are usually in the upper half.
 */
static ALWAYS_INLINE void prefetch_child(const void *child, bool is_leaf)
{
    __builtin_prefetch(child);
    if (is_leaf)
        prefetch(child, offsetof(struct leaf, pairs[LEAF_SLOTS / 2]) / 64 * 64,
                 offsetof(struct leaf, tags));
    else
        prefetch(child, 64, offsetof(struct inner, ids));
}

/*
 * One try at finding the leaf for a position. After MUST_REBALANCE, the path
 * says where to rebalance.
 */
static ALWAYS_INLINE enum descent descend(struct btree *tree,
                                          struct thread *self,
                                          struct position position,
                                          struct path *path)
{
    bool leftmost = position.key == 0 && position.id == 0;
    size_t ring =
        HAZARD_RING + (leftmost ? HAZARD_LEFTMOST_RING - HAZARD_RING : 0);
    atomic_word *link = &tree->root;
    uint64_t child = load_seq_cst(link);

    if (hazard_publish(self, ring, as_pointer(child)) &&
        load_seq_cst(link) != child)
        return LINK_CHANGED;
    for (size_t depth = 1;; depth++) {
        struct inner *node = as_pointer(child);

        path->link = link;
        path->parent = node;
        path->index = inner_search(node, position);
        link = &node->links[path->index];
        child = load_seq_cst(link);
        if (!leftmost)
            prefetch_child(as_pointer(child), node->height == 1);
        hazard_publish(self, ring + depth % RING_HAZARDS, as_pointer(child));
        if (unlikely(load_seq_cst(link) != child))
            return LINK_CHANGED;
        if (unlikely(load_seq_cst(&node->mark) != UNMARKED))
            return MUST_REBALANCE;
        if (node->height == 1) {
            path->leaf = as_pointer(child);
            return ARRIVED;
        }
        node = as_pointer(child);
        if (unlikely(!inner_has_slack(node) ||
                     load_seq_cst(&node->mark) == MARK_FROZEN))
            return MUST_REBALANCE;
    }
}

/* Finds the leaf for a position. Returns false if memory has run out. */
static ALWAYS_INLINE bool find_leaf(struct btree *tree, struct thread *self,
                                    struct position position, struct path *path)
{
    for (;;) {
        enum descent descent = descend(tree, self, position, path);

        if (likely(descent == ARRIVED))
            return true;
        if (descent == MUST_REBALANCE &&
            !pqlf_btree_rebalance(tree, self, path))
            return false;
    }
}

static pq_status replace_leaf(struct btree *tree, struct thread *self,
                              const struct path *path)
{
    return pqlf_btree_rebalance(tree, self, path) ? RETRY : PQ_ENOMEM;
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct path path;

    while (find_leaf(state, self, (struct position){key, NEWEST_ID}, &path)) {
        if (likely(leaf_append(path.leaf, self, (pq_item){key, value}))) {
            backoff_succeed(&self->backoff);
            return PQ_OK;
        }
        if (!pqlf_btree_rebalance(state, self, &path))
            break;
    }
    return PQ_ENOMEM;
}

/*
 * Merges a sparse leaf away, and descends again, which merges any inner node
 * that this has left sparse. Without memory, this is left to later calls.
 */
static void shrink(struct btree *tree, struct thread *self,
                   struct position position, struct path *path)
{
    while (pqlf_btree_rebalance(tree, self, path) &&
           find_leaf(tree, self, position, path) && leaf_is_sparse(path->leaf))
        continue;
}

/* Takes an item from the leaf at that position, if its entry is still live. */
static ALWAYS_INLINE pq_status take(struct btree *tree, struct thread *self,
                                    struct position position, struct path *path,
                                    size_t slot)
{
    if (unlikely(!leaf_take(path->leaf, slot))) {
        if (!leaf_is_taken(path->leaf, slot))
            return replace_leaf(tree, self, path);
        pqlf_backoff_fail(&self->backoff);
        return RETRY;
    }
    backoff_succeed(&self->backoff);
    if (unlikely(leaf_is_sparse(path->leaf)))
        shrink(tree, self, position, path);
    return PQ_OK;
}

/* A search for the smallest item in a range of keys. */
struct query {
    uint64_t min_key;
    uint64_t max_key;
    bool takes;
    pq_item *item;
};

/* Ends a query, given the first item that is not below its range. */
static ALWAYS_INLINE pq_status answer(struct btree *tree, struct thread *self,
                                      struct query query,
                                      struct position position,
                                      struct path *path, struct scan scan)
{
    pq_item item = {scan.key, leaf_value(path->leaf, scan.best)};
    pq_status status = PQ_OK;

    if (item.key > query.max_key)
        return PQ_EMPTY;
    if (query.takes)
        status = take(tree, self, position, path, scan.best);
    else if (unlikely(leaf_is_taken(path->leaf, scan.best)))
        status = RETRY;
    if (likely(status == PQ_OK))
        *query.item = item;
    return status;
}

/*
 * Goes on from a leaf that has only lower keys. An insert may land there at any
 * time, so its end is read again after the scan of the next leaf: if it is
 * still unused, that scan speaks for both. An empty leaf is merged, never
 * passed, so two are enough.
 */
static pq_status look_beyond(struct btree *tree, struct thread *self,
                             struct query query, struct path *path, size_t end)
{
    const struct leaf *passed = path->leaf;
    struct position position = passed->high;

    hazard_publish(self, HAZARD_PASSED, passed);
    if (!leaf_is_open_at(passed, end))
        return leaf_is_filled(passed, end) ? RETRY
                                           : replace_leaf(tree, self, path);
    if (!find_leaf(tree, self, position, path))
        return PQ_ENOMEM;

    struct scan scan = leaf_smallest(path->leaf, 0);

    if (scan.best == NO_SLOT)
        return replace_leaf(tree, self, path);
    if (unlikely(!leaf_is_open_at(passed, end)))
        return RETRY;
    return answer(tree, self, query, position, path, scan);
}

static ALWAYS_INLINE pq_status try_query(struct btree *tree,
                                         struct thread *self,
                                         struct query query)
{
    struct position position = {query.min_key, 0};
    struct path path;

    if (unlikely(!find_leaf(tree, self, position, &path)))
        return PQ_ENOMEM;

    struct scan scan = leaf_smallest(path.leaf, query.min_key);

    if (likely(scan.best != NO_SLOT))
        return answer(tree, self, query, position, &path, scan);
    if (leaf_ends_search(path.leaf, query.max_key))
        return PQ_EMPTY;
    return look_beyond(tree, self, query, &path, scan.end);
}

static ALWAYS_INLINE pq_status run_query(struct btree *tree,
                                         struct thread *self,
                                         struct query query)
{
    pq_status status;

    do
        status = try_query(tree, self, query);
    while (unlikely(status == RETRY));
    return status;
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    return run_query(state, self, (struct query){0, max_key, true, item});
}

static pq_status delete_in_range(void *state, struct thread *self,
                                 uint64_t min_key, uint64_t max_key,
                                 pq_item *item)
{
    return run_query(state, self, (struct query){min_key, max_key, true, item});
}

static pq_status find_min(void *state, struct thread *self, pq_item *item)
{
    return run_query(state, self, (struct query){0, UINT64_MAX, false, item});
}

/*
 * Walks the run of equal keys. Items keep their positions and new ones join at
 * the end of the run, so none gets behind the walk: if the last leaf has no
 * match, the queue had none at the instant of that leaf's scan.
 */
static pq_status remove_item(void *tree, struct thread *self, uint64_t key,
                             uint64_t value)
{
    struct position position = {key, 0};
    pq_status status = RETRY;
    struct path path;

    while (status == RETRY) {
        if (!find_leaf(tree, self, position, &path))
            return PQ_ENOMEM;

        size_t slot = leaf_match(path.leaf, (pq_item){key, value});

        if (slot != NO_SLOT)
            status = take(tree, self, position, &path, slot);
        else if (leaf_ends_search(path.leaf, key))
            status = PQ_EMPTY;
        else
            position = path.leaf->high;
    }
    return status;
}

static pq_status create(void *state, struct thread *self)
{
    struct btree *tree = state;

    tree->root = (uintptr_t)pqlf_btree_empty_root(self);
    return tree->root ? PQ_OK : PQ_ENOMEM;
}

/* NOLINTNEXTLINE(misc-no-recursion): only as deep as the tree is high */
static void free_subtree(struct pool_cache *cache, struct retired_node *node,
                         uint32_t height)
{
    const struct inner *inner = (struct inner *)node;

    for (size_t i = 0; height > 0 && i < inner->count; i++)
        free_subtree(cache, inner_branch(inner, i).node, height - 1);
    node->release(cache, node);
}

static void destroy(void *state, struct thread *self)
{
    struct btree *tree = state;
    struct inner *root = as_pointer(load_acquire(&tree->root));

    free_subtree(self ? &self->cache : NULL, &root->retired, root->height);
}

const struct backend pqlf_btree = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "btree",
             .summary = "a lock-free B-tree with unordered leaves",
             .traits =
                 PQ_LINEARIZABLE | PQ_LOCK_FREE | PQ_FIFO_TIES | PQ_KEYED},
    .state_size = sizeof(struct btree),
    .create = create,
    .destroy = destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = find_min,
    .delete_in_range = delete_in_range,
    .remove = remove_item,
    .check = WHEN_TESTING(pqlf_btree_check),
};
