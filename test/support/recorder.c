#include "recorder.h"

#include <stdatomic.h>

static _Atomic uint64_t ticks;

/* A full fence that ThreadSanitizer cannot see. */
static void hidden_fence(void)
{
#if defined(__x86_64__)
    /* recorder_now's locked add fences the processor; this, the compiler. */
    __asm__ volatile("" ::: "memory");
#elif defined(__aarch64__)
    __asm__ volatile("dmb ish" ::: "memory");
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

/*
 * A counter, unlike a clock, cannot disagree between cores. The fences keep a
 * call between its two ticks. The add is relaxed because otherwise
 * ThreadSanitizer would take it to order the calls, and miss races in them.
 */
uint64_t recorder_now(void)
{
    hidden_fence();
    uint64_t time = atomic_fetch_add_explicit(&ticks, 1, memory_order_relaxed);
    hidden_fence();
    return time;
}

static pq_status end_insert(struct recorder *recorder, struct call call,
                            pq_status status)
{
    call.returned = recorder_now();
    if (status == PQ_OK)
        recorder->calls[recorder->count++] = call;
    return status;
}

pq_status record_insert(struct recorder *recorder, uint64_t key, uint64_t value)
{
    struct call call = {CALL_INSERT, .item = {key, value},
                        .began = recorder_now()};

    return end_insert(recorder, call, pq_insert(recorder->queue, key, value));
}

pq_status record_insert_ticket(struct recorder *recorder, pq_item item,
                               pq_ticket *ticket)
{
    struct call call = {CALL_INSERT, .item = item, .began = recorder_now()};

    return end_insert(
        recorder, call,
        pq_insert_ticket(recorder->queue, item.key, item.value, ticket));
}

/* Ends a call that looked for an item. */
static pq_status end_search(struct recorder *recorder, struct call call,
                            pq_status status)
{
    call.returned = recorder_now();
    call.empty = status == PQ_EMPTY || status == PQ_CLOSED;
    /* PQ_CLOSED says that the whole queue is empty, whatever the call asked. */
    if (status == PQ_CLOSED) {
        call.kind = call.kind == CALL_REMOVE ? CALL_DELETE_MIN : call.kind;
        call.bounded = false;
    }
    if (status == PQ_OK || call.empty)
        recorder->calls[recorder->count++] = call;
    return status;
}

static pq_status record_result(struct recorder *recorder, enum call_kind kind,
                               pq_status (*get)(pq_queue *, pq_item *))
{
    struct call call = {.kind = kind};

    call.began = recorder_now();
    pq_status status = get(recorder->queue, &call.item);
    return end_search(recorder, call, status);
}

pq_status record_delete_min(struct recorder *recorder)
{
    return record_result(recorder, CALL_DELETE_MIN, pq_delete_min);
}

pq_status record_find_min(struct recorder *recorder)
{
    return record_result(recorder, CALL_FIND_MIN, pq_find_min);
}

static struct call begin_range(uint64_t min_key, uint64_t max_key)
{
    return (struct call){CALL_DELETE_MIN, .began = recorder_now(),
                         .bounded = true, .min_key = min_key,
                         .max_key = max_key};
}

pq_status record_delete_in_range(struct recorder *recorder, uint64_t min_key,
                                 uint64_t max_key)
{
    struct call call = begin_range(min_key, max_key);
    pq_status status =
        pq_delete_in_range(recorder->queue, min_key, max_key, &call.item);

    return end_search(recorder, call, status);
}

pq_status record_remove(struct recorder *recorder, pq_item item)
{
    struct call call = {CALL_REMOVE, .item = item, .began = recorder_now()};

    return end_search(recorder, call,
                      pq_remove(recorder->queue, item.key, item.value));
}

pq_status record_upsert(struct recorder *recorder, pq_item item)
{
    struct call look = begin_range(item.key, item.key);
    struct call call = {CALL_INSERT, .item = item, .began = look.began,
                        .upsert = true};
    pq_status status =
        pq_upsert(recorder->queue, item.key, item.value, &call.old_value);

    call.returned = recorder_now();
    call.replaced = status == PQ_REPLACED;
    if (status == PQ_FULL)
        end_search(recorder, look, PQ_EMPTY);
    else if (status == PQ_OK || call.replaced)
        recorder->calls[recorder->count++] = call;
    return status;
}

pq_status record_cancel(struct recorder *recorder, pq_ticket ticket,
                        uint64_t value)
{
    struct call call = {CALL_CANCEL, .began = recorder_now(), .named = value};
    pq_status status = pq_cancel(recorder->queue, ticket, &call.item);

    return end_search(recorder, call, status);
}

pq_status record_change_key(struct recorder *recorder, pq_ticket ticket,
                            uint64_t value, uint64_t key)
{
    struct call call = {CALL_CHANGE_KEY, .item = {key, value},
                        .began = recorder_now(), .named = value};

    return end_search(recorder, call,
                      pq_change_key(recorder->queue, ticket, key));
}
