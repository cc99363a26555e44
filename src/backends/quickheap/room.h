/* What the quickheap keeps in each thread's record. */
#ifndef PQLF_QUICKHEAP_ROOM_H
#define PQLF_QUICKHEAP_ROOM_H

#include "backend.h"
#include "sizes.h"

#define SPARES_OF_A_SIZE 3

/* The thread's latest single append, which may have failed: see bucket.h. */
struct announcement {
    atomic_word tail;
    atomic_word key;
    atomic_word value;
};

struct quickheap_room {
    /* Any thread may borrow these: see spare.h. One that is lent is 0. */
    atomic_word spares[FRONT_SIZES][SPARES_OF_A_SIZE];
    alignas(CACHE_LINE) struct announcement announcement;
};

_Static_assert(sizeof(struct quickheap_room) <= ROOM_BYTES, "it fits");

static inline struct quickheap_room *quickheap_room_of(struct thread *thread)
{
    return thread_room(thread, QUICKHEAP_ROOM);
}

#endif
