/*
 * The quickheap with tickets. An item lives in a locator, which never moves,
 * and the quickheap orders proxies for it:
 *
 *   proxy (key, name | version) -> locator <- ticket (name | first version)
 *                                  { state, key, value }
 *
 * The locator's state (locator.h) makes each proxy live, pending or dead. The
 * invariant: once its insert is done, an item has exactly one live proxy in the
 * quickheap, with its key. So the item's place among equal keys is that
 * proxy's. Dead proxies stay until something meets them.
 *
 *  - Cancel clears the locator's live bit.
 *  - Delete-min reads the first proxy, clears the bit, and only then drops the
 *    proxy. In the other order, a cancel could get an item that a find-min had
 *    already missed.
 *  - Change-key counts itself as a mover and reserves a version, inserts a
 *    proxy with it, and commits it, which kills all lower versions. A delete or
 *    find that meets a pending proxy commits it, so none waits for a mover. A
 *    locator is not freed while it has movers, so each can read its outcome.
 *  - Find-min aborts the pending moves of the item that it returns, and they
 *    start again. It has shown the old key, so they must take effect after it;
 *    but their proxies may be ahead of equal keys that came before it.
 *
 * The linearization points:
 *
 *   insert               the insert of its proxy
 *   cancel               the CAS that clears the live bit
 *   change-key           the insert of its proxy, if that is committed; but if
 *                        a later version is inserted before it, or committed in
 *                        its place, just before that version's point
 *   delete-min           the last instant before its CAS on the locator at
 *                        which the proxy was first: it may have been overtaken
 *                        since, but then nobody has seen the item either
 *   find-min             the load at which the proxy was first
 *   an empty result      the load that found no proxy, or no live locator
 *
 * A commit changes the state and the key as a pair (core/pair.h). While that is
 * boxed the locator is not freed, so its copier may be the one to free it.
 *
 * A CAS on a locator fails only because another has succeeded, and a call makes
 * three at most unless a find-min has completed meanwhile. Each new front
 * completes a call or drops something. So the queue stays lock-free.
 *
 * Every rebuild sifts the dead from the proxies that it reads (sift.h). Far
 * buckets might never be read, so the calls that leave dead proxies pay for
 * sweeps (sweep.c), which keep them to about three for each item. So does an
 * insert that finds no memory (reserve.c).
 *
 * Three limits come from the width of the state:
 *
 *  - Versions have 32 bits. A locator that passes half of them is never used
 *    again, so a ticket is dead for ever; that can cost a page for 2^31 uses.
 *    One item can still be moved without end, and then its version wraps. So a
 *    worn locator's moves pay for 2^19 sweeps in each half lap. To mislead a
 *    call, a proxy must escape them all, or the call be suspended, for an exact
 *    lap.
 *  - One item has at most 1,023 uncommitted versions and 511 movers, and a move
 *    beyond that gets PQ_ENOMEM. It takes over 500 threads moving it at once,
 *    or as many moves that overlap and find no memory beside a suspended one.
 *  - Find-min stops aborting at 511 uncommitted versions. The move then
 *    ties as of some instant within its call, though maybe not the instant at
 *    which its key changes.
 */
#include "tickets.h"

#include "../calls.h"
#include "../insert.h"

#define WORN_MOVES_PER_SWEEP TUNED(4096, 2)

static NEVER_INLINE bool add_proxy_slowly(struct ticket_queue *queue,
                                          struct thread *self, pq_item proxy)
{
    while (pqlf_quickheap_insert_slowly(&queue->heap, self, proxy) != PQ_OK)
        if (!pqlf_sweep_for_room(queue, self))
            return false;
    return true;
}

/* Returns false if memory has run out. */
static ALWAYS_INLINE bool add_proxy(struct caller caller, pq_item proxy)
{
    return likely(try_insert(&caller.queue->heap, caller.self, proxy)) ||
           add_proxy_slowly(caller.queue, caller.self, proxy);
}

