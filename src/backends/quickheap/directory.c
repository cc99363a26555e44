#include "directory.h"

#include "bucket.h"
#include "draft.h"

static void splice_words(uint64_t *words, size_t count, size_t index,
                         size_t removed, const uint64_t *added,
                         size_t added_count)
{
    memmove(words + index + added_count, words + index + removed,
            (count - index - removed) * sizeof *words);
    memcpy(words + index, added, added_count * sizeof *words);
}

/* Puts a row in place of `removed` entries, and returns the new count. */
static size_t splice(uint64_t *bounds, uint64_t *links, size_t count,
                     size_t index, size_t removed, struct row added)
{
    splice_words(bounds, count, index, removed, added.bounds, added.count);
    splice_words(links, count, index, removed, added.links, added.count);
    return count - removed + added.count;
}

static void splice_spine(struct draft *draft, size_t index, size_t removed,
                         struct row added)
{
    struct work_space *space = work_space_of(draft->self);
    struct row old = draft->spine;

    /* Until its first change, a draft reads the old front's spine. */
    if (old.bounds != space->bounds)
        splice(space->bounds, space->links, 0, 0, 0, old);
    draft->spine = (struct row){
        space->bounds, space->links,
        splice(space->bounds, space->links, old.count, index, removed, added)};
}

void pqlf_directory_splice(struct draft *draft, size_t index, size_t removed,
                           const struct pieces *pieces)
{
    splice_spine(draft, index, removed, ROW_OF(pieces));
}

static void release_node(struct pool_cache *cache, struct retired_node *node)
{
    pool_free(cache, node, sizeof(struct node));
}

/* Recurses once for each level. */
void pqlf_directory_destroy(struct row spine, struct pool_cache *cache)
{
    for (size_t i = 0; i < spine.count; i++) {
        struct retired_node *target = link_target(spine.links[i]);

        if (link_height(spine.links[i]) != 0)
            pqlf_directory_destroy(ROW_OF((struct node *)target), cache);
        target->release(cache, target);
    }
}

/* A node of the old directory that the draft will do without, or NULL. */
static const struct node *take_node(struct draft *draft, uint64_t link)
{
    struct node *node = link_target(link);

    if (!draft_protect(draft, node))
        return NULL;
    draft_drop(draft, &node->retired, sizeof *node);
    return node;
}

bool pqlf_directory_open(struct draft *draft)
{
    const struct row *spine = &draft->spine;

    while (link_height(spine->links[0]) != 0) {
        const struct node *node = take_node(draft, spine->links[0]);

        if (!node)
            return false;
        splice_spine(draft, 0, 1, ROW_OF(node));
    }
    return true;
}

/* Shares a row out evenly among as few new nodes as can hold it. */
static bool make_nodes(struct draft *draft, struct row row,
                       struct pieces *nodes)
{
    size_t height = link_height(row.links[0]) + 1;

    nodes->count = (row.count + FANOUT - 1) / FANOUT;
    for (size_t i = 0; i < nodes->count; i++) {
        size_t from = row.count * i / nodes->count;
        struct node *node = height < LEVELS
                                ? pool_alloc(&draft->self->cache, sizeof *node)
                                : NULL;

        if (!node)
            return draft_fail(draft, DRAFT_NO_MEMORY);
        node->retired.release = release_node;
        node->count = row.count * (i + 1) / nodes->count - from;
        memcpy(node->bounds, row.bounds + from, node->count * sizeof(uint64_t));
        memcpy(node->links, row.links + from, node->count * sizeof(uint64_t));
        pad_bounds(node->bounds, node->count, FANOUT);
        draft_own(draft, &node->retired);
        nodes->bounds[i] = node->bounds[0];
        nodes->links[i] = make_link(node, height, 0);
    }
    return true;
}

bool pqlf_directory_pack(struct draft *draft)
{
    const struct row *spine = &draft->spine;

    for (size_t start = 0; start + FANOUT < spine->count;) {
        size_t height = link_height(spine->links[start]);
        size_t end = start + 1;

        while (end < spine->count && link_height(spine->links[end]) == height)
            end++;
        if (end - start > FANOUT) {
            /* Half stay, so that the next refills need not open the node. */
            size_t from = start + FANOUT / 2;
            struct row row = {spine->bounds + from, spine->links + from,
                              end - from};
            struct pieces nodes;

            if (!make_nodes(draft, row, &nodes))
                return false;
            pqlf_directory_splice(draft, from, row.count, &nodes);
            end = from;
        }
        start = end;
    }
    return true;
}

/* A change to one row: the pieces go in place of `removed` entries. */
struct edit {
    size_t index;
    size_t removed;
    struct pieces pieces;
    enum position position;
    size_t looks_left; /* near the start */
};

/* A private copy of a node's entries. The next level down takes the hazard. */
struct children {
    size_t count;
    uint64_t bounds[FANOUT + MAX_PIECES];
    uint64_t links[FANOUT + MAX_PIECES];
};

