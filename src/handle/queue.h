/* The handle behind pq_queue. */
#ifndef PQLF_HANDLE_QUEUE_H
#define PQLF_HANDLE_QUEUE_H

#include "backend.h"
#include "turns.h"
#include "waiters.h"

/* Five cache lines and the backend's, as a program may have many queues. */
struct pq_queue {
    REST_OF_LINE(before_turns);
    /* The line from turns.holder on is read by every call, and seldom written.
     */
    struct turns turns;
    const struct backend *backend;
    alignas(8) uint64_t capacity; /* constant; 0 for none */
    uint64_t largest_key;         /* constant */
    atomic_word gate;             /* see gate.h */
    struct waiters waiters;

    /* A timer waiter will look by this time, or it is NEVER: see duty.c. */
    atomic_word horizon;

    atomic_word permits_taken; /* used only with a capacity */

    atomic_word descriptors; /* a list that only grows: see ready.h */

    struct shards shards;
    alignas(CACHE_LINE) unsigned char state[]; /* the backend's */
};

_Static_assert(offsetof(pq_queue, turns.holder) == CACHE_LINE &&
                   offsetof(pq_queue, waiters.backlogs) ==
                       2 * (size_t)CACHE_LINE,
               "what every call reads has a line to itself");

#endif
