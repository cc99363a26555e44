/*
 * The calls that look at every active lane. An item could slip past a scan by
 * moving from a lane that is still to be read to one that has been. So a scan
 * counts only if no move overlapped it, and one that has to be repeated holds
 * off new moves until it is done.
 */
#include "multiqueue.h"

struct best {
    struct lane *lane; /* NULL if all were empty */
    pq_item item;
};

static bool improves(const struct best *best, uint64_t key)
{
    return !best->lane || key < best->item.key;
}

static void copy_first(struct best *best, struct lane *lane)
{
    for (unsigned waits = 0; !lane_try_lock(lane);)
        await_lane(&waits);
    if (!lazy_heap_is_empty(&lane->heap) &&
        improves(best, lazy_heap_first(&lane->heap).key))
        *best = (struct best){lane, lazy_heap_first(&lane->heap)};
    lane_unlock(lane);
}

static void consider(struct best *best, struct lane *lane, bool with_value)
{
    if (!load_seq_cst(&lane->filled))
        return;

    uint64_t top = load_seq_cst(&lane->top);

    if (!improves(best, top))
        return;
    if (with_value)
        copy_first(best, lane);
    else
        *best = (struct best){lane, {top, 0}};
}

/* Reads every lane once. Returns false if a move overlapped the reading. */
static bool scan_once(struct multiqueue *queue, struct best *best,
                      bool with_value)
{
    uint64_t moves = load_seq_cst(&queue->moves);

    *best = (struct best){0};
    for (uint64_t bits = load_seq_cst(&queue->active); bits; bits &= bits - 1) {
        struct local_state *local = first_local(queue, bits);

        for (size_t i = 0; i < LOCAL_LANES; i++)
            consider(best, &local->lanes[i], with_value);
    }
    return load_seq_cst(&queue->moves) == moves;
}

static struct best scan(struct multiqueue *queue, bool with_value)
{
    struct best best;

    if (likely(scan_once(queue, &best, with_value)))
        return best;
    fetch_add_seq_cst(&queue->retrying_scans, 1);
    while (!scan_once(queue, &best, with_value))
        continue;
    fetch_add_seq_cst(&queue->retrying_scans, UINT64_MAX);
    return best;
}

struct lane *pqlf_multiqueue_take_best(struct multiqueue *queue,
                                       struct thread *self, uint64_t max_key,
                                       pq_item *item)
{
    for (unsigned waits = 0;;) {
        struct best best = scan(queue, false);

        if (!best.lane || best.item.key > max_key)
            return NULL;
        if (!lane_try_lock(best.lane))
            await_lane(&waits);
        else if (lane_take_and_unlock(best.lane, self, max_key, item))
            return best.lane;
    }
}

pq_status pqlf_multiqueue_find_min(void *state, struct thread *self,
                                   pq_item *item)
{
    tend_sometimes(state, self);

    struct best best = scan(state, true);

    if (!best.lane)
        return PQ_EMPTY;
    *item = best.item;
    return PQ_OK;
}
