/* What the files of a quickheap with tickets share. tickets.c explains it. */
#ifndef PQLF_QUICKHEAP_TICKETS_TICKETS_H
#define PQLF_QUICKHEAP_TICKETS_TICKETS_H

#include "../quickheap.h"
#include "core/ticket.h"
#include "table.h"

/*
 * The debt is the number of proxies, less PROXIES_PER_ITEM for each item. While
 * it is over DEBT_ALLOWED, each DEBT_STEP that a thread adds costs it a sweep.
 */
#define PROXIES_PER_ITEM TUNED(4, 1)
#define DEBT_ALLOWED TUNED(512, 1)
#define DEBT_STEP TUNED(64, 1)

#define STASHES TUNED(16, 2)
#define STASH_LOCATORS TUNED(14, 2)

/* What one thread keeps in one queue, to spare it shared writes. */
struct stash {
    int64_t debt; /* not yet in the queue's */
    size_t count;
    uint64_t references[STASH_LOCATORS]; /* of free locators, ready for use */
};

/* A stash's place has its address, and 1 + its owner's id in the top bits. */
#define STASH_ID_SHIFT 48

struct ticket_queue {
    struct quickheap heap; /* of proxies */
    /* Each is set once. Threads beyond these use the table directly. */
    alignas(CACHE_LINE) atomic_word stashes[STASHES];
    struct locator_table table;
    atomic_word debt;    /* signed */
    atomic_word reserve; /* see reserve.c */
};

/* One call's view of the queue. */
struct caller {
    struct ticket_queue *queue;
    struct thread *self; /* NULL only in a cancel with no memory */
    struct stash *stash; /* may be NULL */
};

static inline struct stash *stash_at(uint64_t place)
{
    return as_pointer(place & (((uint64_t)1 << STASH_ID_SHIFT) - 1));
}

/* Finds or makes the thread's stash, if there is a place and memory for it. */
struct stash *pqlf_stash_find(struct ticket_queue *queue, struct thread *self);

/* The thread's stash if that is in its first place, and otherwise NULL. */
static ALWAYS_INLINE struct stash *stash_at_hand(const void *state,
                                                 const struct thread *self)
{
    const struct ticket_queue *queue = state;
    /* Only the owner follows the address. */
    uint64_t place = load_relaxed(&queue->stashes[self->id % STASHES]);

    return likely(place >> STASH_ID_SHIFT == self->id + 1) ? stash_at(place)
                                                           : NULL;
}

static ALWAYS_INLINE struct caller caller_of(void *state, struct thread *self)
{
    struct stash *stash = stash_at_hand(state, self);

    return (struct caller){
        state, self, likely(stash) ? stash : pqlf_stash_find(state, self)};
}

/* With the seen state, whether the ticket names the locator's item. */
static ALWAYS_INLINE bool is_named(const struct locator *locator,
                                   uint64_t state, pq_ticket ticket)
{
    return (state & LOCATOR_LIVE) && load_acquire(&locator->ticket) == ticket;
}

static ALWAYS_INLINE struct locator *
find_locator(const struct ticket_queue *queue, pq_ticket ticket)
{
    return ticket != 0 ? table_find(&queue->table, ticket_to_word(ticket))
                       : NULL;
}

/* Puts an item in a free locator. `ticket` is NULL if it is to have none. */
static ALWAYS_INLINE void give_item(struct ticket_queue *queue,
                                    uint64_t reference, pq_item item,
                                    pq_ticket *ticket)
{
    struct locator *locator = table_locator(&queue->table, reference);

    if (ticket)
        *ticket = ticket_from_word(reference);
    /* A late reader that sees one of these sees that the last item is gone. */
    store_release(&locator->ticket, ticket ? ticket_from_word(reference) : 0);
    store_release(&locator->value, item.value);
    store_release(&locator->now.second, item.key);
    /* free -> live. Pairs with locator_state: the other words are set. */
    store_release(&locator->now.first,
                  LOCATOR_LIVE | reference_version(reference));
}

uint64_t pqlf_stash_take_slowly(struct caller caller);
void pqlf_stash_give_slowly(struct caller caller, uint64_t reference);

/* A free locator and the version for its item, or 0 if memory has run out. */
static ALWAYS_INLINE uint64_t take_locator(struct caller caller)
{
    struct stash *stash = caller.stash;

    return likely(stash && stash->count != 0)
               ? stash->references[--stash->count]
               : pqlf_stash_take_slowly(caller);
}

/*
 * For the thread whose CAS has just given the locator that state. The one that
 * leaves it with no item, no mover and no box frees it, unless it is worn out.
 */
static ALWAYS_INLINE void release_if_last(struct caller caller, uint32_t name,
                                          uint64_t state)
{
    struct stash *stash = caller.stash;
    uint32_t version = locator_next_version(state);

    if (unlikely(state >= ONE_MOVER || version >= WORN_VERSION))
        return;
    if (likely(stash && stash->count != STASH_LOCATORS))
        stash->references[stash->count++] = make_reference(name, version);
    else
        pqlf_stash_give_slowly(caller, make_reference(name, version));
}

static ALWAYS_INLINE bool debt_is_due(const struct stash *stash)
{
    return unlikely(stash->debt <= -DEBT_STEP || stash->debt >= DEBT_STEP);
}

/*
 * Adds the thread's debt, and that much more, to the queue's, and sweeps if
 * need be. It is a call's last step, since a sweep takes over the thread's
 * hazards.
 */
void pqlf_pay_debt(struct caller caller, int64_t debt);

static ALWAYS_INLINE void add_debt(struct caller caller, int64_t debt)
{
    if (unlikely(!caller.stash)) {
        pqlf_pay_debt(caller, debt);
        return;
    }
    caller.stash->debt += debt;
    if (debt_is_due(caller.stash))
        pqlf_pay_debt(caller, 0);
}

/* Drops the dead proxies of a bucket chosen at random. True if it drops any. */
bool pqlf_sweep(struct ticket_queue *queue, struct thread *self);

/* The same, for an insert or a move that has found no memory. */
bool pqlf_sweep_for_room(struct ticket_queue *queue, struct thread *self);

/* Holds back memory for sweeps, if the queue is large and holds too little. */
void pqlf_reserve_stock(struct ticket_queue *queue, struct pool_cache *cache);

/*
 * Frees blocks for a sweep that keeps and drops so many proxies. Returns the
 * reserve, which the caller must then refill, or NULL if it has freed none.
 */
struct reserve *pqlf_reserve_spend(struct ticket_queue *queue,
                                   struct pool_cache *cache, size_t kept,
                                   size_t dropped);
void pqlf_reserve_refill(struct ticket_queue *queue, struct pool_cache *cache,
                         struct reserve *reserve);

void pqlf_reserve_destroy(struct ticket_queue *queue, struct pool_cache *cache);

void pqlf_stashes_destroy(struct ticket_queue *queue, struct pool_cache *cache);

/* For an item that has its locator, but whose proxy is not in yet. */
pq_status pqlf_tickets_finish_insert(void *state, struct thread *self,
                                     pq_item proxy);

/* For a mover that has its version. */
pq_status pqlf_tickets_finish_move(void *state, struct thread *self,
                                   pq_ticket ticket, pq_item proxy,
                                   bool inserted);

/* The vtable's entries that are not in tickets.c. */
pq_status pqlf_tickets_delete_min(void *state, struct thread *self,
                                  uint64_t max_key, pq_item *item);
pq_status pqlf_tickets_find_min(void *state, struct thread *self,
                                pq_item *item);
const char *pqlf_tickets_check(void *state, uint64_t *count);

#endif
