/*
 * multiqueue: a relaxed queue made of many sequential ones, after Williams,
 * Sanders and Dementiev (Engineering MultiQueues: Fast Relaxed Concurrent
 * Priority Queues, 2021).
 *
 * Each thread that uses the queue gets a local state, which adds two lanes:
 * sequential queues under try-locks (lane.h). The thread sticks to a pair of
 * lanes, and deletes from the one with the smaller top, which is its smallest
 * key. It inserts into one of them, the intake, and changes to the other each
 * time that it has filled a buffer. If a lock is taken it tries another lane:
 * an insert at once, a delete after a short wait.
 *
 * The paper's queues are array heaps behind two buffers, and pay a cache miss
 * at each level. These keep the buffers, but sort lazily (lazy_heap.h).
 *
 * The paper's threads draw a new pair after a fixed number of calls. Each draw
 * brings the busy cache lines of two lanes from other cores, and rare draws
 * make for a large rank error. Here a thread draws a victim lane at such
 * intervals, and reads only its top. If the victim has fallen behind, the
 * thread steals a run of its items, or trades a lane for it (steal.c).
 *
 * Find-min, a delete with a bound, and a delete that gets nothing from its pair
 * read every top (scan.c). So they overlook no item that is there throughout,
 * and may wait for a lock.
 *
 * Up to ten times a second, some call shrinks the lanes' lists of buckets, and
 * takes empty lanes out of those that scans and thieves read (upkeep.c).
 */
#include "multiqueue.h"

#include "backend.h"
#include "core/random.h"

static pq_status create(void *state, struct thread *self)
{
    struct multiqueue *queue = state;

    (void)self;
    queue->moves = pqlf_counter_start();
    return PQ_OK;
}

static void destroy(void *state, struct thread *self)
{
    struct multiqueue *queue = state;
    struct pool_cache *cache = self ? &self->cache : NULL;

    for (uint64_t bits = load_relaxed(&queue->present); bits;
         bits &= bits - 1) {
        struct local_state *local = first_local(queue, bits);

        for (size_t i = 0; i < LOCAL_LANES; i++)
            pqlf_lazy_heap_destroy(&local->lanes[i].heap, cache);
        pool_free(cache, local, sizeof *local);
    }
}

static NEVER_INLINE struct local_state *add_local(struct multiqueue *queue,
                                                  struct thread *self)
{
    size_t index = self->id % MAX_LOCALS;
    struct local_state *local = pool_alloc(&self->cache, sizeof *local);

    if (!local)
        return NULL;
    memset(local, 0, sizeof *local);
    local->earlier_top = UINT64_MAX;
    local->intake = (uintptr_t)&local->lanes[0];
    for (size_t i = 0; i < LOCAL_LANES; i++) {
        local->links[i] = (uintptr_t)&local->lanes[i];
        local->lanes[i].link = &local->links[i];
        local->lanes[i].top = UINT64_MAX;
        local->lanes[i].heap.limit = UINT64_MAX;
        local->lanes[i].bit = (uint64_t)1 << index;
    }
    /* missing -> made. A loser uses the winner's. */
    if (!cas_seq_cst(&queue->locals[index], 0, (uintptr_t)local))
        pool_free(&self->cache, local, sizeof *local);
    fetch_or_seq_cst(&queue->present, (uint64_t)1 << index);
    return find_local(queue, self);
}

/* The thread's local state, made on first use, or NULL for lack of memory. */
static inline struct local_state *own_local(struct multiqueue *queue,
                                            struct thread *self)
{
    struct local_state *local = find_local(queue, self);

    return likely(local) ? local : add_local(queue, self);
}

/* Sends later inserts to the pair's other lane, and returns that. */
static inline struct lane *switch_intake(struct local_state *local)
{
    bool second = lane_in(&local->intake) == lane_in(&local->links[0]);
    struct lane *lane = lane_in(&local->links[second]);

    store_release(&local->intake, (uintptr_t)lane);
    return lane;
}

/* Pushes an item that the buffer of a locked lane declined, and unlocks. */
static NEVER_INLINE pq_status push_and_unlock(struct multiqueue *queue,
                                              struct thread *self, uint64_t key,
                                              uint64_t value, struct lane *lane)
{
    size_t settled = lane->heap.buckets.items;
    bool pushed = pqlf_lazy_heap_push(&lane->heap, self, (pq_item){key, value});
    bool flushed = lane->heap.buckets.items != settled;

    if (likely(pushed))
        lane_publish_gain(lane, &queue->active);
    lane_unlock(lane);
    if (flushed)
        switch_intake(find_local(queue, self));
    tend_sometimes(queue, self);
    return pushed ? PQ_OK : PQ_ENOMEM;
}

