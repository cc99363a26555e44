/* Plays the threads of a litmus test. This part is compiled to be watched. */
#ifndef EXPLORE_LITMUS_THREADS_H
#define EXPLORE_LITMUS_THREADS_H

#include <stdint.h>

/* The words. All start at 0. */
enum { X, Y, Z, LITMUS_WORDS };

enum { MAX_INSTRUCTIONS = 4 };

struct instruction {
    enum {
        END,
        LOAD,
        STORE,
        ADD,   /* of `value` */
        CAS,   /* from `expected`; it is relaxed if it fails, unless SC */
        AWAIT, /* loads until it gets `value`, which must have been stored */
        LIGHT_FENCE,
        HEAVY_FENCE,
        NAP,        /* for `value` milliseconds */
        FUTEX_WAIT, /* while the word is 0 */
        FUTEX_WAKE,
        FIRE, /* the descriptor */
        POLL,
    } action;
    int word;
    int order; /* an __ATOMIC_ constant */
    uint64_t value;
    uint64_t expected;
};

void litmus_prepare(void *context);

/*
 * Returns what the instruction read, or -1 if it is not of a kind to tell. A
 * poll tells whether the descriptor is readable.
 */
int litmus_run(const struct instruction *instruction);

int litmus_final_value(int word);

#endif
