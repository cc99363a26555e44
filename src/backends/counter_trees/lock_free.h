/*
 * Lock-free bounded counters, and stacks (Treiber, Systems Programming: Coping
 * with Parallelism, 1986). Both are linearizable.
 *
 * A try_ function makes one attempt, and returns false if it lost a race. The
 * others repeat that, and back off with elimination (elimination.h).
 *
 * Section 6.4.2 of Bonnichsen's thesis (2012) tags the top, and keeps nodes in
 * each thread's free list for good. Ours go back to the pool, and then a tag is
 * not enough: A reads the top, B pops that node and frees it, and A reads its
 * link. A hazard pointer on the top prevents that, and ABA too. Nor do a node
 * and a top each get a cache line, which would double the size of an item and
 * multiply that of a leaf by eight.
 */
#ifndef PQLF_COUNTER_TREES_LOCK_FREE_H
#define PQLF_COUNTER_TREES_LOCK_FREE_H

#include "core/memory/hazard.h"
#include "elimination.h"

/* A stack is one word, which names its top node or is 0. */
struct stack_item {
    struct retired_node retired;
    struct stack_item *under; /* constant while the node is in a stack */
    uint64_t value;
};

static inline void stack_item_free(struct pool_cache *cache,
                                   struct retired_node *node)
{
    pool_free(cache, node, sizeof(struct stack_item));
}

/* Returns NULL if memory has run out. */
static inline struct stack_item *stack_item_new(struct thread *self,
                                                uint64_t value)
{
    struct stack_item *node = pool_alloc(&self->cache, sizeof *node);

    if (likely(node)) {
        node->retired.release = stack_item_free;
        node->value = value;
    }
    return node;
}

/*
 * This uses a CAS because a fetch-and-add would never fail, and so would never
 * back off or eliminate.
 */
static inline bool try_raise(atomic_word *counter)
{
    uint64_t count = load_relaxed(counter);

    return cas_seq_cst(counter, count, count + 1);
}

static inline bool try_lower(atomic_word *counter, bool *lowered)
{
    uint64_t count = load_seq_cst(counter);

    *lowered = count != 0;
    return count == 0 || cas_seq_cst(counter, count, count - 1);
}

static inline bool try_push(atomic_word *stack, struct stack_item *node)
{
    uint64_t top = load_relaxed(stack);

    node->under = as_pointer(top);
    return cas_seq_cst(stack, top, (uintptr_t)node);
}

static inline bool try_pop(struct thread *self, atomic_word *stack,
                           struct stack_item **popped)
{
    struct stack_item *top = hazard_protect_root(self, stack);

    *popped = top;
    return !top || cas_seq_cst(stack, (uintptr_t)top, (uintptr_t)top->under);
}

/* Ends a pop: reads the node's value and retires it. False if it is NULL. */
static inline bool open_stack_item(struct thread *self, struct stack_item *node,
                                   uint64_t *value)
{
    if (!node)
        return false;
    *value = node->value;
    pqlf_hazard_retire(self, &node->retired, sizeof *node);
    return true;
}

/* Backs off if the target has been busy. True if that eliminated the call. */
static ALWAYS_INLINE bool eliminated(struct meeting *meeting,
                                     struct thread *self, const void *target,
                                     enum side side, void **payload)
{
    return unlikely(tempo_for(self, target)->window != 0) &&
           pqlf_eliminate(meeting, self, target, side, payload);
}

/* Passes on the result of a try, and notes it if there is contention. */
static ALWAYS_INLINE bool noted(struct meeting *meeting, struct thread *self,
                                const void *target, bool won)
{
    if (unlikely(!won || tempo_for(self, target)->window != 0))
        pqlf_meeting_note_try(meeting, self, target, won);
    return won;
}

static inline void lock_free_raise(void *meeting, struct thread *self,
                                   atomic_word *counter)
{
    void *nothing = NULL;

    while (!eliminated(meeting, self, counter, ADDING, &nothing) &&
           !noted(meeting, self, counter, try_raise(counter)))
        continue;
}

static inline bool lock_free_lower(void *meeting, struct thread *self,
                                   atomic_word *counter)
{
    void *nothing = NULL;
    bool lowered;

    while (!eliminated(meeting, self, counter, REMOVING, &nothing))
        if (noted(meeting, self, counter, try_lower(counter, &lowered)))
            return lowered;
    return true;
}

static ALWAYS_INLINE void lock_free_push(void *meeting, struct thread *self,
                                         atomic_word *stack,
                                         struct stack_item *node)
{
    void *given = node;

    while (!eliminated(meeting, self, stack, ADDING, &given) &&
           !noted(meeting, self, stack, try_push(stack, node)))
        continue;
}

static inline bool lock_free_pop(void *meeting, struct thread *self,
                                 atomic_word *stack, uint64_t *value)
{
    void *given = NULL;
    struct stack_item *node;

    while (!eliminated(meeting, self, stack, REMOVING, &given))
        if (noted(meeting, self, stack, try_pop(self, stack, &node)))
            return open_stack_item(self, node, value);
    return open_stack_item(self, given, value);
}

static inline bool lock_free_peek(struct thread *self, atomic_word *stack,
                                  uint64_t *value)
{
    const struct stack_item *top = hazard_protect_root(self, stack);

    if (top)
        *value = top->value;
    return top != NULL;
}

#endif
