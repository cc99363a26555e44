/*
 * static-tree: a tree of bounded counters over a stack for each key (tree.h),
 * all lock-free and with elimination during backoff (lock_free.h and
 * elimination.h), after sections 6.2, 6.4 and 6.5 of Bonnichsen's thesis,
 * Contention Resistant Non-blocking Priority Queues (2012).
 *
 * Nothing is lost or doubled, and calls that overlap nothing are exact; of
 * equal keys the newest leaves first. It is not linearizable, nor even
 * quiescently consistent: under overlap a delete or find-min may miss the
 * minimum, or report a queue empty that never was. tree.h shows how.
 *
 * A suspended thread blocks no call, but it may hide an item until it resumes.
 */
#include "lock_free.h"
#include "tree.h"

struct static_tree {
    struct tree tree;
    struct meeting meeting;
};

static inline bool push(void *meeting, struct thread *self, atomic_word *stack,
                        uint64_t value)
{
    struct stack_item *node = stack_item_new(self, value);

    if (unlikely(!node))
        return false;
    lock_free_push(meeting, self, stack, node);
    return true;
}

static const struct tree_parts parts = {lock_free_raise, push, lock_free_lower,
                                        lock_free_pop, lock_free_peek};

static void free_stack(atomic_word *stack, struct pool_cache *cache)
{
    struct stack_item *node = as_pointer(load_relaxed(stack));

    while (node) {
        struct stack_item *under = node->under;

        stack_item_free(cache, &node->retired);
        node = under;
    }
}

static void destroy(void *state, struct thread *self)
{
    struct static_tree *queue = state;
    struct pool_cache *cache = self ? &self->cache : NULL;

    pqlf_tree_destroy(&queue->tree, cache, free_stack);
    meeting_destroy(&queue->meeting, cache);
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct static_tree *queue = state;

    return tree_insert(&queue->tree, &parts, &queue->meeting, self,
                       (pq_item){key, value});
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    struct static_tree *queue = state;

    return tree_delete_min(&queue->tree, &parts, &queue->meeting, self, max_key,
                           item);
}

static pq_status find_min(void *state, struct thread *self, pq_item *item)
{
    return tree_find_min(state, &parts, self, item);
}

const struct backend pqlf_static_tree = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "static-tree",
             .summary = "a tree of counters over elimination stacks",
             .traits = PQ_LOCK_FREE | PQ_FIXED_KEYS},
    .state_size = sizeof(struct static_tree),
    .create_with = pqlf_tree_create,
    .destroy = destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = find_min,
    .check = WHEN_TESTING(pqlf_static_tree_check),
};
