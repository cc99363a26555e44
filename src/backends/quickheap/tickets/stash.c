/* The rarer steps of a thread's stash: see tickets.h. */
#include "tickets.h"

#define IDS_WITH_STASHES (((size_t)1 << (64 - STASH_ID_SHIFT)) - 1)

struct stash *pqlf_stash_find(struct ticket_queue *queue, struct thread *self)
{
    for (size_t i = 0; i < STASHES && self->id < IDS_WITH_STASHES; i++) {
        atomic_word *place = &queue->stashes[(self->id + i) % STASHES];
        uint64_t seen = load_relaxed(place);

        if (seen >> STASH_ID_SHIFT == self->id + 1)
            return stash_at(seen);
        if (seen != 0)
            continue;

        struct stash *stash = pool_alloc(&self->cache, sizeof *stash);

        if (!stash)
            break;
        stash->debt = 0;
        stash->count = 0;
        /* empty -> ours. A loser tries the next place. */
        if (cas_seq_cst(place, 0,
                        (uint64_t)(self->id + 1) << STASH_ID_SHIFT |
                            (uintptr_t)stash))
            return stash;
        pool_free(&self->cache, stash, sizeof *stash);
    }
    return NULL;
}

uint64_t pqlf_stash_take_slowly(struct caller caller)
{
    struct locator_table *table = &caller.queue->table;
    struct stash *stash = caller.stash;
    uint64_t reference = 0;

    pqlf_reserve_stock(caller.queue, &caller.self->cache);
    if (!stash) {
        pqlf_table_take(table, &caller.self->cache, &reference, 1);
        return reference;
    }
    stash->count = pqlf_table_take(table, &caller.self->cache,
                                   stash->references, STASH_LOCATORS);
    return stash->count != 0 ? stash->references[--stash->count] : 0;
}

void pqlf_stash_give_slowly(struct caller caller, uint64_t reference)
{
    struct locator_table *table = &caller.queue->table;
    struct stash *stash = caller.stash;

    if (!stash) {
        pqlf_table_give(table, reference_name(reference));
        return;
    }
    while (stash->count > STASH_LOCATORS / 2)
        pqlf_table_give(table,
                        reference_name(stash->references[--stash->count]));
    stash->references[stash->count++] = reference;
}

void pqlf_pay_debt(struct caller caller, int64_t debt)
{
    if (caller.stash) {
        debt += caller.stash->debt;
        caller.stash->debt = 0;
    }

    int64_t before =
        (int64_t)fetch_add_relaxed(&caller.queue->debt, (uint64_t)debt);

    if (debt > 0 && before + debt > DEBT_ALLOWED && caller.self)
        pqlf_sweep(caller.queue, caller.self);
    if (caller.self)
        pqlf_reserve_stock(caller.queue, &caller.self->cache);
}

void pqlf_stashes_destroy(struct ticket_queue *queue, struct pool_cache *cache)
{
    for (size_t i = 0; i < STASHES; i++) {
        struct stash *stash = stash_at(load_relaxed(&queue->stashes[i]));

        if (stash)
            pool_free(cache, stash, sizeof *stash);
    }
}
