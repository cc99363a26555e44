#include "ticket_table.h"

#define FIRST_SLOTS TUNED(16, 4)

/* A table of this size is not worth shrinking. */
#define KEPT_SLOTS TUNED(256, 8)

static size_t bytes_for(size_t slots)
{
    return slots * sizeof(struct ticket_slot);
}

static size_t home_of(const struct ticket_table *table, pq_ticket ticket)
{
    return (size_t)(ticket >> (64 - __builtin_ctzll(table->size)));
}

/* The slot that holds the ticket, or else the free one where it would go. */
static struct ticket_slot *probe(const struct ticket_table *table,
                                 pq_ticket ticket)
{
    size_t i = home_of(table, ticket);

    while (table->slots[i].ticket != ticket && table->slots[i].ticket != 0)
        i = (i + 1) & (table->size - 1);
    return &table->slots[i];
}

static void move_slot(struct ticket_slot *to, const struct ticket_slot *from,
                      struct entry *entries)
{
    *to = *from;
    entries[to->position].slot = to;
}

static NEVER_INLINE bool resize(struct ticket_table *table,
                                struct pool_cache *cache, struct entry *entries,
                                size_t size)
{
    struct ticket_table resized = {
        .slots = pqlf_array_alloc_zeroed(cache, bytes_for(size)),
        .size = size,
        .count = table->count,
        .sparse_below = size > KEPT_SLOTS ? size / 8 : 0,
    };

    if (!resized.slots)
        return false;
    for (size_t i = 0; i < table->size; i++) {
        const struct ticket_slot *slot = &table->slots[i];

        if (slot->ticket != 0)
            move_slot(probe(&resized, slot->ticket), slot, entries);
    }
    pqlf_ticket_table_destroy(table, cache);
    *table = resized;
    return true;
}

bool pqlf_ticket_table_reserve(struct ticket_table *table,
                               struct pool_cache *cache, struct entry *entries)
{
    return likely(table->count < table->size / 4 * 3) ||
           resize(table, cache, entries,
                  max_size(2 * table->size, FIRST_SLOTS));
}

struct ticket_slot *pqlf_ticket_table_add(struct ticket_table *table,
                                          pq_ticket ticket)
{
    struct ticket_slot *slot = probe(table, ticket);

    slot->ticket = ticket;
    table->count++;
    return slot;
}

struct ticket_slot *pqlf_ticket_table_find(const struct ticket_table *table,
                                           pq_ticket ticket)
{
    if (table->count == 0)
        return NULL;

    struct ticket_slot *slot = probe(table, ticket);

    return slot->ticket != 0 ? slot : NULL;
}

void pqlf_ticket_table_remove(struct ticket_table *table,
                              struct ticket_slot *slot, struct entry *entries)
{
    struct ticket_slot *slots = table->slots;
    size_t mask = table->size - 1;
    size_t gap = (size_t)(slot - slots);

    for (size_t i = (gap + 1) & mask; slots[i].ticket != 0;
         i = (i + 1) & mask) {
        size_t from_home = (i - home_of(table, slots[i].ticket)) & mask;

        /* A search for this ticket crosses the gap, and would stop there. */
        if (from_home >= ((i - gap) & mask)) {
            move_slot(&slots[gap], &slots[i], entries);
            gap = i;
        }
    }
    slots[gap].ticket = 0;
    table->count--;
}

void pqlf_ticket_table_shrink(struct ticket_table *table,
                              struct pool_cache *cache, struct entry *entries)
{
    size_t size = KEPT_SLOTS;

    /* This leaves room for the tickets to double. */
    while (size / 4 * 3 < 2 * table->count)
        size *= 2;
    resize(table, cache, entries, size);
}

void pqlf_ticket_table_destroy(struct ticket_table *table,
                               struct pool_cache *cache)
{
    if (table->slots)
        pqlf_array_free(cache, table->slots, bytes_for(table->size));
}
