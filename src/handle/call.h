/*
 * What the handle does before and after a backend's work: it finds the caller,
 * passes the gate, keeps the capacity and the size, and wakes those who wait.
 */
#ifndef PQLF_HANDLE_CALL_H
#define PQLF_HANDLE_CALL_H

#include "core/delay.h"
#include "core/upkeep.h"
#include "gate.h"
#include "host_tsan.h"
#include "ready.h"

struct call {
    pq_queue *queue;
    struct thread *self; /* NULL if it has no record and memory has run out */
    struct shard *shard;
    size_t permits; /* the items that an insert may add */
};

/*
 * A queue with a capacity has a permit for each place in it. This takes up to
 * `wanted` of them, and returns how many.
 */
size_t pqlf_take_permits(pq_queue *queue, size_t wanted);

void pqlf_free_permits(pq_queue *queue, size_t count);

size_t pqlf_permits_left(const pq_queue *queue);

/* Wakes a timer waiter if a new key is early. */
void pqlf_wake_for_deadline(pq_queue *queue, uint64_t key);

/* Wakes a waiter for each new item, and a timer waiter if a key is early. */
void pqlf_wake_for(pq_queue *queue, const pq_item *items, size_t count);

/* Turns a backend's failure to find an item into the call's status. */
pq_status pqlf_explain_miss(pq_queue *queue, struct thread *self,
                            pq_status status);

/* The same for a delete. Keys up to max_key were not there. */
pq_status pqlf_explain_missed_delete(pq_queue *queue, struct thread *self,
                                     pq_status status, uint64_t max_key);

static inline bool anyone_awaits_items(const pq_queue *queue)
{
    return unlikely(waiters_listening(&queue->waiters, WAIT_FOR_ITEM) |
                    waiters_listening(&queue->waiters, WAIT_FOR_DUE));
}

static inline bool has_reserve(const pq_queue *queue)
{
    return unlikely(is_reserved(queue->capacity, queue->backend->max_reserved));
}

/* Begins the part of a call that may use hazards. roster_leave ends it. */
static ALWAYS_INLINE void enter_queue(const pq_queue *queue,
                                      struct thread *self)
{
    if (has_reserve(queue))
        pqlf_upkeep_enter_exempt(self);
    else
        upkeep_enter(self);
}

/*
 * `call` is zeroed, or names its thread if it continues a public call, such as
 * a batch. Then the delays of the earlier part still count. If it returns
 * true, the caller must end with end_call.
 */
static ALWAYS_INLINE bool find_caller(struct call *call, pq_queue *queue,
                                      size_t items)
{
    struct shard *held = turns_held(&queue->turns);
    struct thread *self = held ? held->owner : thread_self_quickly();

    if (unlikely(!self))
        return false;
    if (!call->self)
        delay_renew(self);
    *call = (struct call){queue, self, held, 0};
    enter_queue(queue, self);
    if (held)
        return true;
    call->shard = own_shard(&queue->shards, self);
    if (unlikely(!call->shard)) {
        call->shard = has_reserve(queue)
                          ? &queue->shards.common
                          : pqlf_shards_add(&queue->shards, self);
        if (call->shard == &queue->shards.first) {
            turns_begin(&queue->turns, call->shard);
            return true;
        }
    }
    if (call->shard != &queue->shards.common && !turns_pass(call->shard, items))
        pqlf_turns_look(&queue->turns, &queue->shards, self, call->shard);
    return true;
}

/* If it returns false, the status is PQ_ENOMEM and there is nothing to end. */
static ALWAYS_INLINE bool begin_call(struct call *call, pq_queue *queue,
                                     size_t items)
{
    host_tsan_enter();
    if (likely(find_caller(call, queue, items)))
        return true;
    host_tsan_leave();
    return false;
}

static ALWAYS_INLINE void end_call(const struct call *call)
{
    roster_leave(call->self);
    host_tsan_leave();
}

/*
 * On PQ_OK the caller may insert call->permits items, which is 0 if the queue
 * is full, and must then end the call.
 */
static ALWAYS_INLINE pq_status begin_insert(struct call *call, pq_queue *queue,
                                            size_t wanted)
{
    host_tsan_give(queue);
    if (unlikely(!begin_call(call, queue, wanted)))
        return PQ_ENOMEM;
    if (unlikely(!gate_enter(queue, call->shard))) {
        end_call(call);
        return PQ_CLOSED;
    }
    call->permits = queue->capacity ? pqlf_take_permits(queue, wanted) : wanted;
    return PQ_OK;
}

static ALWAYS_INLINE void end_insert(const struct call *call,
                                     const pq_item *inserted, size_t count)
{
    pq_queue *queue = call->queue;

    shard_count(&queue->shards, call->shard, COUNT_INSERTED, count);
    gate_leave(queue, call->shard);
    if (unlikely(queue->capacity && count < call->permits))
        pqlf_free_permits(queue, call->permits - count);
    if (anyone_awaits_items(queue))
        pqlf_wake_for(queue, inserted, count);
    end_call(call);
}

static ALWAYS_INLINE void count_deletes(pq_queue *queue, struct shard *shard,
                                        size_t count)
{
    shard_count(&queue->shards, shard, COUNT_DELETED, count);
    if (queue->capacity)
        pqlf_free_permits(queue, count);
    host_tsan_receive(queue);
}

/*
 * Given the backend's last status, returns that of the whole call. A delete by
 * key passes 0 as max_key.
 */
static ALWAYS_INLINE pq_status end_delete(const struct call *call,
                                          pq_status status, size_t count,
                                          uint64_t max_key)
{
    pq_queue *queue = call->queue;

    if (likely(count != 0))
        count_deletes(queue, call->shard, count);
    if (status != PQ_OK)
        status = pqlf_explain_missed_delete(queue, call->self, status, max_key);
    end_call(call);
    return count != 0 ? PQ_OK : status;
}

static ALWAYS_INLINE pq_status delete_in_call(struct call *call,
                                              pq_queue *queue, uint64_t max_key,
                                              pq_item *item)
{
    if (!begin_call(call, queue, 1))
        return PQ_ENOMEM;

    pq_status status =
        queue->backend->delete_min(queue->state, call->self, max_key, item);

    return end_delete(call, status, status == PQ_OK, max_key);
}

#endif
