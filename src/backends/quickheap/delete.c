/* Delete-min and find-min, which look only at the front. */
#include "delete.h"

#include "calls.h"

/* For an empty front. Without memory, its successor would be no smaller. */
static bool can_shrink(const struct front *front, struct thread *self)
{
    void *block = front->size > LARGEST_EMPTY_FRONT
                      ? pool_alloc(&self->cache, SMALLEST_FRONT)
                      : NULL;

    if (block)
        pool_free(&self->cache, block, SMALLEST_FRONT);
    return block;
}

static ALWAYS_INLINE pq_status get_min(struct quickheap *queue,
                                       struct thread *self, uint64_t max_key,
                                       pq_item *item, bool remove)
{
    pq_status status = RETRY;
    unsigned losses = 0;

    while (status == RETRY) {
        struct front *front = hazard_protect_root(self, &queue->root);

        /* A load and then a CAS would be two misses. In a crowd it is theft. */
        if (remove && losses == 0 && self->backoff.window == 0)
            prefetch_to_write(queue->is_modern, &front->state);

        enum attempt attempt =
            try_min_in_front(front, front_state(front), max_key, item, remove);

        /* A lost CAS has brought the line here, so one retry is cheap. */
        if (attempt == ATTEMPT_LOST) {
            if (++losses > 1)
                back_off(self);
            continue;
        }
        if (attempt == ATTEMPT_DONE)
            status = PQ_OK;
        else if (attempt == ATTEMPT_ABOVE ||
                 (attempt == ATTEMPT_USED_UP && front->entries == 0 &&
                  !(remove && can_shrink(front, self))))
            status = PQ_EMPTY;
        else if (attempt == ATTEMPT_USED_UP ||
                 !pqlf_await_successor(queue, self, front))
            status =
                pqlf_rebuild_for_min(queue, self, front, max_key, item, remove);
    }
    backoff_succeed(&self->backoff);
    return status;
}

pq_status pqlf_quickheap_delete_min(void *state, struct thread *self,
                                    uint64_t max_key, pq_item *item)
{
    return get_min(state, self, max_key, item, true);
}

pq_status pqlf_quickheap_find_min(void *state, struct thread *self,
                                  pq_item *item)
{
    return get_min(state, self, UINT64_MAX, item, false);
}
