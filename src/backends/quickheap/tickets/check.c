/* The invariants of a quickheap with tickets. Linked into test builds only. */
#include "tickets.h"

struct census {
    const struct ticket_queue *queue;
    uint64_t live;
};

static const char *check_proxy(void *context, pq_item proxy)
{
    struct census *census = context;
    const struct locator *locator =
        table_find(&census->queue->table, proxy.value);

    if (!locator)
        return "a proxy names a locator";

    struct pair_view now = pair_read(&locator->now);

    if (version_is_dead(now.first, reference_version(proxy.value)))
        return NULL;
    census->live++;
    if (versions_ahead(now.first, reference_version(proxy.value)) != 0)
        return "no proxy is pending at rest";
    return now.second == proxy.key ? NULL : "a live proxy has its item's key";
}

static const char *check_locators(const struct locator_table *table,
                                  uint64_t live_proxies)
{
    uint64_t live = 0;

    for (size_t tier = 0; tier < TABLE_TIERS && tier_start(table, tier);
         tier++) {
        const struct locator *locators = tier_start(table, tier);

        for (size_t i = 0; i < pqlf_tier_sizes[tier]; i++) {
            uint64_t state = locator_state(&locators[i]);

            if (locator_movers(state) != 0)
                return "no locator has a mover at rest";
            live += (state & LOCATOR_LIVE) != 0;
        }
    }
    return live == live_proxies ? NULL : "each item has one live proxy";
}

static uint64_t whole_debt(const struct ticket_queue *queue)
{
    uint64_t debt = load_relaxed(&queue->debt);

    for (size_t i = 0; i < STASHES; i++) {
        const struct stash *stash = stash_at(load_relaxed(&queue->stashes[i]));

        debt += stash ? (uint64_t)stash->debt : 0;
    }
    return debt;
}

const char *pqlf_tickets_check(void *state, uint64_t *count)
{
    struct census census = {state, 0};
    uint64_t proxies = 0;
    const char *broken = pqlf_quickheap_walk(&census.queue->heap, &proxies,
                                             check_proxy, &census);

    *count = census.live;
    if (!broken)
        broken = check_locators(&census.queue->table, census.live);
    if (!broken &&
        whole_debt(census.queue) != proxies - PROXIES_PER_ITEM * census.live)
        return "the debt counts the proxies and the items";
    return broken;
}
