/*
 * Upkeep, which now and then falls to a call of any kind. It visits every lane,
 * since a lane's thread may be idle or gone, and waits for none: a lane that is
 * locked is left for the next time.
 */
#include "multiqueue.h"

#define UPKEEP_NANOSECONDS 100000000

static void tend_lane(struct lane *lane, struct thread *self)
{
    if (!lane_try_lock(lane))
        return;

    struct surplus surplus =
        pqlf_buckets_tend(&lane->heap.buckets, &self->cache);

    lane_unlock(lane);
    pqlf_surplus_release(surplus);
}

/* Spares scans and thieves the lanes of a local state that holds nothing. */
static void deactivate_if_empty(struct multiqueue *queue,
                                struct local_state *local)
{
    struct lane *first = &local->lanes[0];
    struct lane *second = &local->lanes[1];

    if (!(load_relaxed(&queue->active) & first->bit) ||
        load_relaxed(&first->filled) || load_relaxed(&second->filled) ||
        !lane_try_lock(first))
        return;
    if (lane_try_lock(second)) {
        /* Whoever fills either lane next will find the bit clear. */
        if (lazy_heap_is_empty(&first->heap) &&
            lazy_heap_is_empty(&second->heap))
            fetch_and_seq_cst(&queue->active, ~first->bit);
        lane_unlock(second);
    }
    lane_unlock(first);
}

void pqlf_multiqueue_tend_if_due(struct multiqueue *queue, struct thread *self)
{
    uint64_t now = pqlf_os_coarse_now();
    uint64_t last = load_relaxed(&queue->tended_at);

    /* due -> done. A loser leaves the work to the winner. */
    if (now < last + UPKEEP_NANOSECONDS ||
        !cas_seq_cst(&queue->tended_at, last, now))
        return;
    for (uint64_t bits = load_acquire(&queue->present); bits;
         bits &= bits - 1) {
        struct local_state *local = first_local(queue, bits);

        for (size_t i = 0; i < LOCAL_LANES; i++)
            tend_lane(&local->lanes[i], self);
        deactivate_if_empty(queue, local);
    }
}
