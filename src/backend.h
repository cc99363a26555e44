/*
 * What the handle needs from a backend. The handle has checked the arguments
 * and found the caller's record. It keeps the size, the capacity and max_items,
 * and does all waiting and closing.
 *
 * Waiters rely on two things. The step that makes an item visible is a seq_cst
 * update, or is followed by one. And find_min, even on a relaxed backend, gives
 * no key above that of an item that is there throughout, unless a call that
 * overlaps it ends later as an insert, an upsert or with EMPTY_AFTER_HIDING.
 */
#ifndef PQLF_BACKEND_H
#define PQLF_BACKEND_H

#include "core/export.h"

#include "core/thread.h"

/* Statuses that never reach a caller of the library. */
enum {
    /*
     * What a delete returns in place of PQ_EMPTY if, while it ran, it may have
     * kept other calls from seeing items. The handle has the waiters look
     * again.
     */
    EMPTY_AFTER_HIDING = 100,
    /* Within a backend: the call has done nothing, and must start again. */
    RETRY,
    /* Within the handle: a waiting call has done nothing, and may do later. */
    NOT_YET,
};

/* The owners of the rooms in each thread's record: see thread_room. */
enum {
    HANDLE_ROOM,
    QUICKHEAP_ROOM,
    HERLIHY_ROOM,
    ELIMINATION_ROOM,
    FUNNEL_ROOM,
    BTREE_ROOM,
    ROOMS_IN_USE
};

_Static_assert(ROOMS_IN_USE <= THREAD_ROOMS, "each owner has a room");

/* The most items that the handle puts in one batch. */
#define SLICE_ITEMS TUNED(64, 6)

struct backend {
    pq_backend_info info;

    /*
     * With PQ_TICKETS or PQ_COMPARE. A queue made with either option gets the
     * `variant` in place of this vtable, so that other queues pay nothing. The
     * variant has the same traits, and names the listed one as its `original`.
     */
    const struct backend *variant;
    const struct backend *original;

    /* The handle provides this many zeroed bytes, aligned to a cache line. */
    size_t state_size;

    /*
     * A queue with a capacity of at most this sets aside all the memory that
     * its calls need. The handle then keeps them from the pool and from upkeep,
     * which are only lock-free.
     */
    uint64_t max_reserved;

    /*
     * Optional. Fills in the backend's room in a new thread record, whether or
     * not that thread will use the backend. Returns false for lack of memory.
     * Nothing undoes it, so only the first backend's may fail or allocate.
     */
    bool (*prepare_thread)(struct thread *thread);

    pq_status (*create)(void *state, struct thread *self);

    /*
     * In place of create, if the options matter. They are whole and checked.
     * With PQ_FIXED_KEYS, no insert has a key as high as their key_count.
     */
    pq_status (*create_with)(void *state, struct thread *self,
                             const pq_options *options);

    /* self is NULL if the caller has no record and memory has run out. */
    void (*destroy)(void *state, struct thread *self);

    pq_status (*insert)(void *state, struct thread *self, uint64_t key,
                        uint64_t value);

    /*
     * Takes the minimum only if its key is at most max_key. Like find_min, it
     * overlooks no such item, even on a relaxed backend.
     */
    pq_status (*delete_min)(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item);
    pq_status (*find_min)(void *state, struct thread *self, pq_item *item);

    /*
     * Optional. Each acts as `count` single calls that stop at the first
     * status other than PQ_OK, returns that status, and sets *done.
     */
    pq_status (*insert_many)(void *state, struct thread *self,
                             const pq_item *items, size_t count, size_t *done);
    pq_status (*delete_many)(void *state, struct thread *self, pq_item *items,
                             size_t count, size_t *done);

    /* With PQ_KEYED. The range is never empty. */
    pq_status (*delete_in_range)(void *state, struct thread *self,
                                 uint64_t min_key, uint64_t max_key,
                                 pq_item *item);
    pq_status (*remove)(void *state, struct thread *self, uint64_t key,
                        uint64_t value);

    /* With PQ_UPSERT. Where it would insert but may not, it returns PQ_FULL. */
    pq_status (*upsert)(void *state, struct thread *self, uint64_t key,
                        uint64_t value, bool may_insert, uint64_t *old_value);

    /*
     * In a variant, with PQ_OPT_TICKETS. insert_ticket sets *ticket before the
     * item can be taken; on the default, `ticket` may be NULL. cancel gets a
     * NULL self if the caller has no record and memory has run out. change_key
     * makes the new key visible as an insert would. A ticket may be any number.
     */
    pq_status (*insert_ticket)(void *state, struct thread *self, uint64_t key,
                               uint64_t value, pq_ticket *ticket);
    pq_status (*cancel)(void *state, struct thread *self, pq_ticket ticket,
                        pq_item *item);
    pq_status (*change_key)(void *state, struct thread *self, pq_ticket ticket,
                            uint64_t key);

    /*
     * WHEN_TESTING only. Counts the items of a queue at rest, and returns a
     * rule that its shape breaks, or NULL.
     */
    const char *(*check)(void *state, uint64_t *count);
};

/* Whether a queue has a reserve. A capacity of 0 is none. */
static inline bool is_reserved(uint64_t capacity, uint64_t max_reserved)
{
    return capacity - 1 < max_reserved;
}

#endif
