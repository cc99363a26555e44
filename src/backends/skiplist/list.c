/* Searching, linking and unlinking. */
#include "list.h"

#include "core/random.h"
#include "core/roster.h"
#include "testing/hooks.h"

/* The paper gives the backoff's shape, but no figures. Times are in ns. */
#define FAILURES_WITHOUT_BACKOFF 1
#define BACKOFF_PER_THREAD 256
#define MAX_BACKOFF 32768

static size_t node_size(size_t height)
{
    return sizeof(struct node) + height * sizeof(atomic_word);
}

static unsigned random_height(struct thread *self)
{
    uint32_t draw =
        random_below(&self->random, 1u << LEVEL_BITS * (MAX_LEVELS - 1));

    /* Each LEVEL_BITS of leading zeros is one more level. */
    return 1 + ((unsigned)__builtin_clz(2 * draw + 1) -
                (31 - LEVEL_BITS * (MAX_LEVELS - 1))) /
                   LEVEL_BITS;
}

static uint64_t first_state(size_t height, bool timed)
{
    if (timed)
        return BUILDING;
    return (pqlf_counter_start() & PAIR_STATE) | (height > 1 ? BUILDING : 0);
}

struct node *pqlf_skiplist_new_node(struct skiplist *list, struct thread *self,
                                    pq_item item, bool timed)
{
    uint64_t tallest = load_seq_cst(&list->height);
    size_t height = (size_t)min_word(random_height(self), tallest + 1);
    struct node *node = pool_alloc(&self->cache, node_size(height));

    if (unlikely(!node))
        return NULL;
    /* If this fails, another thread has raised it at least as far. */
    if (unlikely(height > tallest))
        cas_seq_cst(&list->height, tallest, height);
    *node = (struct node){
        .retired.release = pqlf_skiplist_free_node,
        .state_and_value = {first_state(height, timed), item.value},
        .key = item.key,
        .height = height & 31,
        .timed = timed};
    return node;
}

void pqlf_skiplist_free_node(struct pool_cache *cache,
                             struct retired_node *block)
{
    struct node *node = (struct node *)block;

    pool_free(cache, node, node_size(node->height));
}

pq_status pqlf_skiplist_create(void *state, struct thread *self)
{
    struct skiplist *list = state;

    (void)self;
    list->height = 1;
    list->clock = TICK * pqlf_counter_start();
    return PQ_OK;
}

void pqlf_skiplist_destroy(void *state, struct thread *self)
{
    struct skiplist *list = state;
    struct node *node = as_pointer(load_relaxed(&list->head[0]));

    while (node) {
        struct node *next = as_pointer(load_relaxed(&node->next[0]));

        pqlf_skiplist_free_node(self ? &self->cache : NULL, &node->retired);
        node = next;
    }
}

static ALWAYS_INLINE bool descend(struct skiplist *list, struct thread *self,
                                  struct position position, unsigned bottom,
                                  struct path *path)
{
    unsigned height = (unsigned)load_seq_cst(&list->height);
    struct cursor cursor = {list->head, NULL,
                            HAZARD_FIRST_PAIR + 2 * (KEPT_LEVELS - 1)};

    path->end = (unsigned)min_size(height, bottom + KEPT_LEVELS);
    for (unsigned level = height; level-- > bottom;) {
        /* Where the level above stopped, if its hazard still protects it. */
        const struct node *stop = NULL;

        if (level - bottom < KEPT_LEVELS - 1) {
            cursor.hazard = HAZARD_FIRST_PAIR + 2 * (size_t)(level - bottom);
            stop = cursor.node;
        }
        for (;; cursor_pass(&cursor)) {
            if (!cursor_read(&cursor, self, level, stop))
                return false;
            if (!cursor.node || !precedes(cursor.node, position))
                break;
        }
        path->at[level] = cursor;
    }
    return true;
}

void pqlf_skiplist_back_off(struct thread *self, unsigned failures)
{
    if (failures <= FAILURES_WITHOUT_BACKOFF)
        return;

    uint64_t window = (uint64_t)BACKOFF_PER_THREAD * pqlf_roster_watched()
                      << min_size(failures - FAILURES_WITHOUT_BACKOFF, 16);

    pqlf_os_spin(
        random_below(&self->random, (uint32_t)min_word(window, MAX_BACKOFF)));
}

