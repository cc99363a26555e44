/*
 * The calls that wait: a few polls, and then sleep in the table of waiters.h.
 * seniority.c says when a call lets others go first, and duty.c what a waiter
 * does for the others as it sleeps and as it leaves.
 */
#include "wait.h"

/*
 * All times are in nanoseconds. Polls take lines from others, so they thin out.
 */
#define FIRST_POLL 250
#define LAST_POLL TUNED(8000, 250)

/*
 * Polls are wasted if items are rare, or if the thread that is waited for needs
 * this core. So after some waits in which they failed, only a few waits poll.
 */
#define VAIN_WAITS_ALLOWED 4
#define WAITS_PER_TRY 16

/* A waiter naps while it waits for something that no wake announces. */
#define SHORTEST_NAP TUNED(20000, 500000)
#define LONGEST_NAP 1000000

/*
 * A timer waiter looks before it deletes. On some backends a delete that finds
 * nothing due wakes the other timer waiters, who would then wake it in turn.
 */
static pq_status try_delete_due(struct wait *wait)
{
    pq_queue *queue = wait->queue;
    /* Read first: no item that is due can then be on its way in. */
    bool sealed = gate_is_shut(queue) && pqlf_gate_seal(queue);
    pq_item first;
    pq_status status = pq_find_min(queue, &first);

    if (status != PQ_OK)
        return status == PQ_EMPTY ? NOT_YET : status;

    uint64_t now = pqlf_os_now();

    if (first.key > now) {
        wait->retry_at = first.key;
        return sealed ? PQ_EMPTY : NOT_YET;
    }
    /* With its thread named, the delete shares the look's limit on delays. */
    status = delete_in_call(&(struct call){.self = pqlf_thread_self()}, queue,
                            now, wait->item);
    /* Another thread has taken it, or has yet to finish putting it in. */
    wait->retry_at = SOON;
    return status == PQ_EMPTY ? NOT_YET : status;
}

static NEVER_INLINE void clear_due_descriptor(const struct wait *wait)
{
    struct call call = {.self = pqlf_thread_self()};

    if (!begin_call(&call, wait->queue, 0))
        return;
    pqlf_ready_renew(wait->queue, call.self, WAIT_FOR_DUE,
                     wait->retry_at == SOON ? NEVER : wait->retry_at);
    end_call(&call);
}

static pq_status attempt_due(struct wait *wait)
{
    pq_status status = try_delete_due(wait);

    if ((status == NOT_YET || status == PQ_EMPTY) &&
        waiters_have_descriptor(&wait->queue->waiters, WAIT_FOR_DUE))
        clear_due_descriptor(wait);
    return status;
}

static ALWAYS_INLINE pq_status attempt(struct wait *wait)
{
    pq_status status;

    wait->retry_at = NEVER;
    if (wait->waiter.kind == WAIT_FOR_DUE)
        return attempt_due(wait);
    if (wait->waiter.kind == WAIT_FOR_ITEM)
        status = pq_delete_min(wait->queue, wait->item);
    else
        status = pq_insert(wait->queue, wait->item->key, wait->item->value);
    return status == PQ_EMPTY || status == PQ_FULL ? NOT_YET : status;
}

/* A call whose time is up goes behind nobody: PQ_TIMEOUT means "none left". */
static pq_status attempt_in_order(struct wait *wait)
{
    wait->now = pqlf_os_now();
    pqlf_withdraw_horizon(wait);

    bool last = wait->now >= wait->deadline;
    pq_status status =
        !last && pqlf_goes_behind(wait) ? NOT_YET : attempt(wait);

    return status == NOT_YET && last ? PQ_TIMEOUT : status;
}

static pq_status poll_briefly(struct wait *wait, struct thread *self)
{
    /* The thread's waits in a row that polling did not end. */
    uint64_t *vain_waits = thread_room(self, HANDLE_ROOM);
    pq_status status = NOT_YET;

    if (++*vain_waits > VAIN_WAITS_ALLOWED && *vain_waits % WAITS_PER_TRY != 0)
        return NOT_YET;
    for (uint64_t gap = FIRST_POLL; status == NOT_YET && gap <= LAST_POLL;
         gap *= 2) {
        turns_offer(&wait->queue->turns);
        pqlf_os_spin(gap);
        status = attempt_in_order(wait);
    }
    if (status != NOT_YET && status != PQ_TIMEOUT)
        *vain_waits = 0;
    return status;
}

static uint64_t end_of_nap(struct wait *wait)
{
    wait->nap = min_word(2 * wait->nap + SHORTEST_NAP, LONGEST_NAP);
    return min_word(wait->now + wait->nap, wait->deadline);
}