/* For a thread that has no local state yet, or found its intake locked. */
static NEVER_INLINE pq_status insert_anywhere(struct multiqueue *queue,
                                              struct thread *self, uint64_t key,
                                              uint64_t value)
{
    struct local_state *local = own_local(queue, self);

    if (unlikely(!local))
        return PQ_ENOMEM;

    struct lane *lane = switch_intake(local);

    for (unsigned waits = 0; !lane_try_lock(lane);) {
        await_lane(&waits);
        lane = pqlf_multiqueue_any_lane(
            queue, self, load_acquire(&queue->present) | lane->bit);
    }
    return push_and_unlock(queue, self, key, value, lane);
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct local_state *local = find_local(state, self);

    if (unlikely(!local))
        return insert_anywhere(state, self, key, value);

    struct lane *lane = lane_in(&local->intake);

    if (unlikely(!lane_try_lock_own(lane)))
        return insert_anywhere(state, self, key, value);
    if (unlikely(!lazy_heap_try_buffer(&lane->heap, (pq_item){key, value})))
        return push_and_unlock(state, self, key, value, lane);
    lane_unlock(lane);
    return PQ_OK;
}

static inline bool try_take(struct lane *lane, struct thread *self,
                            pq_item *item)
{
    return load_relaxed(&lane->filled) && lock_patiently(lane) &&
           lane_take_and_unlock(lane, self, UINT64_MAX, item);
}

static inline bool take_from_pair(struct multiqueue *queue, struct thread *self,
                                  struct local_state *local, pq_item *item)
{
    uint64_t countdown = load_relaxed(&local->countdown);
    struct pair pair = pair_at(local);

    if (countdown != 0 && load_relaxed(&pair.better->filled)) {
        store_relaxed(&local->countdown, countdown - 1);
    } else {
        pqlf_multiqueue_try_steal(queue, self, local);
        pair = pair_at(local);
    }
    return likely(try_take(pair.better, self, item)) ||
           try_take(pair.worse, self, item);
}

static NEVER_INLINE pq_status delete_slowly(struct multiqueue *queue,
                                            struct thread *self,
                                            uint64_t max_key, pq_item *item)
{
    tend_sometimes(queue, self);

    struct local_state *local =
        max_key == UINT64_MAX ? own_local(queue, self) : NULL;

    if (likely(local && take_from_pair(queue, self, local, item)))
        return PQ_OK;

    struct lane *lane = pqlf_multiqueue_take_best(queue, self, max_key, item);

    if (local) {
        store_release(&local->victim, (uintptr_t)lane);
        store_relaxed(&local->countdown, 0);
    }
    return lane ? PQ_OK : PQ_EMPTY;
}

/* For a locked lane whose front has no second item. */
static NEVER_INLINE pq_status take_last_of_front(struct multiqueue *queue,
                                                 struct thread *self,
                                                 struct lane *lane,
                                                 pq_item *item)
{
    return lane_take_and_unlock(lane, self, UINT64_MAX, item)
               ? PQ_OK
               : delete_slowly(queue, self, UINT64_MAX, item);
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    struct local_state *local = find_local(state, self);

    if (unlikely(max_key != UINT64_MAX || !local))
        return delete_slowly(state, self, max_key, item);

    uint64_t countdown = load_relaxed(&local->countdown);
    struct lane *lane = lower_of_pair(local);

    if (unlikely(countdown == 0 || !lane_try_lock_own(lane)))
        return delete_slowly(state, self, UINT64_MAX, item);

    bool taken = lane_try_take_and_unlock(lane, item);

    store_relaxed(&local->countdown, countdown - 1);
    if (unlikely(!taken))
        return take_last_of_front(state, self, lane, item);
    return PQ_OK;
}

const struct backend pqlf_multiqueue = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "multiqueue",
             .summary = "two try-locked heaps for each thread; near-minimum",
             .traits = PQ_RELAXED},
    .state_size = sizeof(struct multiqueue),
    .create = create,
    .destroy = destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = pqlf_multiqueue_find_min,
    .check = WHEN_TESTING(pqlf_multiqueue_check),
};
