/*
 * A lane is one of the multiqueue's sequential queues, with its try-lock and
 * what it shows to threads that do not hold that.
 */
#ifndef PQLF_MULTIQUEUE_LANE_H
#define PQLF_MULTIQUEUE_LANE_H

#include "core/atomic.h"
#include "lazy_heap.h"

/* A zeroed lane is empty, once `top`, `link` and `bit` have been set. */
struct lane {
    /* Anyone may read these three. Only the lock's holder changes them. */
    alignas(CACHE_LINE) atomic_word locked;
    atomic_word top;    /* the smallest key; UINT64_MAX also if there is none */
    atomic_word filled; /* whether the lane holds any item */

    /* The rest is for the holder. */
    struct lazy_heap heap;
    atomic_word *link; /* the word that names this lane */

    uint64_t bit; /* constant: that of the local state that it was made with */
};

/* For a lane whose first line this core most likely has already. */
static inline bool lane_try_lock_own(struct lane *lane)
{
    return exchange_seq_cst(&lane->locked, 1) == 0;
}

static inline bool lane_try_lock(struct lane *lane)
{
    return load_relaxed(&lane->locked) == 0 && lane_try_lock_own(lane);
}

static inline void lane_unlock(struct lane *lane)
{
    store_release(&lane->locked, 0);
}

/*
 * Updates `top` and `filled` after a push. Waiters must not miss a top that
 * falls or a lane that fills, so those updates are seq_cst. An item that causes
 * neither is behind one that they can see. A lane that fills also makes sure of
 * its bit in the queue's `active`.
 */
static inline void lane_publish_gain(struct lane *lane, atomic_word *active)
{
    uint64_t key = lazy_heap_first(&lane->heap).key;

    if (key < load_relaxed(&lane->top))
        exchange_seq_cst(&lane->top, key);
    if (unlikely(!load_relaxed(&lane->filled))) {
        if (unlikely(!(load_seq_cst(active) & lane->bit)))
            fetch_or_seq_cst(active, lane->bit);
        exchange_seq_cst(&lane->filled, true);
    }
}

/*
 * Updates `top` and `filled` after a pop. Release order is enough: a reader
 * that sees the old values goes on to take the lock, and finds the item gone.
 */
static inline void lane_publish_loss(struct lane *lane)
{
    if (likely(!lazy_heap_is_empty(&lane->heap))) {
        store_release(&lane->top, lazy_heap_first(&lane->heap).key);
    } else {
        store_release(&lane->filled, false);
        store_release(&lane->top, UINT64_MAX);
    }
}

/* Takes the first item and unlocks, or else declines and keeps the lock. */
static inline bool lane_try_take_and_unlock(struct lane *lane, pq_item *item)
{
    pq_item first;
    uint64_t top;

    if (unlikely(!lazy_heap_try_pop(&lane->heap, &first, &top)))
        return false;
    store_release(&lane->top, top);
    lane_unlock(lane);
    *item = first;
    return true;
}

/* Takes the first item if its key is at most max_key, and unlocks. */
static inline bool lane_take_and_unlock(struct lane *lane, struct thread *self,
                                        uint64_t max_key, pq_item *item)
{
    bool found = !lazy_heap_is_empty(&lane->heap) &&
                 lazy_heap_first(&lane->heap).key <= max_key;

    if (likely(found)) {
        pq_item first = lazy_heap_pop(&lane->heap, self);

        lane_publish_loss(lane);
        *item = first;
    }
    lane_unlock(lane);
    return found;
}

/* Whether `lane` seems the better one to delete from. It needs no lock. */
static inline bool lane_beats(const struct lane *lane, const struct lane *other)
{
    uint64_t top = load_relaxed(&lane->top);
    uint64_t other_top = load_relaxed(&other->top);

    if (unlikely(other_top == UINT64_MAX))
        return top < other_top || !load_relaxed(&other->filled);
    return top < other_top;
}

#endif
