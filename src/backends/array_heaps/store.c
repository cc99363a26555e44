#include "store.h"

static void release_node(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, sizeof(struct node));
}

uint64_t pqlf_store_new_node(struct thread *self, enum tag tag)
{
    struct node *node = pool_alloc(&self->cache, sizeof *node);

    if (!node)
        return 0;
    node->retired.release = release_node;
    return tagged((uintptr_t)node, tag);
}

void pqlf_store_free_node(struct pool_cache *cache, uint64_t entry)
{
    release_node(cache, &node_of(entry)->retired);
}

pq_status pqlf_store_create(struct store *store, struct thread *self,
                            size_t slot_size)
{
    /* This makes the root's slot too, which is in the same part. */
    return array_ensure(&store->slots, &self->cache, SIZE_SLOT, slot_size)
               ? PQ_OK
               : PQ_ENOMEM;
}

void pqlf_store_destroy(struct store *store, struct thread *self,
                        size_t slot_size)
{
    struct pool_cache *cache = self ? &self->cache : NULL;
    size_t size = size_in(entry_at_rest(store, SIZE_SLOT, slot_size));

    for (size_t i = ROOT; i <= size; i++)
        pqlf_store_free_node(cache, entry_at_rest(store, i, slot_size));
    pqlf_segmented_destroy(&store->slots, cache, slot_size);
    pqlf_descriptors_destroy(&store->descriptors, cache);
}
