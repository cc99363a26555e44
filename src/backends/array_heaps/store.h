/* What both array heaps keep in memory. */
#ifndef PQLF_ARRAY_HEAPS_STORE_H
#define PQLF_ARRAY_HEAPS_STORE_H

#include "backend.h"
#include "core/memory/hazard.h"
#include "descriptor.h"

/* An item. It does not change once a slot holds it with any tag but CLAIMED. */
struct node {
    struct retired_node retired;
    atomic_word key;
    atomic_word value;
};

/*
 * A slot's first word is its entry: 0 if it is empty, or else a node's address
 * plus a tag. Slot 0 holds the size instead, in units of ONE_ITEM.
 */
enum { SIZE_SLOT, ROOT };

#define ONE_ITEM ((uint64_t)1 << KIND_BITS)

static inline size_t size_in(uint64_t entry)
{
    return (size_t)(entry / ONE_ITEM);
}

enum tag {
    SETTLED = 0 << KIND_BITS,
    RISING = 1 << KIND_BITS,
    SINKING = 2 << KIND_BITS,
    /* Only in dcas-heap, whose delete is more than one step. */
    CLAIMED = 3 << KIND_BITS,
    LEAVING = 4 << KIND_BITS,
};

#define TAG_MASK ((uint64_t)7 << KIND_BITS)

_Static_assert(sizeof(struct node) <= 32, "the pool aligns it past the tag");

/* A zeroed store is an empty heap. */
struct store {
    struct segmented_array slots;
    struct descriptors descriptors;
};

struct caller {
    struct store *store;
    struct thread *self;
    struct descriptor *own;
};

/* Gathers what a call needs. The result's `own` is NULL for lack of memory. */
static inline struct caller enter(struct store *store, struct thread *self)
{
    return (struct caller){store, self,
                           pqlf_descriptor_own(&store->descriptors, self)};
}

static inline enum tag tag_of(uint64_t entry)
{
    return (enum tag)(entry & TAG_MASK);
}

static inline struct node *node_of(uint64_t entry)
{
    return as_pointer(entry & ~TAG_MASK);
}

static inline uint64_t tagged(uint64_t entry, enum tag tag)
{
    return (entry & ~TAG_MASK) | tag;
}

static inline uint64_t key_of(uint64_t entry)
{
    return load_relaxed(&node_of(entry)->key);
}

static inline pq_item item_of(uint64_t entry)
{
    return (pq_item){key_of(entry), load_relaxed(&node_of(entry)->value)};
}

static inline void set_item(uint64_t entry, pq_item item)
{
    store_relaxed(&node_of(entry)->key, item.key);
    store_relaxed(&node_of(entry)->value, item.value);
}

static inline void retire_node(struct thread *self, uint64_t entry)
{
    pqlf_hazard_retire(self, &node_of(entry)->retired, sizeof(struct node));
}

/* The entry of a new node with no item yet, or 0 if memory has run out. */
uint64_t pqlf_store_new_node(struct thread *self, enum tag tag);

/* For a node that no other thread can be reading. The cache may be NULL. */
void pqlf_store_free_node(struct pool_cache *cache, uint64_t entry);

pq_status pqlf_store_create(struct store *store, struct thread *self,
                            size_t slot_size);
void pqlf_store_destroy(struct store *store, struct thread *self,
                        size_t slot_size);

/* Reads a slot of a heap on which no call is running. */
static inline uint64_t entry_at_rest(const struct store *store, size_t index,
                                     size_t slot_size)
{
    const atomic_word *slot = array_element(&store->slots, index, slot_size);

    return slot ? load_relaxed(slot) : 0;
}

const char *pqlf_store_check(const struct store *store, size_t slot_size,
                             uint64_t *count);

#endif