/*
 * For an insert whose proxy found no memory. If a guessed ticket has cancelled
 * or moved the item meanwhile, the insert has happened after all.
 */
static NEVER_INLINE pq_status undo_insert(struct caller caller,
                                          uint64_t reference)
{
    struct locator *locator = table_locator(&caller.queue->table, reference);

    for (;;) {
        struct pair_view seen = pair_read(&locator->now);

        if (version_is_dead(seen.first, reference_version(reference))) {
            add_debt(caller, -PROXIES_PER_ITEM);
            return PQ_OK;
        }
        if (locator_take(locator, seen)) {
            release_if_last(caller, reference_name(reference),
                            seen.first - LOCATOR_LIVE);
            return PQ_ENOMEM;
        }
    }
}

pq_status pqlf_tickets_finish_insert(void *state, struct thread *self,
                                     pq_item proxy)
{
    struct caller caller = caller_of(state, self);

    if (unlikely(!add_proxy(caller, proxy)))
        return undo_insert(caller, proxy.value);
    add_debt(caller, 1 - PROXIES_PER_ITEM);
    return PQ_OK;
}

static pq_status insert_ticket(void *state, struct thread *self, uint64_t key,
                               uint64_t value, pq_ticket *ticket)
{
    uint64_t reference = take_locator(caller_of(state, self));

    if (unlikely(reference == 0))
        return PQ_ENOMEM;
    give_item(state, reference, (pq_item){key, value}, ticket);
    return pqlf_tickets_finish_insert(state, self, (pq_item){key, reference});
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    return insert_ticket(state, self, key, value, NULL);
}

static pq_status cancel(void *state, struct thread *self, pq_ticket ticket,
                        pq_item *item)
{
    struct locator *locator = find_locator(state, ticket);
    struct pair_view seen;
    uint64_t value;

    if (unlikely(!locator))
        return PQ_EMPTY;
    do {
        seen = pair_read(&locator->now);
        if (!is_named(locator, seen.first, ticket))
            return PQ_EMPTY;
        /* If the CAS succeeds, the next item's value is stored only after it.
         */
        value = load_relaxed(&locator->value);
        /* live -> gone. A loser looks again: the item may only have moved. */
    } while (unlikely(!locator_take(locator, seen)));

    struct caller caller =
        likely(self) ? caller_of(state, self) : (struct caller){.queue = state};

    *item = (pq_item){seen.second, value};
    release_if_last(caller, reference_name(ticket_to_word(ticket)),
                    seen.first - LOCATOR_LIVE);
    add_debt(caller, PROXIES_PER_ITEM);
    return PQ_OK;
}

/* Makes the caller a mover, with a version of its own. */
static ALWAYS_INLINE pq_status begin_move(struct thread *self,
                                          struct locator *locator,
                                          pq_ticket ticket, uint32_t *version)
{
    struct pair_view seen;
    struct pair_view next;

    do {
        next = seen = pair_read(&locator->now);
        if (!is_named(locator, seen.first, ticket))
            return PQ_EMPTY;
        if (unlikely(locator_reserved(seen.first) == MAX_COUNT ||
                     locator_movers(seen.first) == MAX_MOVERS))
            return PQ_ENOMEM;
        next.first += ONE_MOVER + ONE_RESERVED;
    } while (unlikely(!pair_change(self, &locator->now, seen, &next)));
    *version = locator_next_version(seen.first);
    return PQ_OK;
}

/* Changes the locator's words for a mover whose proxy is in; gives its status.
 */
static ALWAYS_INLINE pq_status settle(struct pair_view *now, uint32_t version,
                                      uint64_t key)
{
    /* A helper has committed this version, or somebody a later one. */
    if (unlikely(versions_ahead(now->first, version) - 1 >=
                 locator_reserved(now->first)))
        return PQ_OK;
    if (unlikely(!(now->first & LOCATOR_LIVE)))
        return PQ_EMPTY;
    if (unlikely(!version_is_pending(now->first, version)))
        return RETRY;
    now->first = with_version_committed(now->first, version);
    now->second = key;
    return PQ_OK;
}

