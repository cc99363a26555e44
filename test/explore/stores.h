/*
 * Atomic accesses under the C11 model. Each word has a history of its stores in
 * modification order, of which memory holds the newest. An access may go behind
 * any store that its thread has not seen (views.h), and the policy chooses: a
 * load then returns a stale value, and a write takes an earlier place.
 *
 * The rules are those of Lahav, Vafeiadis, Kang, Hur and Dreyer (Repairing
 * Sequential Consistency in C/C++11, 2017):
 *
 *  - A thread has seen a store if a read or the write of it is in its view.
 *  - An acquire that reads a release, or an unbroken run of updates after one,
 *    takes over the releaser's view. As in C++20, a plain store ends such a run
 *    even if it is the releaser's.
 *  - Nothing comes between an update and the store that it read. A CAS that
 *    fails is a load.
 *  - Seq_cst accesses have one order, and none goes behind a seq_cst write that
 *    is before it there. That is all that seq_cst adds: it is no fence for the
 *    weaker accesses around it.
 *
 * A load reads only stores that have been run. The order of seq_cst accesses is
 * the one in which they ran, except that once in a run a load may move ahead of
 * a write. litmus.c shows what that leaves out.
 */
#ifndef EXPLORE_STORES_H
#define EXPLORE_STORES_H

#include <stdbool.h>
#include <stdint.h>

/* An atomic access by a racing thread, which has been scheduled. */
struct step {
    uint64_t *word;
    int order; /* an __ATOMIC_ constant */
    const void *code;
};

enum operation { EXCHANGE, FETCH_ADD, FETCH_OR, FETCH_AND };

static inline uint64_t operate(enum operation operation, uint64_t old,
                               uint64_t operand)
{
    switch (operation) {
    case FETCH_ADD:
        return old + operand;
    case FETCH_OR:
        return old | operand;
    case FETCH_AND:
        return old & operand;
    default:
        return operand;
    }
}

uint64_t stores_load(const struct step *step);
void stores_store(const struct step *step, uint64_t value);

/* These two return what they read. */
uint64_t stores_update(const struct step *step, enum operation operation,
                       uint64_t operand);
uint64_t stores_swap(const struct step *step, int order_if_lost,
                     uint64_t expected, uint64_t desired);

/* The kernel's look at a futex: the newest value, with no ordering. */
uint64_t stores_peek(const uint64_t *word, const void *code);

/* Before each run. */
void stores_reset(void);

#endif
