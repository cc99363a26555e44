/*
 * The calls on single items that do not wait.
 *
 * Only the default backend's queues have turns, and the holder of one takes a
 * short way, unless the queue has a capacity: its shard is at hand,
 * and the backend's fast path is inlined. In a host that has ThreadSanitizer
 * nobody takes turns, so the short way needs none of that sanitizer's hooks.
 * tickets.c has the short ways of a queue with tickets.
 *
 * A queue of another backend with no options is direct: its calls go through
 * the vtable, but skip the tests for all that it lacks.
 */
#include "backends/quickheap/fast_path.h"
#include "call.h"
#include "tickets.h"

static NEVER_INLINE pq_status insert_slowly(pq_queue *queue, uint64_t key,
                                            uint64_t value)
{
    struct call call = {0};
    pq_status status =
        key > queue->largest_key ? PQ_ERANGE : begin_insert(&call, queue, 1);

    if (status != PQ_OK)
        return status;
    status = call.permits
                 ? queue->backend->insert(queue->state, call.self, key, value)
                 : PQ_FULL;
    end_insert(&call, &(pq_item){key, value}, status == PQ_OK);
    return status;
}

static NEVER_INLINE pq_status wake_for_key(pq_queue *queue, uint64_t key)
{
    pqlf_wake_for(queue, &(pq_item){key, 0}, 1);
    return PQ_OK;
}

/* Ends an insert that has succeeded by a short way. */
static ALWAYS_INLINE pq_status end_short_insert(pq_queue *queue, uint64_t key,
                                                struct shard *shard,
                                                struct thread *self)
{
    shard_count_own(shard, COUNT_INSERTED, 1);
    gate_leave_own(shard);
    roster_leave(self);
    return anyone_awaits_items(queue) ? wake_for_key(queue, key) : PQ_OK;
}

static ALWAYS_INLINE pq_status insert_by_vtable(pq_queue *queue, uint64_t key,
                                                uint64_t value,
                                                struct shard *shard,
                                                struct thread *self)
{
    pq_status status = queue->backend->insert(queue->state, self, key, value);

    if (likely(status == PQ_OK))
        return end_short_insert(queue, key, shard, self);
    gate_leave_own(shard);
    roster_leave(self);
    return status;
}

static NEVER_INLINE pq_status insert_in_turn(pq_queue *queue, uint64_t key,
                                             uint64_t value,
                                             struct shard *shard)
{
    struct thread *self = shard->owner;

    /* Few of a holder's calls come here, so each looks at the clock. */
    pqlf_upkeep(self);
    delay_renew(self);
    return insert_by_vtable(queue, key, value, shard, self);
}

static NEVER_INLINE pq_status search_in_turn(pq_queue *queue, uint64_t key,
                                             uint64_t value,
                                             struct shard *shard,
                                             const struct front *front)
{
    struct thread *self = shard->owner;

    return quickheap_try_append(queue->state, self, front,
                                (pq_item){key, value})
               ? end_short_insert(queue, key, shard, self)
               : insert_in_turn(queue, key, value, shard);
}

/* Apart, so that an insert into the front saves no registers for its search. */
static NEVER_INLINE pq_status append_in_turn(pq_queue *queue, uint64_t key,
                                             uint64_t value,
                                             struct shard *shard,
                                             const struct front *front)
{
    struct thread *self = shard->owner;
    struct bucket *bucket = quickheap_bucket_at_hand(self, front, key);

    if (unlikely(!bucket))
        return search_in_turn(queue, key, value, shard, front);
    return bucket_try_append(bucket, self, (pq_item){key, value})
               ? end_short_insert(queue, key, shard, self)
               : insert_in_turn(queue, key, value, shard);
}

/*
 * The short way into a queue that has no turns. Returns the caller's shard,
 * with the roster entered, or NULL.
 */
static ALWAYS_INLINE struct shard *enter_directly(pq_queue *queue,
                                                  struct thread *self)
{
    struct shard *shard = self ? own_shard(&queue->shards, self) : NULL;

    if (unlikely(!shard || !roster_try_enter(self)))
        return NULL;
    upkeep_now_and_then(self);
    delay_renew(self);
    return shard;
}

static NEVER_INLINE pq_status insert_directly(pq_queue *queue, uint64_t key,
                                              uint64_t value)
{
    struct thread *self = thread_self_quickly();
    struct shard *shard = enter_directly(queue, self);

    if (unlikely(!shard || !gate_enter_own(queue, shard, GATE_DIRECT)))
        return insert_slowly(queue, key, value);
    return insert_by_vtable(queue, key, value, shard, self);
}

