/*
 * A lock-free stack (Treiber, Systems Programming: Coping with Parallelism,
 * 1986) for the core's own records. A pop may read a node that has already
 * left, so nodes must never be unmapped; a count of changes beside the top
 * defeats ABA.
 */
#ifndef PQLF_CORE_STACK_H
#define PQLF_CORE_STACK_H

#include "core/pair.h"
#include "testing/hooks.h"

struct stack_node {
    atomic_word next;
};

struct stack {
    struct atomic_pair top; /* the node, and the count of changes */
};

/* Nobody may be using the stack. */
static inline void stack_restart_count(struct stack *stack)
{
    stack->top.second = pqlf_counter_start();
}

static inline struct atomic_pair stack_top(const struct stack *stack)
{
    /* The count comes first: if it still holds at the CAS, so did the node. */
    uint64_t changes = load_acquire(&stack->top.second);

    return (struct atomic_pair){load_acquire(&stack->top.first), changes};
}

static inline bool stack_swing(struct stack *stack, struct atomic_pair top,
                               uint64_t node)
{
    return cas_pair_seq_cst(&stack->top, top,
                            (struct atomic_pair){node, top.second + 1});
}

static inline void stack_push(struct stack *stack, struct stack_node *node)
{
    struct atomic_pair top;

    do {
        top = stack_top(stack);
        store_relaxed(&node->next, top.first);
    } while (!stack_swing(stack, top, (uintptr_t)node));
}

static inline struct stack_node *stack_pop(struct stack *stack)
{
    for (;;) {
        struct atomic_pair top = stack_top(stack);
        struct stack_node *node = as_pointer(top.first);

        if (!node || stack_swing(stack, top, load_relaxed(&node->next)))
            return node;
    }
}

#endif
