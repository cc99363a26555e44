/*
 * The reserve: all the memory that an object's calls can need, taken when the
 * object is made, and passed round wait-free (sections 4.3, 5.1 and 5.3 of the
 * paper). The core's pool is only lock-free, and calls the system.
 *
 * The paper gives each of n processes a private pool and a free list. Here
 * those are a stock, and a call holds the first stock that it finds free. As
 * with seats, one pass finds one if at most n calls overlap.
 *
 *   in use -> retired --sift--> private pool --when full--> own free list
 *     ^                           |    ^                         |
 *     '---------------------------'    '---- any stock's call ---'
 *
 * A block is frozen while a hazard of a stock's holder names it. A sift moves
 * on only the blocks that are not, and at most 5n are. Nodes pass from stocks
 * that delete to those that insert, through free_lists.c. Records and pages
 * need no lists, since a call gives up as many as it takes, seats apart.
 *
 * The invariant: each node is in the current version, in a free list or with a
 * stock. A stock has at most its private pool, MAX_RETIRED nodes from earlier
 * rounds, what one attempt allocates or replaces, and three in transit. The
 * reserve is that much for every stock, the largest version, and one node more
 * than a sweep can miss. So no allocation finds the lists empty, however many
 * of the other holders are suspended.
 *
 * The bound. A call has at most n + 2 rounds. A round protects, allocates and
 * retires nodes along one path: O(1) steps to protect one, O(n * n) to allocate
 * it and O(n) to sift it. No loop waits for another thread or retries without a
 * bound. The linearization points are those of announce.c.
 *
 * Beyond n calls. A call that finds every stock held is in the crowd. It uses
 * the core's pool and hazard scans, so it is only lock-free, and can run out of
 * memory. Meanwhile sifts heed every thread's hazards, and a holder that finds
 * no block turns to the core's pool too. The crowd's inserts add nodes and its
 * deletes remove them, so a holder ends by bringing their number back.
 *
 * Departures, each with the run that fails without it.
 *
 *   - A freeze is a hazard and one look at the root, and an unfreeze is that
 *     hazard's next use. As in section 5.1, a freeze that fails aborts the
 *     attempt. But there it counts readers in the block, by up to 2(n - 1)
 *     CASes: a thread reads the root and stops, a call in the crowd frees that
 *     block, and the thread counts itself in unmapped memory. The section also
 *     takes a decrement to be wait-free, yet in Figure 11 calls that change
 *     nothing leave the root in place, and can beat its CAS for ever.
 *   - A stock's share is not the (n - 1)m + 1 blocks of section 4.3, for m
 *     frozen by an operation. That counts one allocation, and a meld makes one
 *     for each node on its path: with n = 1, an insert into a heap of one item
 *     needs two blocks, and its pool has one.
 */
#include "reserve.h"

#include "attempt.h"
#include "core/roster.h"
#include "free_lists.h"

#define FREEZING_HAZARDS ((size_t)HAZARD_LIST - HAZARD_OLD_ROOT + 1)

/* More than can be frozen, so a collect leaves fewer than this of a kind. */
#define MAX_RETIRED ((FREEZING_HAZARDS + 1) * RESERVE_CALLS)
#define SIFT_FROM TUNED(MAX_RETIRED, 1)

#define PRIVATE_NODES TUNED(96, 2)

/* The last of its list, one served to it, and one that it is serving. */
#define NODES_IN_TRANSIT 3

/* Those retired, an invocation, a header, and the seats after the first. */
#define STOCK_RECORDS (MAX_RETIRED + 2 + RESERVE_CALLS - 1)

static const size_t block_bytes[BLOCK_KINDS] = {
    [BLOCK_NODE] = sizeof(struct spare_node),
    [BLOCK_RECORD] = RECORD_BYTES,
    [BLOCK_PAGE] = sizeof(struct log_page)};

/* A stock's blocks of one kind. The spare ones are the private pool. */
struct shelf {
    void *spare;
    size_t spare_count;
    struct retired_node *retired;
    size_t retired_count;
};

