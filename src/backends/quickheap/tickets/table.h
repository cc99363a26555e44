/*
 * A queue's locators. Their addresses last as long as the queue, and hold
 * nothing else, so any ticket or proxy can be followed with no hazard pointer.
 *
 *   name    [ tier | index ]
 *   tier    [ slab | slab | ... | their headers ]    each twice the last
 *
 * A slab is one page, and its header says which of its locators are in use. The
 * slabs that have some free are on a stack. A slab that falls wholly free goes
 * back to the system, and its header keeps the highest version that it held.
 */
#ifndef PQLF_QUICKHEAP_TICKETS_TABLE_H
#define PQLF_QUICKHEAP_TICKETS_TABLE_H

#include "core/memory/pool.h"
#include "core/stack.h"
#include "locator.h"

#define INDEX_BITS 27
#define TABLE_TIERS ((size_t)1 << (32 - INDEX_BITS))

struct locator_table {
    atomic_word tiers[TABLE_TIERS];
    alignas(CACHE_LINE) struct stack slabs_with_room;
    atomic_word next_name;   /* the first of the next new slab */
    atomic_word split_tiers; /* a bit for each that has given up huge pages */
    unsigned slab_bits;      /* constant: a slab has 2^slab_bits locators */
};

/* Makes a zeroed table valid, and empty. */
void pqlf_table_start(struct locator_table *table);

static inline uint32_t name_tier(uint32_t name)
{
    return name >> INDEX_BITS;
}

static inline uint32_t name_index(uint32_t name)
{
    return name & (((uint32_t)1 << INDEX_BITS) - 1);
}

/* How many locators each tier has. */
extern INTERNAL const uint32_t pqlf_tier_sizes[TABLE_TIERS];

static inline struct locator *tier_start(const struct locator_table *table,
                                         size_t tier)
{
    /* Pairs with the CAS in add_tier: the tier is zeroed. */
    return as_pointer(load_acquire(&table->tiers[tier]));
}

/* For a reference that the table gave out. */
static inline struct locator *table_locator(const struct locator_table *table,
                                            uint64_t reference)
{
    uint32_t name = reference_name(reference);

    return tier_start(table, name_tier(name)) + name_index(name);
}

/* For any number. NULL if the table has no such locator. */
static inline struct locator *table_find(const struct locator_table *table,
                                         uint64_t reference)
{
    uint32_t name = reference_name(reference);
    struct locator *start = tier_start(table, name_tier(name));

    return likely(start && name_index(name) < pqlf_tier_sizes[name_tier(name)])
               ? start + name_index(name)
               : NULL;
}

/*
 * Takes up to `most` free locators, each as a reference with a version that it
 * has never had. Returns how many: 0 if memory has run out.
 */
size_t pqlf_table_take(struct locator_table *table, struct pool_cache *cache,
                       uint64_t *references, size_t most);

/* Gives back a free locator that is not worn out. */
void pqlf_table_give(struct locator_table *table, uint32_t name);

void pqlf_table_destroy(struct locator_table *table, struct pool_cache *cache);

#endif
