/*
 * The collision array, in which calls on the same stack or counter, their
 * target, find each other. A slot names the last thread that came to it, by a
 * room of that thread's record. That is only a hint: the room says what the
 * thread is doing now, and records are never unmapped.
 *
 * The thesis gives each target an array of its own, and a tree has up to two
 * million targets. A thread is at one of them at a time, so here one array
 * serves a queue, and a hash of the target says where its slots begin. Targets
 * whose slots overlap lose some meetings, and nothing else. The array is made
 * when a call first loses a race; without it, calls just back off.
 */
#ifndef PQLF_COUNTER_TREES_COLLISION_H
#define PQLF_COUNTER_TREES_COLLISION_H

#include "core/random.h"
#include "core/thread.h"

/* The array has a slot for each of 2^COLLISION_BITS cores. */
#define COLLISION_BITS TUNED(6, 2)
#define COLLISION_SLOTS (1u << COLLISION_BITS)

/* A push or an increment adds; a pop or a decrement removes. */
enum side { ADDING, REMOVING };

struct collision_array {
    struct {
        alignas(CACHE_LINE) atomic_word visitor;
    } slots[COLLISION_SLOTS];
};

/* The array that a link names, or NULL. */
static inline struct collision_array *collision_array_at(atomic_word *link)
{
    /* Pairs with the CAS in pqlf_collision_make: the slots are filled. */
    return as_pointer(load_acquire(link));
}

/* Gives an empty link an array full of `nobody`, if there is memory for one. */
void pqlf_collision_make(atomic_word *link, struct thread *self,
                         const void *nobody);

/* The cache may be NULL. */
void pqlf_collision_free(atomic_word *link, struct pool_cache *cache);

/*
 * A number below `limit`. It ignores the high bits of the address, which differ
 * from process to process, so that a schedule can be replayed.
 */
static inline unsigned hash_target(const void *target, unsigned limit)
{
    uint32_t hash = (uint32_t)(uintptr_t)target % (1u << 24) / 8 * 0x9e3779b9u;

    return (unsigned)((uint64_t)hash * limit >> 32);
}

/* One of a target's first `width` places, at random, in a row of `length`. */
static inline unsigned pick_place(struct thread *self, const void *target,
                                  unsigned width, unsigned length)
{
    return (hash_target(target, length) +
            random_below(&self->backoff.random, width)) %
           length;
}

#endif
