/* Delete-min and find-min, on a queue with tickets. */
#include "../calls.h"
#include "tickets.h"

/* A find-min leaves alone a mover that has had to start again this often. */
#define MAX_ABORTED (MAX_COUNT / 2)

/*
 * For a proxy that was the first in the queue, at some instant in this call.
 * Takes or copies its item, and returns false if the proxy is dead.
 */
static ALWAYS_INLINE bool get_item(struct caller caller, pq_item proxy,
                                   pq_item *item, bool remove)
{
    struct locator *locator = table_locator(&caller.queue->table, proxy.value);
    uint32_t version = reference_version(proxy.value);

    for (;;) {
        struct pair_view seen = pair_read(&locator->now);
        uint64_t state = seen.first;

        if (unlikely(version_is_dead(state, version)))
            return false;
        if (unlikely(versions_ahead(state, version) != 0))
            state = with_version_committed(state, version);

        uint64_t value = load_acquire(&locator->value);

        if (remove)
            state -= LOCATOR_LIVE;
        else if (locator_reserved(state) <= MAX_ABORTED)
            state += locator_pending(state) * ONE_ABORTED;

        struct pair_view next = {.first = state,
                                 .second = remove ? seen.second : proxy.key};

        /*
         * Commits the proxy if it is pending, and then takes the item or aborts
         * the later moves. With no change to make, the value is still checked.
         */
        if (state == seen.first
                ? locator_state(locator) != state
                : !pair_change(caller.self, &locator->now, seen, &next))
            continue;
        release_if_last(caller, reference_name(proxy.value), next.first);
        *item = (pq_item){proxy.key, value};
        return true;
    }
}

/* For a front that is frozen or used up. A rebuild drops the dead for us. */
static NEVER_INLINE pq_status get_min_slowly(struct caller caller,
                                             uint64_t max_key, pq_item *item,
                                             bool remove)
{
    pq_item proxy;

    if (pqlf_quickheap_find_min(caller.queue, caller.self, &proxy) != PQ_OK ||
        proxy.key > max_key)
        return PQ_EMPTY;
    return get_item(caller, proxy, item, remove) ? PQ_OK : RETRY;
}

static ALWAYS_INLINE pq_status get_min(struct caller caller, uint64_t max_key,
                                       pq_item *item, bool remove)
{
    pq_status status = RETRY;
    int64_t debt = 0;
    unsigned losses = 0;

    while (status == RETRY) {
        struct front *front =
            hazard_protect_root(caller.self, &caller.queue->heap.root);
        uint64_t state = front_state(front);
        uint64_t without;
        const pq_item *first = front_first(front, state, &without);

        if (unlikely(state_is_frozen(state) ||
                     first == &front->items[front->end])) {
            status = get_min_slowly(caller, max_key, item, remove);
            continue;
        }
        if (first->key > max_key)
            status = PQ_EMPTY;
        else if (get_item(caller, *first, item, remove))
            status = PQ_OK;
        if (status == PQ_EMPTY || (status == PQ_OK && !remove))
            break;
        /* with the dead proxy -> without it. A loser leaves that to others. */
        if (cas_seq_cst(&front->state, state, without))
            debt--;
        else if (status == RETRY && ++losses > 1)
            back_off(caller.self);
    }
    backoff_succeed(&caller.self->backoff);
    add_debt(caller, debt + (status == PQ_OK && remove ? PROXIES_PER_ITEM : 0));
    return status;
}

pq_status pqlf_tickets_delete_min(void *state, struct thread *self,
                                  uint64_t max_key, pq_item *item)
{
    return get_min(caller_of(state, self), max_key, item, true);
}

pq_status pqlf_tickets_find_min(void *state, struct thread *self, pq_item *item)
{
    return get_min(caller_of(state, self), UINT64_MAX, item, false);
}
