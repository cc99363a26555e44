/*
 * Turn-taking, on the default backend: backoff for the contention that no
 * failed CAS reveals.
 *
 * Threads that call one queue without pause spend their time pulling cache
 * lines from each other, and together can be several times slower than one of
 * them alone. Threads with work between their calls do better side by side.
 * Where the line lies depends on the machine, so a queue tries both ways,
 * counts the calls completed, and keeps to the faster.
 *
 * While threads take turns, a busy thread that does not hold the turn spins
 * before its call until the turn is over, within the limit of delay.h, and then
 * takes it. So a turn is no lock. It guards nothing, and a suspended holder
 * loses it within microseconds. A thread that calls only now and then never
 * waits, and one that has just become busy takes the turn at once.
 */
#ifndef PQLF_HANDLE_TURNS_H
#define PQLF_HANDLE_TURNS_H

#include "shards.h"

/* Zeroed turns are valid. A race on these words can only cost time. */
struct turns {
    bool enabled; /* constant */
    atomic_word taken_at;

    /* A holder that is waiting for others to act, or 0. */
    atomic_word resting;

    /* The phase: a stretch of time spent one way. */
    atomic_word phase_end;
    atomic_word phase_start;
    atomic_word calls_at_start;
    atomic_word rate_to_beat; /* 0 unless this phase is a trial */
    atomic_word stay;         /* the length of the last settled phase */

    atomic_word holder; /* a shard, or 0 while threads run side by side */
};

/* Gives the turn to a queue's first caller, which is most often its only one.
 */
static inline void turns_begin(struct turns *turns, struct shard *first)
{
    /* Pairs with the load in turns_held: the shard has its owner. */
    if (turns->enabled)
        store_release(&turns->holder, (uintptr_t)first);
}

/* The caller's shard if it holds the turn, and otherwise NULL. */
static inline struct shard *turns_held(const struct turns *turns)
{
    /* Pairs with the CAS or exchange that set it: the shard has its owner. */
    struct shard *shard = as_pointer(load_acquire(&turns->holder));

    return likely(shard && thread_is_self(shard->owner)) ? shard : NULL;
}

/* Whether a thread without the turn may go ahead with no look at it. */
static inline bool turns_pass(struct shard *own, size_t calls)
{
    if (unlikely(own->pace.free_calls < calls))
        return false;
    own->pace.free_calls -= (uint16_t)calls;
    return true;
}

/*
 * Offers the caller's turn, if it has one, to a thread that is waiting for it.
 */
static inline void turns_offer(struct turns *turns)
{
    struct shard *shard = turns_held(turns);

    if (shard) {
        /*
         * Having waited, it can no longer be timed as a thread running alone.
         */
        shard->pace.had_turn = false;
        store_relaxed(&turns->resting, (uintptr_t)shard);
    }
}

/* Ends an offer that nobody took. */
static inline void turns_resume(struct turns *turns)
{
    if (turns_held(turns))
        store_relaxed(&turns->resting, 0);
}

/*
 * For a thread with no free calls left. It judges whether the thread is busy,
 * and if so has it wait for the turn or take it.
 */
void pqlf_turns_look(struct turns *turns, const struct shards *shards,
                     struct thread *self, struct shard *own);

#endif
