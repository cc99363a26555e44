/*
 * The commonest cases of a queue with tickets, for the handle to inline: the
 * thread has a stash, and nobody else is moving the item. A try that returns
 * false has done nothing. None sweeps, so the handle must then ask whether the
 * thread owes one.
 */
#ifndef PQLF_QUICKHEAP_TICKETS_FAST_PATH_H
#define PQLF_QUICKHEAP_TICKETS_FAST_PATH_H

#include "../insert.h"
#include "tickets.h"

/* Whether the state is live, with nothing but a version besides. */
static ALWAYS_INLINE bool is_quiet(uint64_t state)
{
    return state >> 32 == LOCATOR_LIVE >> 32;
}

/* Takes the item of a locator that is quiet, if the stash has room for it. */
static ALWAYS_INLINE bool try_take(struct stash *stash, struct locator *locator,
                                   struct pair_view seen, uint64_t reference,
                                   pq_item *item)
{
    /* If the CAS succeeds, the next item's value is stored only after it. */
    uint64_t value = load_relaxed(&locator->value);
    uint32_t version = (uint32_t)seen.first;
    size_t count = stash->count;

    /* live -> gone. */
    if (unlikely(count == STASH_LOCATORS || version == WORN_VERSION - 1 ||
                 !cas_seq_cst(&locator->now.first, seen.word, version)))
        return false;
    stash->references[count] =
        make_reference(reference_name(reference), version + 1);
    stash->count = count + 1;
    stash->debt += PROXIES_PER_ITEM;
    *item = (pq_item){seen.second, value};
    return true;
}

static ALWAYS_INLINE bool tickets_try_cancel(void *state, struct stash *stash,
                                             pq_ticket ticket, pq_item *item)
{
    struct locator *locator = find_locator(state, ticket);

    if (unlikely(!locator))
        return false;

    struct pair_view seen = pair_read_plain(&locator->now);

    return likely(is_quiet(seen.first) &&
                  is_named(locator, seen.first, ticket)) &&
           try_take(stash, locator, seen, ticket_to_word(ticket), item);
}

/* The thread must protect the front. */
static ALWAYS_INLINE bool tickets_try_delete(void *state, struct stash *stash,
                                             struct front *front,
                                             uint64_t max_key, pq_item *item)
{
    struct ticket_queue *queue = state;

    for (;;) {
        uint64_t list = front_state(front);
        uint64_t without;
        pq_item proxy = *front_first(front, list, &without);

        /* The end of the run has the largest key. */
        if (unlikely(state_is_frozen(list) || proxy.key >= max_key))
            return false;

        struct locator *locator = table_locator(&queue->table, proxy.value);
        struct pair_view seen = pair_read_plain(&locator->now);
        uint32_t version = reference_version(proxy.value);
        bool live = seen.first == (LOCATOR_LIVE | version);

        if (live ? !try_take(stash, locator, seen, proxy.value, item)
                 : (seen.word & PAIR_BOXED) ||
                       !version_is_dead(seen.first, version))
            return false;

        /* with the dead proxy -> without it. A loser leaves that to others. */
        bool dropped = cas_seq_cst(&front->state, list, without);

        stash->debt -= dropped;
        if (live || !dropped)
            return live;
    }
}

/* Where a proxy of that key would go: a bucket, or NULL for the front. */
static ALWAYS_INLINE bool find_place(void *state, struct thread *self,
                                     const struct front *front, uint64_t key,
                                     struct bucket **bucket)
{
    struct entry entry;
    uint64_t last;

    *bucket = NULL;
    if (key < front->limit)
        return true;
    if (unlikely(front->entries == 0 ||
                 !find_bucket(state, self, front, key, &entry, &last)))
        return false;
    *bucket = link_target(entry.link);
    return true;
}

static ALWAYS_INLINE bool try_put(struct thread *self, struct front *front,
                                  struct bucket *bucket, pq_item proxy)
{
    return bucket ? bucket_try_append(bucket, self, proxy)
                  : try_add_cell(self, front, proxy);
}

/*
 * These two set *status if they return true. The thread must protect the front.
 * `ticket` is NULL for an item that is to have none.
 */
static ALWAYS_INLINE bool tickets_try_insert(void *state, struct thread *self,
                                             struct stash *stash,
                                             struct front *front, pq_item item,
                                             pq_ticket *ticket,
                                             pq_status *status)
{
    struct bucket *bucket;

    if (unlikely(stash->count == 0 ||
                 !find_place(state, self, front, item.key, &bucket)))
        return false;

    pq_item proxy = {item.key, stash->references[--stash->count]};

    give_item(state, proxy.value, item, ticket);
    if (unlikely(!try_put(self, front, bucket, proxy))) {
        *status = pqlf_tickets_finish_insert(state, self, proxy);
        return true;
    }
    stash->debt += 1 - PROXIES_PER_ITEM;
    *status = PQ_OK;
    return true;
}

static ALWAYS_INLINE bool tickets_try_move(void *state, struct thread *self,
                                           struct stash *stash,
                                           struct front *front,
                                           pq_ticket ticket, uint64_t key,
                                           pq_status *status)
{
    struct locator *locator = find_locator(state, ticket);
    struct bucket *bucket;

    /* In a large queue the locator and the slot both miss the cache. */
    __builtin_prefetch(locator, 1);
    if (unlikely(!locator || !find_place(state, self, front, key, &bucket)))
        return false;
    if (bucket)
        __builtin_prefetch(tail_slot(load_relaxed(&bucket->tail)), 1);

    struct pair_view seen = pair_read_plain(&locator->now);
    uint32_t version = (uint32_t)seen.first + 1;
    uint64_t moving = seen.first + ONE_MOVER + ONE_RESERVED;
    struct pair_view moved = {.first = seen.first + 1, .second = key};

    /* quiet -> one mover, with the next version. */
    if (unlikely(!is_quiet(seen.first) || version == WORN_VERSION ||
                 !is_named(locator, seen.first, ticket) ||
                 !cas_seq_cst(&locator->now.first, seen.word, moving)))
        return false;

    pq_item proxy = {
        key, make_reference(reference_name(ticket_to_word(ticket)), version)};
    bool inserted = try_put(self, front, bucket, proxy);

    /* one mover -> quiet, at that version. */
    if (unlikely(!inserted ||
                 !pair_change_both(self, &locator->now, moving, &moved))) {
        *status =
            pqlf_tickets_finish_move(state, self, ticket, proxy, inserted);
        return true;
    }
    /* The item may have gone while its locator was boxed. */
    if (unlikely(!(moved.first & LOCATOR_LIVE)))
        release_if_last((struct caller){state, self, stash},
                        reference_name(proxy.value), moved.first);
    stash->debt++;
    *status = PQ_OK;
    return true;
}

#endif
