/* Walks a tree at rest, for tests. */
#include "lock_free.h"
#include "ticket_stack.h"
#include "tree.h"

/* Counts the items of a stack that is not 0. It may set *broken. */
typedef uint64_t stack_walk(const void *stack, const char **broken);

static uint64_t walk_linked_stack(const void *stack, const char **broken)
{
    uint64_t depth = 0;

    (void)broken;
    for (const struct stack_item *node = stack; node; node = node->under)
        depth++;
    return depth;
}

static uint64_t walk_ticket_stack(const void *word, const char **broken)
{
    const struct ticket_stack *stack = word;
    struct plan plan = read_plan(stack);

    if (pair_states_apart(plan.ticket, load_relaxed(&stack->served)) != 0 ||
        load_relaxed(&stack->sleepers) != 0)
        *broken = "every turn has ended at rest";
    if (plan.height > capacity_of(plan.size))
        *broken = "a stack fits in its array";
    if ((plan.size == 0) != (stack->slots == stack->own_slots))
        *broken = "a stack of the smallest size has no array";
    return plan.height;
}

/* The block has `levels` in use. Returns the number of items under it. */
static uint64_t check_block(const struct block *block, unsigned tier,
                            unsigned levels, stack_walk *walk,
                            const char **broken)
{
    uint64_t items[BLOCK_WIDTH] = {0};

    for (size_t digit = 0; digit < (size_t)1 << levels; digit++) {
        uint64_t below = load_relaxed(&block->below[digit]);

        if (below && tier == 0)
            items[digit] = walk(as_pointer(below), broken);
        else if (below)
            items[digit] = check_block(as_pointer(below), tier - 1, BLOCK_BITS,
                                       walk, broken);
    }
    for (unsigned level = 1; level <= levels; level++) {
        for (size_t i = 0; i < (size_t)1 << (levels - level); i++) {
            if (load_relaxed(&block->counters[(BLOCK_WIDTH >> level) + i]) !=
                items[2 * i])
                *broken = "a counter is the number of items to its left";
            items[i] = items[2 * i] + items[2 * i + 1];
        }
    }
    return items[0];
}

static const char *check_tree(const struct tree *tree, stack_walk *walk,
                              uint64_t *count)
{
    const char *broken = NULL;

    *count = check_block(&tree->top, tree->top_tier,
                         tree->key_bits - tree->top_tier * BLOCK_BITS, walk,
                         &broken);
    return broken;
}

const char *pqlf_static_tree_check(void *state, uint64_t *count)
{
    return check_tree(state, walk_linked_stack, count);
}

const char *pqlf_funnel_tree_check(void *state, uint64_t *count)
{
    return check_tree(state, walk_ticket_stack, count);
}
