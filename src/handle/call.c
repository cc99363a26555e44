#include "call.h"

static size_t room_after(const pq_queue *queue, uint64_t taken)
{
    return taken < queue->capacity ? clamp_to_size(queue->capacity - taken) : 0;
}

size_t pqlf_permits_left(const pq_queue *queue)
{
    return room_after(queue, load_seq_cst(&queue->permits_taken));
}

static NEVER_INLINE size_t refuse_permits(pq_queue *queue)
{
    if (waiters_have_descriptor(&queue->waiters, WAIT_FOR_PLACE))
        pqlf_ready_renew(queue, NULL, WAIT_FOR_PLACE, NEVER);
    return 0;
}

/* Another insert came first. Our excess may have kept out a waiter. */
static NEVER_INLINE size_t keep_permits(pq_queue *queue, size_t asked,
                                        size_t got)
{
    pqlf_free_permits(queue, asked - got);
    return got != 0 ? got : refuse_permits(queue);
}

/* There is no retry loop here, so that a wait-free backend stays so. */
size_t pqlf_take_permits(pq_queue *queue, size_t wanted)
{
    size_t asked = min_size(wanted, pqlf_permits_left(queue));

    if (asked == 0)
        return refuse_permits(queue);

    size_t got = min_size(
        asked,
        room_after(queue, fetch_add_seq_cst(&queue->permits_taken, asked)));

    return unlikely(got < asked) ? keep_permits(queue, asked, got) : got;
}

static NEVER_INLINE void wake_for_places(pq_queue *queue, size_t count)
{
    pqlf_waiters_wake(&queue->waiters, WAIT_FOR_PLACE, count);
    ready_fire(queue, WAIT_FOR_PLACE, 0);
}

void pqlf_free_permits(pq_queue *queue, size_t count)
{
    fetch_add_seq_cst(&queue->permits_taken, -(uint64_t)count);
    if (unlikely(waiters_listening(&queue->waiters, WAIT_FOR_PLACE)))
        wake_for_places(queue, count);
}

void pqlf_wake_for_deadline(pq_queue *queue, uint64_t key)
{
    if (key < load_seq_cst(&queue->horizon))
        pqlf_waiters_rouse(&queue->waiters, WAIT_FOR_DUE);
    ready_fire(queue, WAIT_FOR_DUE, key);
}

void pqlf_wake_for(pq_queue *queue, const pq_item *items, size_t count)
{
    uint64_t earliest = NEVER;

    for (size_t i = 0; i < count; i++)
        earliest = min_word(earliest, items[i].key);
    pqlf_wake_for_deadline(queue, earliest);
    pqlf_waiters_wake(&queue->waiters, WAIT_FOR_ITEM, count);
    if (count != 0)
        ready_fire(queue, WAIT_FOR_ITEM, 0);
}

/* Only a linearizable backend can be believed when it finds nothing. */
static pq_status check_sealed_queue(pq_queue *queue, struct thread *self)
{
    pq_item item;

    if (queue->backend->info.traits & PQ_LINEARIZABLE)
        return queue->backend->find_min(queue->state, self, &item);
    return pqlf_shards_size(&queue->shards) == 0 ? PQ_EMPTY : PQ_OK;
}

pq_status pqlf_explain_miss(pq_queue *queue, struct thread *self,
                            pq_status status)
{
    if (unlikely(status == EMPTY_AFTER_HIDING)) {
        pqlf_waiters_rouse(&queue->waiters, WAIT_FOR_DUE);
        pqlf_waiters_rouse(&queue->waiters, WAIT_FOR_ITEM);
        pqlf_ready_look(queue, self, WAIT_FOR_DUE);
        pqlf_ready_look(queue, self, WAIT_FOR_ITEM);
    } else if (status != PQ_EMPTY) {
        return status;
    }
    if (likely(!gate_is_shut(queue)) || !pqlf_gate_seal(queue))
        return PQ_EMPTY;
    status = check_sealed_queue(queue, self);
    if (status != PQ_EMPTY)
        return status == PQ_OK ? PQ_EMPTY : status;
    host_tsan_receive(queue);
    return PQ_CLOSED;
}

pq_status pqlf_explain_missed_delete(pq_queue *queue, struct thread *self,
                                     pq_status status, uint64_t max_key)
{
    pq_item first;

    status = pqlf_explain_miss(queue, self, status);
    if (unlikely(waiters_have_descriptor(&queue->waiters, WAIT_FOR_ITEM)) &&
        status == PQ_EMPTY &&
        (max_key == UINT64_MAX ||
         queue->backend->find_min(queue->state, self, &first) == PQ_EMPTY))
        pqlf_ready_renew(queue, self, WAIT_FOR_ITEM, NEVER);
    return status;
}