/* The same for one whose proxy found no memory. The last version can go back.
 */
static pq_status withdraw(struct pair_view *now, uint32_t version)
{
    if (version_is_pending(now->first, version) &&
        version + 1 == locator_next_version(now->first))
        now->first -= ONE_RESERVED;
    return PQ_ENOMEM;
}

static ALWAYS_INLINE pq_status end_move(struct caller caller,
                                        struct locator *locator, pq_item proxy,
                                        bool inserted)
{
    uint32_t version = reference_version(proxy.value);
    struct pair_view seen;
    struct pair_view next;
    pq_status status;

    do {
        next = seen = pair_read(&locator->now);
        status = likely(inserted) ? settle(&next, version, proxy.key)
                                  : withdraw(&next, version);
        next.first -= ONE_MOVER;
        /* With no mover left, the versions still pending have no proxies. */
        if (unlikely(locator_pending(next.first) != 0) &&
            (next.first & LOCATOR_LIVE) && locator_movers(next.first) == 0)
            next.first -= locator_pending(next.first) * ONE_RESERVED;
    } while (unlikely(!pair_change(caller.self, &locator->now, seen, &next)));
    release_if_last(caller, reference_name(proxy.value), next.first);
    if (unlikely(next.first & LOCATOR_WORN) &&
        version % WORN_MOVES_PER_SWEEP == 0)
        pqlf_sweep(caller.queue, caller.self);
    add_debt(caller, inserted);
    return status;
}

static pq_status change_key(void *state, struct thread *self, pq_ticket ticket,
                            uint64_t key)
{
    struct locator *locator = find_locator(state, ticket);
    struct caller caller = caller_of(state, self);
    pq_status status = locator ? RETRY : PQ_EMPTY;
    uint32_t version;

    while (status == RETRY &&
           (status = begin_move(self, locator, ticket, &version)) == PQ_OK) {
        pq_item proxy = {
            key,
            make_reference(reference_name(ticket_to_word(ticket)), version)};

        status = end_move(caller, locator, proxy, add_proxy(caller, proxy));
    }
    return status;
}

pq_status pqlf_tickets_finish_move(void *state, struct thread *self,
                                   pq_ticket ticket, pq_item proxy,
                                   bool inserted)
{
    struct caller caller = caller_of(state, self);
    pq_status status =
        end_move(caller, table_locator(&caller.queue->table, proxy.value),
                 proxy, inserted || add_proxy(caller, proxy));

    return status == RETRY ? change_key(state, self, ticket, proxy.key)
                           : status;
}

static pq_status create(void *state, struct thread *self)
{
    struct ticket_queue *queue = state;

    queue->heap.has_tickets = true;
    pqlf_table_start(&queue->table);
    return pqlf_quickheap_create(&queue->heap, self);
}

static void destroy(void *state, struct thread *self)
{
    struct ticket_queue *queue = state;
    struct pool_cache *cache = self ? &self->cache : NULL;

    pqlf_quickheap_destroy(&queue->heap, self);
    pqlf_reserve_destroy(queue, cache);
    pqlf_stashes_destroy(queue, cache);
    pqlf_table_destroy(&queue->table, cache);
}

const struct backend pqlf_quickheap_with_tickets = {
    .info.traits = QUICKHEAP_TRAITS,
    .original = &pqlf_quickheap,
    .state_size = sizeof(struct ticket_queue),
    .create = create,
    .destroy = destroy,
    .insert = insert,
    .delete_min = pqlf_tickets_delete_min,
    .find_min = pqlf_tickets_find_min,
    .insert_ticket = insert_ticket,
    .cancel = cancel,
    .change_key = change_key,
    .check = WHEN_TESTING(pqlf_tickets_check),
};