/* Returns true if the waiter was woken. */
static bool sleep_armed(struct wait *wait)
{
    const struct waiter *waiter = &wait->waiter;
    /* What is left to wait for on a closed queue is the end of other calls. */
    bool naps = wait->retry_at == SOON || gate_is_shut(wait->queue);
    uint64_t alarm = naps ? end_of_nap(wait)
                          : min_word(pqlf_take_duty(wait), wait->deadline);

    pqlf_waiter_set_alarm(waiter, alarm);
    if (!naps) {
        wait->nap = 0;
        if (!wait->behind)
            waiters_end_backlog(waiter->waiters, waiter->kind);
        if (wait->horizon != NEVER)
            pqlf_waiters_back_up(waiter, wait->horizon);
    }
    wait->slept_in_vain = !pqlf_waiter_sleep(waiter, alarm);
    return !wait->slept_in_vain;
}

static bool join(struct wait *wait, struct thread *self)
{
    host_tsan_enter();

    bool joined = pqlf_waiter_join(&wait->waiter, &self->cache, wait->now);

    host_tsan_leave();
    return joined;
}

static pq_status sleep_until_served(struct wait *wait, struct thread *self)
{
    pq_status status = NOT_YET;

    /* With no memory for an entry, it can still poll. */
    while (!join(wait, self)) {
        pqlf_os_nap(end_of_nap(wait) - wait->now);
        if ((status = attempt_in_order(wait)) != NOT_YET)
            return status;
    }
    while (status == NOT_YET) {
        pqlf_waiter_arm(&wait->waiter);
        status = attempt_in_order(wait);
        turns_offer(&wait->queue->turns);
        if (status == NOT_YET && sleep_armed(wait))
            status = attempt_in_order(wait);
    }
    pqlf_leave_and_pass_on(wait);
    return status;
}

static pq_status keep_attempting(struct wait *wait, uint64_t timeout)
{
    host_tsan_enter();

    struct thread *self = pqlf_thread_self();

    host_tsan_leave();
    if (!self)
        return PQ_ENOMEM;
    wait->now = wait->waiter.since = pqlf_os_now();
    wait->deadline = time_after(wait->now, timeout);
    wait->horizon = NEVER;

    /* retry_at is SOON if the call has made no attempt yet. */
    pq_status status =
        wait->retry_at == SOON ? attempt_in_order(wait) : NOT_YET;

    /* A timer expects to sleep, and the next item is a senior's. */
    if (status == NOT_YET && wait->waiter.kind != WAIT_FOR_DUE &&
        !wait->has_seniors)
        status = poll_briefly(wait, self);
    if (status == NOT_YET)
        status = sleep_until_served(wait, self);
    turns_resume(&wait->queue->turns);
    return status;
}

static ALWAYS_INLINE bool has_competitors(const struct waiters *waiters,
                                          enum wait_kind kind)
{
    if (kind == WAIT_FOR_PLACE)
        return waiters_joined(waiters, WAIT_FOR_PLACE);
    return waiters_joined(waiters, WAIT_FOR_ITEM) |
           waiters_joined(waiters, WAIT_FOR_DUE);
}

static ALWAYS_INLINE pq_status await(pq_queue *queue, enum wait_kind kind,
                                     pq_item *item, uint64_t timeout)
{
    struct wait wait = {queue,
                        {.waiters = &queue->waiters, .kind = kind},
                        item,
                        .retry_at = SOON};

    if (likely(timeout == 0 || !has_competitors(&queue->waiters, kind))) {
        pq_status status = attempt(&wait);

        if (likely(status != NOT_YET))
            return status;
    }
    return timeout == 0 ? PQ_TIMEOUT : keep_attempting(&wait, timeout);
}

pq_status pq_insert_wait(pq_queue *queue, uint64_t key, uint64_t value,
                         uint64_t timeout_ns)
{
    if (!queue)
        return PQ_EINVAL;
    if (key > queue->largest_key)
        return PQ_ERANGE;
    return await(queue, WAIT_FOR_PLACE, &(pq_item){key, value}, timeout_ns);
}

pq_status pq_delete_min_wait(pq_queue *queue, pq_item *item,
                             uint64_t timeout_ns)
{
    if (!queue || !item)
        return PQ_EINVAL;
    return await(queue, WAIT_FOR_ITEM, item, timeout_ns);
}

pq_status pq_delete_due(pq_queue *queue, pq_item *item, uint64_t timeout_ns)
{
    if (!queue || !item)
        return PQ_EINVAL;
    return await(queue, WAIT_FOR_DUE, item, timeout_ns);
}
