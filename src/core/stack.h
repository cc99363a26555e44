/*
 * A lock-free stack (Treiber, Systems Programming: Coping with Parallelism,
 * 1986) for the core's own records. A pop may read a node that has already
 * left, so nodes must never be unmapped.
 *
 *   top   [ count of pops | the top node's number, or 0 ]
 *
 * Nodes go by numbers, which their owner gives out, because an address would
 * leave too few bits for the count. That defeats ABA, unless a pop is suspended
 * for an exact multiple of 2^38 others: over seven hours, at ten million a
 * second.
 */
#ifndef PQLF_CORE_STACK_H
#define PQLF_CORE_STACK_H

#include "core/atomic.h"
#include "testing/hooks.h"

/* The smaller slabs of a test build need more numbers. */
#define STACK_NUMBER_BITS TUNED(26, 30)
#define ONE_POP ((uint64_t)1 << STACK_NUMBER_BITS)

struct stack_node {
    atomic_word next; /* a number */
};

struct stack {
    atomic_word top;
};

/* Finds the node that has a number. */
typedef struct stack_node *stack_lookup(const void *owner, uint32_t number);

/* Nobody may be using the stack. */
static inline void stack_restart_count(struct stack *stack)
{
    stack->top = stack->top % ONE_POP + pqlf_counter_start() * ONE_POP;
}

static inline void stack_push(struct stack *stack, struct stack_node *node,
                              uint32_t number)
{
    uint64_t top;

    do {
        top = load_relaxed(&stack->top);
        store_relaxed(&node->next, top % ONE_POP);
    } while (!cas_seq_cst(&stack->top, top, (top & -ONE_POP) | number));
}

static inline struct stack_node *
stack_pop(struct stack *stack, stack_lookup *lookup, const void *owner)
{
    for (;;) {
        /* Pairs with the CAS in stack_push: the node can be found and read. */
        uint64_t top = load_acquire(&stack->top);

        if (top % ONE_POP == 0)
            return NULL;

        struct stack_node *node = lookup(owner, (uint32_t)(top % ONE_POP));
        uint64_t pops = (top & -ONE_POP) + ONE_POP;

        if (cas_seq_cst(&stack->top, top, pops | load_relaxed(&node->next)))
            return node;
    }
}

#endif