_Static_assert(FANOUT / 2 <= MAX_PIECES,
               "a short node's entries fit as pieces");

static void splice_children(struct children *children, size_t index,
                            size_t removed, struct row added)
{
    children->count = splice(children->bounds, children->links, children->count,
                             index, removed, added);
}

static bool has_height(struct row row, size_t index, size_t height)
{
    return index < row.count && link_height(row.links[index]) == height;
}

/*
 * Makes the edit that gives the row's node at `index` these children. If they
 * are too few they join a neighbour's. Only in the spine can there be none, and
 * there they stand for themselves.
 */
static bool regroup(struct draft *draft, struct row row, size_t index,
                    struct children *children, struct edit *edit)
{
    size_t height = link_height(row.links[index]);
    size_t other = has_height(row, index + 1, height) ? index + 1 : index - 1;

    edit->index = index;
    edit->removed = 1;
    if (children->count >= FANOUT / 2)
        return make_nodes(draft, ROW_OF(children), &edit->pieces);
    if (!has_height(row, other, height)) {
        edit->pieces.count = splice(edit->pieces.bounds, edit->pieces.links, 0,
                                    0, 0, ROW_OF(children));
        return true;
    }

    const struct node *neighbour = take_node(draft, row.links[other]);

    if (!neighbour)
        return false;
    splice_children(children, other < index ? 0 : children->count, 0,
                    ROW_OF(neighbour));
    edit->index = min_size(index, other);
    edit->removed = 2;
    return make_nodes(draft, ROW_OF(children), &edit->pieces);
}

static bool row_has_at(struct row row, size_t index, const struct pieces *old)
{
    for (size_t i = 0; i < old->count; i++)
        if (index + i >= row.count || row.links[index + i] != old->links[i] ||
            row.bounds[index + i] != old->bounds[i])
            return false;
    return true;
}

static bool edit_row(struct draft *draft, struct row row,
                     const struct pieces *old, struct edit *edit);

/* The same as edit_row, for one of its entries. */
static bool edit_entry(struct draft *draft, struct row row, size_t index,
                       const struct pieces *old, struct edit *edit)
{
    struct node *node = link_target(row.links[index]);
    struct children children;

    if (link_height(row.links[index]) == 0) {
        edit->index = index;
        edit->removed = old->count;
        return row_has_at(row, index, old) ||
               draft_fail(draft, DRAFT_BUCKET_GONE);
    }
    if (!draft_protect(draft, node))
        return false;
    children.count = 0;
    splice_children(&children, 0, 0, ROW_OF(node));
    if (!edit_row(draft, ROW_OF(&children), old, edit))
        return false;
    draft_drop(draft, &node->retired, sizeof *node);
    splice_children(&children, edit->index, edit->removed,
                    ROW_OF(&edit->pieces));
    return regroup(draft, row, index, &children, edit);
}

static bool edit_from_left(struct draft *draft, struct row row,
                           const struct pieces *old, struct edit *edit)
{
    uint64_t bound = old->bounds[0];

    for (size_t index = 0; index < row.count && row.bounds[index] <= bound &&
                           edit->looks_left != 0;
         index++) {
        if (index + 1 < row.count && row.bounds[index + 1] < bound)
            continue;
        if (edit_entry(draft, row, index, old, edit))
            return true;
        if (draft->fault != DRAFT_BUCKET_GONE)
            return false;
        edit->looks_left -= edit->looks_left != 0;
    }
    return draft_fail(draft, DRAFT_BUCKET_GONE);
}

/*
 * Finds the old buckets under the row, and turns the edit's pieces, which
 * replace them, into an edit of the row. Recurses once for each level.
 */
static bool edit_row(struct draft *draft, struct row row,
                     const struct pieces *old, struct edit *edit)
{
    uint64_t bound = old->bounds[0];

    /* Many buckets may have that bound. */
    if (edit->position == NEAR_THE_START)
        return edit_from_left(draft, row, old, edit);
    for (size_t index = row.count; index-- > 0;) {
        if (row.bounds[index] > bound)
            continue;
        if (edit_entry(draft, row, index, old, edit))
            return true;
        if (draft->fault != DRAFT_BUCKET_GONE || row.bounds[index] < bound ||
            edit->position == LAST_OF_ITS_BOUND)
            return false;
    }
    return draft_fail(draft, DRAFT_BUCKET_GONE);
}

bool pqlf_directory_replace(struct draft *draft, const struct pieces *old,
                            const struct pieces *pieces, enum position position)
{
    struct edit edit = {.pieces = *pieces,
                        .position = position,
                        .looks_left = (size_t)2 * FANOUT};

    if (!edit_row(draft, draft->spine, old, &edit))
        return false;
    pqlf_directory_splice(draft, edit.index, edit.removed, &edit.pieces);
    return true;
}
