/* One try at the minimum, inlined into the slow path and the fast one alike. */
#ifndef PQLF_QUICKHEAP_DELETE_H
#define PQLF_QUICKHEAP_DELETE_H

#include "front.h"

enum attempt {
    ATTEMPT_DONE,
    ATTEMPT_ABOVE, /* the minimum is above max_key */
    ATTEMPT_LOST,  /* another thread changed the front first */
    ATTEMPT_USED_UP,
    ATTEMPT_FROZEN,
};

/* `without` is the live state less its first item. */
static ALWAYS_INLINE enum attempt try_first(struct front *front, uint64_t state,
                                            const pq_item *first,
                                            uint64_t without, uint64_t max_key,
                                            pq_item *item, bool remove)
{
    if (unlikely(first->key >= max_key)) {
        if (first == &front->items[front->end])
            return ATTEMPT_USED_UP;
        if (first->key > max_key)
            return ATTEMPT_ABOVE;
    }
    /* with the item -> without it. This CAS is the linearization point. */
    if (remove && unlikely(!cas_seq_cst(&front->state, state, without)))
        return ATTEMPT_LOST;
    *item = *first;
    return ATTEMPT_DONE;
}

/* For a plain state, as most of a large queue's are. */
static ALWAYS_INLINE enum attempt try_min_in_run(struct front *front,
                                                 uint64_t state,
                                                 uint64_t max_key,
                                                 pq_item *item, bool remove)
{
    return try_first(front, state, &front->items[state],
                     state_advanced(state, 1), max_key, item, remove);
}

static ALWAYS_INLINE enum attempt try_min_in_front(struct front *front,
                                                   uint64_t state,
                                                   uint64_t max_key,
                                                   pq_item *item, bool remove)
{
    if (unlikely(state_is_frozen(state)))
        return ATTEMPT_FROZEN;

    uint64_t without;
    const pq_item *first = front_first(front, state, &without);

    return try_first(front, state, first, without, max_key, item, remove);
}

#endif