void pqlf_skiplist_search(struct skiplist *list, struct thread *self,
                          struct position position, unsigned bottom,
                          struct path *path)
{
    for (unsigned failures = 0; !descend(list, self, position, bottom, path);)
        pqlf_skiplist_back_off(self, ++failures);
}

/* The quick way out for a node that is first on all of its levels. */
static bool unlink_from_head(struct skiplist *list, struct node *node)
{
    for (unsigned level = node->height; level-- > 0;)
        if (!cas_seq_cst(&list->head[level], (uintptr_t)node,
                         load_seq_cst(&node->next[level]) & ~MARK))
            return false;
    return true;
}

/*
 * Unlinks and retires a node. Of its inserter and its deleter, only the one
 * that finishes later calls this.
 */
static void dispose(struct skiplist *list, struct thread *self,
                    struct node *node)
{
    struct path path;

    mark_links(node);
    if (!unlink_from_head(list, node))
        pqlf_skiplist_search(list, self, position_of(node), 0, &path);
    pqlf_hazard_retire(self, &node->retired, node_size(node->height));
}

bool pqlf_skiplist_take(struct skiplist *list, struct thread *self,
                        struct node *node, uint64_t word)
{
    if (unlikely(
            !cas_seq_cst(&node->state_and_value.first, word, word | DELETED)))
        return false;
    if (unlikely(word & BUILDING))
        mark_links(node);
    else
        dispose(list, self, node);
    return true;
}

/* Returns false if the node was marked before the level could be linked. */
static bool link_level(struct skiplist *list, struct thread *self,
                       struct node *node, unsigned level, struct path *path)
{
    const struct cursor *gap = &path->at[level];
    /* A gap found by key alone may lie before a deleted node of that key. */
    bool usable = level < path->end &&
                  !(gap->node && precedes(gap->node, position_of(node)));

    for (unsigned failures = 0;; usable = false) {
        if (!usable)
            pqlf_skiplist_search(list, self, position_of(node), level, path);

        uint64_t next = load_seq_cst(&node->next[level]);
        uint64_t wanted = (uintptr_t)gap->node;

        if (next & MARK)
            return false;
        if (next != wanted && !cas_seq_cst(&node->next[level], next, wanted))
            return false;
        if (cas_seq_cst(&gap->links[level], wanted, (uintptr_t)node))
            return true;
        pqlf_skiplist_back_off(self, ++failures);
    }
}

/*
 * Links the upper levels, stamps a timed node, and lets go of it. If it has
 * been deleted meanwhile, this disposes of it.
 */
static void build(struct skiplist *list, struct thread *self, struct node *node,
                  struct path *path)
{
    unsigned level = 1;

    while (level < node->height && link_level(list, self, node, level, path))
        level++;
    /* unstamped -> stamped. A loser's item was replaced, with a new stamp. */
    if (node->timed &&
        cas_seq_cst(&node->state_and_value.first, BUILDING, draw_stamp(list)))
        return;
    if (fetch_add_seq_cst(&node->state_and_value.first, -BUILDING) & DELETED)
        dispose(list, self, node);
}

bool pqlf_skiplist_link(struct skiplist *list, struct thread *self,
                        struct node *node, struct path *path)
{
    const struct cursor *gap = &path->at[0];
    unsigned height = node->height;
    bool building = node->state_and_value.first & BUILDING;

    node->sequence = 0;
    /* A list has a level at least, so every search fills the gap in. */
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult) */
    if (gap->links != list->head) {
        const struct node *before = container_of(gap->links, struct node, next);

        if (before->key == node->key)
            node->sequence = before->sequence + 1;
    }
    for (unsigned level = 0; level < height; level++)
        node->next[level] =
            level < path->end ? (uintptr_t)path->at[level].node : 0;
    if (!cas_seq_cst(&gap->links[0], (uintptr_t)gap->node, (uintptr_t)node))
        return false;
    if (building)
        build(list, self, node, path);
    return true;
}

void pqlf_skiplist_append(struct skiplist *list, struct thread *self,
                          struct node *node)
{
    struct position after_key = {node->key, UINT64_MAX, 0};
    struct path path;

    for (unsigned failures = 0;; pqlf_skiplist_back_off(self, ++failures)) {
        pqlf_skiplist_search(list, self, after_key, 0, &path);
        if (pqlf_skiplist_link(list, self, node, &path))
            return;
    }
}
