/* What the parts of the multiqueue share. multiqueue.c explains the whole. */
#ifndef PQLF_MULTIQUEUE_H
#define PQLF_MULTIQUEUE_H

#include "core/random.h"
#include "core/thread.h"
#include "lane.h"

/* At most 64, for the bits of `present`. Further threads share local states. */
#define MAX_LOCALS TUNED(64, 3)
#define LOCAL_LANES 2

/* One thread's part of the queue. It stays until the queue is destroyed. */
struct local_state {
    /* The pair of lanes in use. A link changes only under its lane's lock. */
    alignas(CACHE_LINE) atomic_word links[LOCAL_LANES];

    /* Hints. Threads that share this state may race on them. */
    atomic_word intake;       /* the lane that inserts go to */
    atomic_word countdown;    /* deletes until the next steal attempt */
    atomic_word earlier_top;  /* the pair's top when no victim was behind */
    atomic_word victim;       /* a lane worth another attempt, or 0 */
    atomic_word streak;       /* attempts in a row that went on to steal */
    atomic_word deferrals;    /* of the next attempt */
    atomic_word deferred_top; /* the highest top during those */

    /* The lanes that were made with this state, whoever uses them now. */
    struct lane lanes[LOCAL_LANES];
};

_Static_assert(offsetof(struct local_state, links) == 0, "see local_with");

/* A zeroed multiqueue is valid and empty. */
struct multiqueue {
    atomic_word present; /* a bit for each local state, set by its maker */

    /*
     * Bits for at least the local states whose own lanes hold items. A bit is
     * set under either lane's lock, and cleared under both.
     */
    atomic_word active;

    atomic_word tended_at; /* the coarse time of the last upkeep */
    atomic_word locals[MAX_LOCALS];

    alignas(CACHE_LINE) atomic_word moves; /* of items between lanes; wraps */
    atomic_word retrying_scans; /* while there are any, no move begins */
};

static inline struct lane *lane_in(const atomic_word *link)
{
    return as_pointer(load_acquire(link));
}

/* The local state that a link is part of. Links are in its first line. */
static inline struct local_state *local_with(const atomic_word *link)
{
    return (struct local_state *)((uintptr_t)link & -(uintptr_t)CACHE_LINE);
}

/* The local state for the lowest set bit of `bits`, which must exist. */
static inline struct local_state *first_local(const struct multiqueue *queue,
                                              uint64_t bits)
{
    return as_pointer(load_acquire(&queue->locals[__builtin_ctzll(bits)]));
}

/* NULL until the thread, or one that shares its place, has made it. */
static inline struct local_state *find_local(const struct multiqueue *queue,
                                             const struct thread *self)
{
    return as_pointer(load_acquire(&queue->locals[self->id % MAX_LOCALS]));
}

/* The lane with the smaller top. It may be empty though the other is not. */
static inline struct lane *lower_of_pair(const struct local_state *local)
{
    struct lane *first = lane_in(&local->links[0]);
    struct lane *second = lane_in(&local->links[1]);

    return unpredictable(load_relaxed(&second->top) < load_relaxed(&first->top))
               ? second
               : first;
}

struct pair {
    struct lane *better;
    struct lane *worse;
};

static inline struct pair pair_at(const struct local_state *local)
{
    struct lane *lanes[] = {lane_in(&local->links[0]),
                            lane_in(&local->links[1])};
    bool second = lane_beats(lanes[1], lanes[0]);

    return (struct pair){lanes[second], lanes[!second]};
}

#define MAX_LANE_WAITS TUNED(32, 1)
#define LANE_SPIN_NANOSECONDS 200

/* Waits a little for a lock. *waits counts from 0. */
static inline void await_lane(unsigned *waits)
{
    if (++*waits < MAX_LANE_WAITS)
        pqlf_os_spin(LANE_SPIN_NANOSECONDS);
    else
        pqlf_os_nap(SHORT_NAP);
}

/*
 * A delete that passes over a better lane adds to the rank error. So that lock
 * is worth a short wait, and one nap in case its holder needs this core.
 */
static inline bool lock_patiently(struct lane *lane)
{
    for (unsigned waits = 0; unlikely(!lane_try_lock(lane)); await_lane(&waits))
        if (waits == MAX_LANE_WAITS)
            return false;
    return true;
}

/* A lane drawn at random from the local states in `bits`, which is not 0. */
struct lane *pqlf_multiqueue_any_lane(const struct multiqueue *queue,
                                      struct thread *self, uint64_t bits);

/*
 * Compares the local pair with a victim, steals if the victim is behind, and
 * sets the countdown to the next attempt.
 */
void pqlf_multiqueue_try_steal(struct multiqueue *queue, struct thread *self,
                               struct local_state *local);

/*
 * Deletes from the best of all lanes, and returns that one; or NULL if none has
 * a key up to max_key.
 */
struct lane *pqlf_multiqueue_take_best(struct multiqueue *queue,
                                       struct thread *self, uint64_t max_key,
                                       pq_item *item);

pq_status pqlf_multiqueue_find_min(void *state, struct thread *self,
                                   pq_item *item);

void pqlf_multiqueue_tend_if_due(struct multiqueue *queue, struct thread *self);

#define CALLS_PER_TENDING TUNED(32, 1)

/*
 * For every call that leaves the fast paths. One in CALLS_PER_TENDING reads the
 * clock, chosen by lot because a thread that only peeks has no local state to
 * count in.
 */
static inline void tend_sometimes(struct multiqueue *queue, struct thread *self)
{
    if (unlikely(random_below(&self->random, CALLS_PER_TENDING) == 0))
        pqlf_multiqueue_tend_if_due(queue, self);
}

const char *pqlf_multiqueue_check(void *state, uint64_t *count);

#endif