struct stock {
    alignas(CACHE_LINE) atomic_word holder;                /* a thread, or 0 */
    alignas(CACHE_LINE) struct shelf shelves[BLOCK_KINDS]; /* holder only */
};

struct reserve {
    atomic_word crowd;   /* running calls that have no stock */
    atomic_word surplus; /* nodes beyond `nodes`; signed */
    size_t nodes;        /* constant */
    struct stock stocks[RESERVE_CALLS];
    struct free_list lists[RESERVE_CALLS]; /* one for each stock */
};

void pqlf_release_node(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, block_bytes[BLOCK_NODE]);
}

void pqlf_release_record(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, block_bytes[BLOCK_RECORD]);
}

/* A spare block is linked by its last word. The rest of it is poisoned. */
static size_t link_offset(enum block_kind kind)
{
    return block_bytes[kind] - sizeof(atomic_word);
}

static atomic_word *link_of(void *block, enum block_kind kind)
{
    return (atomic_word *)((char *)block + link_offset(kind));
}

static void push_spare(struct stock *stock, enum block_kind kind, void *block)
{
    struct shelf *shelf = &stock->shelves[kind];

    store_relaxed(link_of(block, kind), (uintptr_t)shelf->spare);
    shelf->spare = block;
    shelf->spare_count++;
}

static void push_retired(struct shelf *shelf, struct retired_node *block)
{
    block->next = shelf->retired;
    shelf->retired = block;
    shelf->retired_count++;
}

static bool has_room(const struct stock *stock, enum block_kind kind)
{
    return kind != BLOCK_NODE ||
           stock->shelves[kind].spare_count < PRIVATE_NODES;
}

/* For a block that is not frozen. */
static void put_back(struct reserve *reserve, struct stock *stock,
                     enum block_kind kind, void *block)
{
    poison(block, link_offset(kind));
    if (has_room(stock, kind))
        push_spare(stock, kind, block);
    else
        pqlf_shared_free(&reserve->lists[stock - reserve->stocks], block);
}

/* A block of the private pool or of the free lists, or NULL. */
static void *take_spare(struct supply *supply, enum block_kind kind)
{
    struct reserve *reserve = supply->reserve;
    struct shelf *shelf = &supply->stock->shelves[kind];
    void *block = shelf->spare;

    if (likely(block)) {
        shelf->spare = as_pointer(load_relaxed(link_of(block, kind)));
        shelf->spare_count--;
    } else if (kind == BLOCK_NODE) {
        size_t own = (size_t)(supply->stock - reserve->stocks);
        struct spare_node *extra;

        block = pqlf_shared_alloc(reserve->lists, own, supply->self, &extra);
        if (extra)
            push_spare(supply->stock, kind, extra);
    }
    if (likely(block))
        unpoison(block, link_offset(kind));
    return block;
}

void *pqlf_supply_take(struct supply *supply, enum block_kind kind)
{
    void *block = supply->stock ? take_spare(supply, kind) : NULL;

    if (block)
        return block;
    block = pool_alloc(&supply->self->cache, block_bytes[kind]);
    supply->borrowed += block && kind == BLOCK_NODE;
    return block;
}

void pqlf_supply_discard(struct supply *supply, enum block_kind kind,
                         void *block)
{
    if (!supply->stock) {
        supply->borrowed -= kind == BLOCK_NODE;
        pool_free(&supply->self->cache, block, block_bytes[kind]);
    } else if (has_room(supply->stock, kind)) {
        put_back(supply->reserve, supply->stock, kind, block);
    } else {
        /* A late taker may have it frozen, so it cannot go to a list yet. */
        push_retired(&supply->stock->shelves[kind], block);
    }
}

void pqlf_supply_retire(struct supply *supply, enum block_kind kind,
                        struct retired_node *block)
{
    if (supply->stock) {
        push_retired(&supply->stock->shelves[kind], block);
    } else {
        supply->borrowed -= kind == BLOCK_NODE;
        hazard_defer(supply->self, block, block_bytes[kind]);
    }
}

