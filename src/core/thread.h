/*
 * What the library keeps for each thread. A record is made on a thread's first
 * call, passes to a later thread when that one exits, and is never unmapped.
 */
#ifndef PQLF_CORE_THREAD_H
#define PQLF_CORE_THREAD_H

#include "core/backoff.h"
#include "core/memory/pool.h"
#include "core/os.h"
#include "core/stack.h"

/* Linux allows no more threads than an id of this width can tell apart. */
#define THREAD_ID_BITS 22

#define ADDRESS_HASH_BITS TUNED(10, 2)
#define MAX_HAZARDS TUNED(40, 8)
#define THREAD_ROOMS 6
#define ROOM_BYTES (12 * (size_t)CACHE_LINE)
#define SCRATCH_BYTES ((size_t)TUNED(206, 3) * 1024)
#define LARGE_SCRATCH_BYTES ((size_t)TUNED(644, 4) * 1024)

/* Holds a pair's words while they change: see pair.h. */
struct pair_box {
    atomic_word state;
    atomic_word second;
};

struct thread {
    /* Written by the owner, read by every thread that scans: see hazard.h. */
    alignas(CACHE_LINE) atomic_word hazards[MAX_HAZARDS];

    alignas(CACHE_LINE) struct stack_node idle_link;
    atomic_word address;  /* its thread's, or 0 */
    struct thread *older; /* constant */
    atomic_word kept;     /* retired blocks that its last scan found named */

    /* Boxes change hands, so this one may be another thread's by now. */
    alignas(CACHE_LINE) struct pair_box first_box;

    /* Opaque to the core: see thread_room. */
    alignas(CACHE_LINE)
        atomic_word rooms[THREAD_ROOMS][ROOM_BYTES / sizeof(atomic_word)];

    /* Other threads seldom touch these two: see roster.h. */
    alignas(CACHE_LINE) atomic_word in_call;
    atomic_word suspected;

    /* The rest is for the owner thread only. */
    size_t id;          /* constant; records count from 0 */
    uint64_t root_note; /* see hazard_protect_root */
    size_t calls_before_upkeep;
    atomic_word *roster_word; /* constant */
    bool prepared;
    uint64_t random;
    uint64_t delay_left; /* see delay.h */
    struct backoff backoff;
    struct retired_node *retired;
    size_t retired_bytes; /* since the last scan, as is the count */
    size_t retired_count;
    size_t destroyed_bytes; /* freed by destroys since the last trim */
    void *large_scratch;
    struct pair_box *box;
    uint64_t box_name; /* for its next use */
    struct pool_cache cache;

    /* Work space for the length of one call. It is there when memory is not. */
    alignas(CACHE_LINE) unsigned char scratch[SCRATCH_BYTES];
};

/*
 * Must have succeeded once before any thread asks for its record. `prepare`,
 * unless it is NULL, is given each new record before others can see it, and
 * returns false if memory has run out.
 */
bool pqlf_thread_setup(bool (*prepare)(struct thread *thread));

/*
 * ROOM_BYTES of a record for one part above the core, aligned to a cache line
 * and zero at first. The part lays a struct of words over them.
 */
static inline void *thread_room(struct thread *thread, size_t owner)
{
    return thread->rooms[owner];
}

/* Whether a record is the caller's. It is quicker than asking for that. */
static inline bool thread_is_self(const struct thread *thread)
{
    return load_relaxed(&thread->address) == os_thread_address();
}

/* The caller's record, or NULL if it has none and memory has run out. */
struct thread *pqlf_thread_self(void);

/* The last record adopted, by a hash of its thread's address. */
extern INTERNAL atomic_word pqlf_records_by_address[1 << ADDRESS_HASH_BITS];

static inline atomic_word *thread_place_by_address(void)
{
    return &pqlf_records_by_address[os_thread_address() * 0x9e3779b97f4a7c15u >>
                                    (64 - ADDRESS_HASH_BITS)];
}

/*
 * The same as pqlf_thread_self, but most often with no call. It may give the
 * record of a dead thread of this address, which stays unreleased.
 */
static inline struct thread *thread_self_quickly(void)
{
    /* Pairs with the store in adopt_record: the record is set up. */
    struct thread *thread = as_pointer(load_acquire(thread_place_by_address()));

    return likely(thread && thread_is_self(thread)) ? thread
                                                    : pqlf_thread_self();
}

/*
 * More work space, which is mapped when it is first asked for and stays with
 * the record until it is dropped. NULL if memory has run out.
 */
void *pqlf_thread_large_scratch(struct thread *self);
void pqlf_thread_drop_large_scratch(struct thread *self);

/* The start of the list of all records, which `older` links. */
struct thread *pqlf_thread_newest(void);

/* When a fork made this process, or 0. Calls begun before then never end. */
uint64_t pqlf_thread_forked_at(void);

/* For tests: see pqlf_wrap_counters_after. */
void pqlf_thread_restart_counters(void);

#endif
