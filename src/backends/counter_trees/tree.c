/* Making and freeing a tree's blocks. */
#include "tree.h"

pq_status pqlf_tree_create(void *state, struct thread *self,
                           const pq_options *options)
{
    struct tree *tree = state;

    (void)self;
    while ((uint64_t)1 << tree->key_bits < options->key_count)
        tree->key_bits++;
    tree->top_tier = tree->key_bits ? (tree->key_bits - 1) / BLOCK_BITS : 0;
    return PQ_OK;
}

struct block *pqlf_tree_grow(struct thread *self, atomic_word *link)
{
    struct block *block = pool_alloc(&self->cache, sizeof *block);

    if (block) {
        memset(block, 0, sizeof *block);
        if (!cas_seq_cst(link, 0, (uintptr_t)block))
            pool_free(&self->cache, block, sizeof *block);
    }
    return as_pointer(load_seq_cst(link));
}

/* The recursion is only as deep as the tree has tiers. */
static void free_below(struct block *block, unsigned tier,
                       struct pool_cache *cache,
                       void (*free_stack)(atomic_word *, struct pool_cache *))
{
    for (unsigned digit = 0; digit < BLOCK_WIDTH; digit++) {
        struct block *below = as_pointer(load_relaxed(&block->below[digit]));

        if (tier == 0) {
            free_stack(&block->below[digit], cache);
        } else if (below) {
            free_below(below, tier - 1, cache, free_stack);
            pool_free(cache, below, sizeof *block);
        }
    }
}

void pqlf_tree_destroy(struct tree *tree, struct pool_cache *cache,
                       void (*free_stack)(atomic_word *stack,
                                          struct pool_cache *cache))
{
    free_below(&tree->top, tree->top_tier, cache, free_stack);
}