/* Moves the blocks that a thread has frozen from a list back to a shelf. */
static void keep_frozen(const struct thread *reader, struct retired_node **list,
                        struct shelf *shelf)
{
    uint64_t hazards[FREEZING_HAZARDS];

    for (size_t i = 0; i < FREEZING_HAZARDS; i++)
        hazards[i] = load_seq_cst(&reader->hazards[HAZARD_OLD_ROOT + i]);
    for (struct retired_node *block; (block = *list);) {
        bool frozen = false;

        for (size_t i = 0; i < FREEZING_HAZARDS; i++)
            frozen |= hazards[i] == (uintptr_t)block;
        if (frozen) {
            *list = block->next;
            push_retired(shelf, block);
        } else {
            list = &block->next;
        }
    }
}

/* A call that opens its supply after these loads cannot reach the blocks. */
static void sift(struct supply *supply, enum block_kind kind)
{
    struct reserve *reserve = supply->reserve;
    struct shelf *shelf = &supply->stock->shelves[kind];
    struct retired_node *list = shelf->retired;
    const struct thread *reader;

    shelf->retired = NULL;
    shelf->retired_count = 0;
    for (size_t i = 0; i < RESERVE_CALLS; i++)
        if ((reader = as_pointer(load_seq_cst(&reserve->stocks[i].holder))))
            keep_frozen(reader, &list, shelf);
    if (unlikely(load_seq_cst(&reserve->crowd) != 0))
        for (struct roster_walk walk = {0}; (reader = pqlf_roster_next(&walk));)
            keep_frozen(reader, &list, shelf);
    for (struct retired_node *block; (block = list);) {
        list = block->next;
        put_back(reserve, supply->stock, kind, block);
    }
}

void pqlf_supply_collect(struct supply *supply)
{
    if (!supply->stock) {
        pqlf_hazard_collect(supply->self);
        return;
    }
    for (enum block_kind kind = BLOCK_NODE; kind <= BLOCK_RECORD; kind++)
        if (supply->stock->shelves[kind].retired_count >= SIFT_FROM)
            sift(supply, kind);
}

struct supply pqlf_supply_open(struct reserve *reserve, struct thread *self)
{
    if (!reserve)
        return (struct supply){.self = self};
    for (size_t i = 0; i < RESERVE_CALLS; i++) {
        struct stock *stock = &reserve->stocks[i];

        /* free -> held. A loser tries the next stock. */
        if (cas_seq_cst(&stock->holder, 0, (uintptr_t)self))
            return (struct supply){self, reserve, stock, 0};
    }
    fetch_add_seq_cst(&reserve->crowd, 1);
    return (struct supply){self, reserve, NULL, 0};
}

/* Adds new blocks to a stock. Returns how many it had no memory for. */
static size_t stock_up(struct reserve *reserve, struct stock *stock,
                       struct thread *self, enum block_kind kind, size_t count)
{
    for (void *block;
         count > 0 && (block = pool_alloc(&self->cache, block_bytes[kind]));
         count--)
        put_back(reserve, stock, kind, block);
    return count;
}

/* Hands nodes to the core. Returns how many of them it did not find. */
static size_t shed(struct supply *supply, size_t count)
{
    for (struct retired_node *node;
         count > 0 && (node = take_spare(supply, BLOCK_NODE)); count--) {
        node->release = pqlf_release_node;
        pqlf_hazard_retire(supply->self, node, block_bytes[BLOCK_NODE]);
    }
    return count;
}

/* Undoes the surplus. What it cannot undo, the caller has borrowed. */
static NEVER_INLINE void rebalance(struct supply *supply)
{
    struct reserve *reserve = supply->reserve;
    int64_t surplus = (int64_t)exchange_seq_cst(&reserve->surplus, 0);

    if (surplus > 0)
        supply->borrowed += (int64_t)shed(supply, (size_t)surplus);
    else
        supply->borrowed -= (int64_t)stock_up(
            reserve, supply->stock, supply->self, BLOCK_NODE, (size_t)-surplus);
}