pq_status pq_insert(pq_queue *queue, uint64_t key, uint64_t value)
{
    if (unlikely(!queue))
        return PQ_EINVAL;

    struct shard *shard = turns_held(&queue->turns);
    struct front *front;

    if (unlikely(!shard))
        return load_relaxed(&queue->gate) == GATE_DIRECT
                   ? insert_directly(queue, key, value)
                   : insert_slowly(queue, key, value);

    struct thread *self = shard->owner;

    if (unlikely(!roster_try_enter(self) || !gate_enter_own(queue, shard, 0)))
        return gate_has_tickets(queue)
                   ? pqlf_insert_unticketed(queue, key, value)
                   : insert_slowly(queue, key, value);
    if (quickheap_find_front(queue->state, self, &front)) {
        if (quickheap_appends(front, key))
            return append_in_turn(queue, key, value, shard, front);
        if (quickheap_try_insert_in_front(self, front, (pq_item){key, value}))
            return end_short_insert(queue, key, shard, self);
    }
    return insert_in_turn(queue, key, value, shard);
}

NEVER_INLINE pq_status pqlf_delete_slowly(pq_queue *queue, uint64_t max_key,
                                          pq_item *item)
{
    return delete_in_call(&(struct call){0}, queue, max_key, item);
}

/* Ends a delete that has succeeded by a short way. */
static ALWAYS_INLINE pq_status end_short_delete(struct shard *shard,
                                                struct thread *self)
{
    shard_count_own(shard, COUNT_DELETED, 1);
    roster_leave(self);
    return PQ_OK;
}

static ALWAYS_INLINE pq_status delete_by_vtable(pq_queue *queue,
                                                uint64_t max_key, pq_item *item,
                                                struct shard *shard,
                                                struct thread *self)
{
    pq_status status =
        queue->backend->delete_min(queue->state, self, max_key, item);

    if (likely(status == PQ_OK))
        return end_short_delete(shard, self);
    status = pqlf_explain_missed_delete(queue, self, status, max_key);
    roster_leave(self);
    return status;
}

static NEVER_INLINE pq_status delete_in_turn(pq_queue *queue, uint64_t max_key,
                                             pq_item *item, struct shard *shard)
{
    struct thread *self = shard->owner;

    upkeep_now_and_then(self);
    delay_renew(self);
    return delete_by_vtable(queue, max_key, item, shard, self);
}

/* Apart, so that a delete from the run alone saves no registers. */
static NEVER_INLINE pq_status
delete_beside_list(pq_queue *queue, uint64_t max_key, pq_item *item,
                   struct shard *shard, struct front *front, uint64_t state)
{
    return likely(quickheap_try_delete(front, state, max_key, item))
               ? end_short_delete(shard, shard->owner)
               : delete_in_turn(queue, max_key, item, shard);
}

static NEVER_INLINE pq_status delete_directly(pq_queue *queue, uint64_t max_key,
                                              pq_item *item)
{
    struct thread *self = thread_self_quickly();
    struct shard *shard = enter_directly(queue, self);

    if (unlikely(!shard))
        return pqlf_delete_slowly(queue, max_key, item);
    return delete_by_vtable(queue, max_key, item, shard, self);
}

static ALWAYS_INLINE pq_status delete_upto(pq_queue *queue, uint64_t max_key,
                                           pq_item *item)
{
    if (unlikely(!queue || !item))
        return PQ_EINVAL;

    struct shard *shard = turns_held(&queue->turns);
    struct front *front;

    if (unlikely(!shard))
        return load_relaxed(&queue->gate) & GATE_DIRECT
                   ? delete_directly(queue, max_key, item)
                   : pqlf_delete_slowly(queue, max_key, item);
    if (unlikely(gate_has_options(queue)))
        return pqlf_delete_with_options(queue, max_key, item, shard);

    struct thread *self = shard->owner;

    if (unlikely(!roster_try_enter(self)))
        return pqlf_delete_slowly(queue, max_key, item);
    if (unlikely(!quickheap_find_front(queue->state, self, &front)))
        return delete_in_turn(queue, max_key, item, shard);

    uint64_t state = front_state(front);

    if (!state_is_plain(state))
        return delete_beside_list(queue, max_key, item, shard, front, state);
    return likely(quickheap_try_delete_from_run(front, state, max_key, item))
               ? end_short_delete(shard, self)
               : delete_in_turn(queue, max_key, item, shard);
}

pq_status pq_delete_min(pq_queue *queue, pq_item *item)
{
    return delete_upto(queue, UINT64_MAX, item);
}

pq_status pq_delete_min_upto(pq_queue *queue, uint64_t max_key, pq_item *item)
{
    return delete_upto(queue, max_key, item);
}

pq_status pq_find_min(pq_queue *queue, pq_item *item)
{
    if (unlikely(!queue || !item))
        return PQ_EINVAL;

    host_tsan_enter();

    struct thread *self = pqlf_thread_self();
    pq_status status = PQ_ENOMEM;

    if (self) {
        enter_queue(queue, self);
        delay_renew(self);
        status = queue->backend->find_min(queue->state, self, item);
        if (status == PQ_OK)
            host_tsan_receive(queue);
        else
            status = pqlf_explain_miss(queue, self, status);
        roster_leave(self);
    }
    host_tsan_leave();
    return status;
}

uint64_t pq_size(pq_queue *queue)
{
    if (!queue)
        return 0;
    /* If this is the thread's first call, its later ones need no memory. */
    host_tsan_enter();
    (void)pqlf_thread_self();
    host_tsan_leave();
    return pqlf_shards_size(&queue->shards);
}
