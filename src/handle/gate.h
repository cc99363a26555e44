/*
 * The gate through which inserts pass, and which pq_close shuts.
 *
 * An insert marks its shard and then reads the gate; a closer shuts the
 * gate and then reads the marks. One must see the other, which takes a fence on
 * each side. The closer pays for both, by having the system fence every thread.
 * Where the system will not, the gate is FENCED and inserts pay for their own.
 *
 *   open -> SHUT -> MARKS_SHOWN -> SEALED
 *
 * Any thread can take the last two steps, so none waits for a closer.
 */
#ifndef PQLF_HANDLE_GATE_H
#define PQLF_HANDLE_GATE_H

#include "queue.h"

/*
 * The gate word holds every reason for an insert to leave the short way, so
 * that one comparison covers them: four constants, and the steps of closing.
 */
enum {
    GATE_FENCED = 1,  /* constant */
    GATE_LIMITED = 2, /* constant: a capacity, or fixed keys */
    GATE_TICKETS = 4, /* constant */
    GATE_SHUT = 8,    /* new inserts are refused */
    GATE_MARKS_SHOWN =
        16,           /* every insert that got through has a visible mark */
    GATE_SEALED = 32, /* and all of those have ended */
    GATE_DIRECT = 64, /* constant: no turns, and none of the first three */
};

/* Whether a delete, too, must leave the short way. */
static inline bool gate_has_options(const pq_queue *queue)
{
    return load_relaxed(&queue->gate) & (GATE_LIMITED | GATE_TICKETS);
}

static inline bool gate_has_tickets(const pq_queue *queue)
{
    return load_relaxed(&queue->gate) & GATE_TICKETS;
}

static inline bool gate_is_shut(const pq_queue *queue)
{
    return load_seq_cst(&queue->gate) & GATE_SHUT;
}

static inline void gate_leave_own(struct shard *shard)
{
    /*
     * Pairs with the load in pqlf_shards_any_inserting: the insert is counted.
     */
    store_release(&shard->inserting, 0);
}

static inline void gate_leave(pq_queue *queue, struct shard *shard)
{
    if (shard == &queue->shards.common)
        fetch_add_seq_cst(&shard->inserting, (uint64_t)-1);
    else
        gate_leave_own(shard);
}

/*
 * Both ways in look before they mark. A refused insert then leaves no mark,
 * which would hold back PQ_CLOSED. This one passes only the `usual` gate.
 */
static ALWAYS_INLINE bool gate_enter_own(pq_queue *queue, struct shard *shard,
                                         uint64_t usual)
{
    if (unlikely(load_relaxed(&queue->gate) != usual))
        return false;
    store_relaxed(&shard->inserting, 1);
    compiler_fence();
    if (likely(load_relaxed(&queue->gate) == usual))
        return true;
    gate_leave_own(shard);
    return false;
}

static inline bool gate_enter(pq_queue *queue, struct shard *shard)
{
    uint64_t gate = load_relaxed(&queue->gate);

    if (unlikely(gate & GATE_SHUT))
        return false;
    if (unlikely((gate & GATE_FENCED) || shard == &queue->shards.common))
        fetch_add_seq_cst(&shard->inserting, 1);
    else
        store_relaxed(&shard->inserting, 1);
    compiler_fence();
    if (likely(!gate_is_shut(queue)))
        return true;
    gate_leave(queue, shard);
    return false;
}

/* Whether no item can ever be added. The gate must be shut. */
bool pqlf_gate_seal(pq_queue *queue);

#endif