void pqlf_supply_close(struct supply *supply)
{
    struct reserve *reserve = supply->reserve;

    if (!reserve)
        return;
    if (unlikely(supply->stock && load_relaxed(&reserve->surplus) != 0))
        rebalance(supply);
    if (unlikely(supply->borrowed != 0))
        fetch_add_seq_cst(&reserve->surplus, (uint64_t)supply->borrowed);
    /* Pairs with the CAS of the next holder, and with the loads of a sift. */
    if (supply->stock)
        store_release(&supply->stock->holder, 0);
    else
        fetch_add_seq_cst(&reserve->crowd, (uint64_t)-1);
}

struct reserve *pqlf_object_reserve_create(struct thread *self,
                                           size_t version_nodes,
                                           size_t attempt_nodes)
{
    struct reserve *reserve = pool_alloc(&self->cache, sizeof *reserve);
    size_t common = version_nodes + MAX_OVERTAKES + 1;
    size_t share = PRIVATE_NODES + MAX_RETIRED + NODES_IN_TRANSIT +
                   attempt_nodes + (common + RESERVE_CALLS - 1) / RESERVE_CALLS;
    const size_t counts[BLOCK_KINDS] = {[BLOCK_NODE] = share,
                                        [BLOCK_RECORD] = STOCK_RECORDS,
                                        [BLOCK_PAGE] =
                                            attempt_nodes / PAGE_ENTRIES};

    if (!reserve)
        return NULL;
    *reserve = (struct reserve){.nodes = share * RESERVE_CALLS};
    for (size_t i = 0; i < RESERVE_CALLS; i++) {
        for (enum block_kind kind = 0; kind < BLOCK_KINDS; kind++) {
            if (stock_up(reserve, &reserve->stocks[i], self, kind,
                         counts[kind]) != 0) {
                pqlf_object_reserve_destroy(reserve, &self->cache);
                return NULL;
            }
        }
    }
    return reserve;
}

static void free_spares(void *block, enum block_kind kind,
                        struct pool_cache *cache)
{
    while (block) {
        void *next = as_pointer(load_relaxed(link_of(block, kind)));

        unpoison(block, link_offset(kind));
        pool_free(cache, block, block_bytes[kind]);
        block = next;
    }
}

void pqlf_object_reserve_destroy(struct reserve *reserve,
                                 struct pool_cache *cache)
{
    for (size_t i = 0; i < RESERVE_CALLS; i++) {
        free_spares(as_pointer(load_relaxed(&reserve->lists[i].first)),
                    BLOCK_NODE, cache);
        for (enum block_kind kind = 0; kind < BLOCK_KINDS; kind++) {
            struct shelf *shelf = &reserve->stocks[i].shelves[kind];

            free_spares(shelf->spare, kind, cache);
            for (struct retired_node *block; (block = shelf->retired);) {
                shelf->retired = block->next;
                pool_free(cache, block, block_bytes[kind]);
            }
        }
    }
    pool_free(cache, reserve, sizeof *reserve);
}

const char *pqlf_object_reserve_check(const struct reserve *reserve,
                                      size_t version_nodes)
{
    size_t nodes = version_nodes;

    for (size_t i = 0; i < RESERVE_CALLS; i++) {
        const struct shelf *shelf = &reserve->stocks[i].shelves[BLOCK_NODE];

        if (load_relaxed(&reserve->crowd) ||
            load_relaxed(&reserve->stocks[i].holder) ||
            load_relaxed(&reserve->lists[i].intent))
            return "no call uses a reserve at rest";
        nodes += shelf->spare_count + shelf->retired_count;
        for (uint64_t node = load_relaxed(&reserve->lists[i].first); node;
             node =
                 load_relaxed(&((struct spare_node *)as_pointer(node))->next))
            nodes++;
    }
    return nodes == reserve->nodes + load_relaxed(&reserve->surplus)
               ? NULL
               : "every node of the reserve is in one place";
}
