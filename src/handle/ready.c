#include "ready.h"

#include "call.h"

/*
 * Each deadline that is earlier than all before it costs a system call. After
 * this many with no miss between them, the descriptor fires early instead.
 */
#define MAX_ALARMS 4

struct ready_fd {
    /* Constant. */
    alignas(CACHE_LINE) struct ready_fd *older;
    uint64_t process; /* see pqlf_thread_forked_at */
    enum wait_kind kind;
    int fd;

    atomic_word promise;
    /* The rest only say when a call may skip the system call. */
    atomic_word shown;  /* a promise that the kernel was last known to have */
    atomic_word firing; /* threads that may yet make it readable */
    atomic_word alarms; /* future times promised since the last miss */
};

/* A forked child passes over its parent's descriptors. */
static struct ready_fd *find_from(uint64_t newest, enum wait_kind kind)
{
    struct ready_fd *ready = as_pointer(newest);

    while (ready &&
           (ready->kind != kind || ready->process != pqlf_thread_forked_at()))
        ready = ready->older;
    return ready;
}

static struct ready_fd *find(const pq_queue *queue, enum wait_kind kind)
{
    /*
     * Pairs with the CAS in find_or_add. It is seq_cst for the child of a fork,
     * where the waiters' bit is set before there is a descriptor.
     */
    return find_from(load_seq_cst(&queue->descriptors), kind);
}

static void show(struct ready_fd *ready)
{
    uint64_t promise = load_seq_cst(&ready->promise);
    uint64_t told;
    bool firing = false;

    do {
        told = promise;
        if (told != NEVER && !firing) {
            fetch_add_seq_cst(&ready->firing, 1);
            firing = true;
        }
        pqlf_os_ready_set(ready->fd, ready->kind == WAIT_FOR_DUE, told);
        exchange_seq_cst(&ready->shown, told);
        promise = load_seq_cst(&ready->promise);
    } while (promise != told);
    /* Until that last look, a late fire may have been standing uncorrected. */
    if (firing)
        fetch_add_seq_cst(&ready->firing, (uint64_t)-1);
}

/* All past times are one, so that falling keys cost no system calls. */
static bool fires_at_once(struct ready_fd *ready, uint64_t time)
{
    return time == 0 || time <= pqlf_os_now() ||
           fetch_add_relaxed(&ready->alarms, 1) >= MAX_ALARMS;
}

/* Returns whether the promise, lowered or not, is yet to be shown. */
static bool lower(struct ready_fd *ready, uint64_t time)
{
    for (;;) {
        uint64_t promise = load_seq_cst(&ready->promise);

        if (promise <= time)
            return load_seq_cst(&ready->shown) != promise;
        if (fires_at_once(ready, time))
            time = 0;
        /* Losing means that another call has lowered it, or raised it. */
        if (cas_seq_cst(&ready->promise, promise, time))
            return true;
    }
}

void pqlf_ready_lower(pq_queue *queue, enum wait_kind kind, uint64_t time)
{
    struct ready_fd *ready = find(queue, kind);

    if (ready && lower(ready, time))
        show(ready);
}

/* When the event holds, as the queue is now. A look that fails says 0. */
static uint64_t event_time(pq_queue *queue, struct thread *self,
                           enum wait_kind kind)
{
    pq_item first;

    if (gate_is_shut(queue))
        return 0;
    if (kind == WAIT_FOR_PLACE)
        return !queue->capacity || pqlf_permits_left(queue) != 0 ? 0 : NEVER;

    pq_status status = queue->backend->find_min(queue->state, self, &first);

    if (status == PQ_EMPTY)
        return NEVER;
    return status == PQ_OK && kind == WAIT_FOR_DUE ? first.key : 0;
}

void pqlf_ready_look(pq_queue *queue, struct thread *self, enum wait_kind kind)
{
    if (waiters_have_descriptor(&queue->waiters, kind))
        pqlf_ready_lower(queue, kind, event_time(queue, self, kind));
}

/*
 * Unless it is clear already, this always tells the kernel. If the event has
 * come back since the caller's miss, that is the edge that the caller awaits.
 */
void pqlf_ready_renew(pq_queue *queue, struct thread *self, enum wait_kind kind,
                      uint64_t seen)
{
    struct ready_fd *ready = find(queue, kind);

    if (!ready || (load_seq_cst(&ready->promise) == seen &&
                   load_seq_cst(&ready->firing) == 0 &&
                   load_seq_cst(&ready->shown) == seen))
        return;
    store_relaxed(&ready->alarms, 0);
    if (!gate_is_shut(queue))
        exchange_seq_cst(&ready->promise, seen);
    lower(ready, event_time(queue, self, kind));
    show(ready);
}

static void release(struct ready_fd *ready, struct pool_cache *cache)
{
    if (ready->fd >= 0)
        pqlf_os_ready_close(ready->fd);
    pool_free(cache, ready, sizeof *ready);
}

static pq_status find_or_add(pq_queue *queue, struct thread *self,
                             enum wait_kind kind)
{
    if (find(queue, kind))
        return PQ_OK;

    struct ready_fd *ready = pool_alloc(&self->cache, sizeof *ready);

    if (!ready)
        return PQ_ENOMEM;
    *ready = (struct ready_fd){.process = pqlf_thread_forked_at(),
                               .kind = kind,
                               .fd = pqlf_os_ready_open(kind == WAIT_FOR_DUE),
                               .promise = NEVER,
                               .shown = NEVER};
    for (;;) {
        uint64_t newest = load_seq_cst(&queue->descriptors);
        bool another_won = find_from(newest, kind);

        if (another_won || ready->fd < 0) {
            release(ready, &self->cache);
            return another_won ? PQ_OK : PQ_ESYSTEM;
        }
        ready->older = as_pointer(newest);
        /* A loser looks again, as the winner's may be of the same kind. */
        if (cas_seq_cst(&queue->descriptors, newest, (uintptr_t)ready))
            return PQ_OK;
    }
}

_Static_assert(PQ_READY_DUE - PQ_READY_ITEM == WAIT_FOR_DUE &&
                   PQ_READY_PLACE - PQ_READY_ITEM == WAIT_FOR_PLACE,
               "the events are the kinds of waiting, in order");

pq_status pq_ready_fd(pq_queue *queue, int event, int *fd)
{
    struct call call = {0};

    if (fd)
        *fd = -1;
    if (!queue || !fd || event < PQ_READY_ITEM || event > PQ_READY_PLACE)
        return PQ_EINVAL;
    if (!begin_call(&call, queue, 1))
        return PQ_ENOMEM;

    enum wait_kind kind = (enum wait_kind)(event - PQ_READY_ITEM);
    pq_status status = find_or_add(queue, call.self, kind);

    if (status == PQ_OK) {
        waiters_add_descriptor(&queue->waiters, kind);
        pqlf_ready_look(queue, call.self, kind);
        *fd = find(queue, kind)->fd;
    }
    end_call(&call);
    return status;
}

void pqlf_ready_destroy(pq_queue *queue, struct pool_cache *cache)
{
    struct ready_fd *ready = as_pointer(load_acquire(&queue->descriptors));

    while (ready) {
        struct ready_fd *older = ready->older;

        release(ready, cache);
        ready = older;
    }
}
