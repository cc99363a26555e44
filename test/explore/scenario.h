/*
 * A scenario is a script for each of a few threads that share one queue. A
 * script is a list of words, each of which may end in *N to repeat it:
 *
 *   i5     insert key 5          i1..9  insert each key in turn, up or down
 *   d      delete-min            f      find-min
 *   h      delete-min, then insert a somewhat larger key
 *   u5     delete-min up to 5    c      close
 *   w      wait for an item      W5     wait for a place for key 5
 *   t5     insert the time 5 ms after the start
 *   T      wait for a key to fall due
 *   s5     sleep for 5 ms
 *   g5     move the clock for giving memory back, and no other, by 5 ms
 *   E      the queue must be empty   F      an insert must find it full
 *   b3,1,2 insert a batch        m3     delete a batch of 3
 *   r3..7  delete in a range     p5     upsert key 5
 *   P5     upsert the time 5 ms after the start
 *   k5     remove (cancel) the setup's first item with key 5; k5,1 its second
 *   k5,2,0 remove key 5 with the value of thread 2's insert or upsert number 0
 *   x      the thread exits, and a new one goes on with the script
 *   !3     permit three more allocations, then fail all
 *   ?3     permit three more, then fail one
 *   [  ]   fail if the memory held grows much between these two
 *
 * A scenario that asks for PQ_TICKETS has a queue with tickets, and more words.
 * A name stands for the newest ticket whose insert has returned, or else for 0:
 *
 *   n5     insert key 5 with a ticket named 5; n1..9 each in turn
 *   n7,5   the same, named 7; n1..9,5 gives each of those names key 5
 *   N5     like t5, with a ticket named 5
 *   K5     cancel the ticket named 5; K1..9 each in turn
 *   K      cancel the item that this thread last found
 *   v5,9   change the key of the ticket named 5 to 9; v5,1..9 to each in turn
 *   V5,9   change it to the time 9 ms after the start
 *   H9,4   n9, then cancel the name that is 4 lower; H9..20,4 each in turn
 *
 * A wait lasts for ever, or for N ms if its word ends in /N. It must not sleep
 * on while the queue has what it waits for.
 *
 * Afterwards the queue is checked, drained and destroyed. The whole history
 * must keep the rules that the backend's traits promise, and nothing may leak.
 */
#ifndef EXPLORE_SCENARIO_H
#define EXPLORE_SCENARIO_H

#include "machine.h"

#include <pqlf.h>

struct scenario {
    const char *name; /* with no slash */
    const char *setup;
    const char *threads[MAX_THREADS];

    const char *backend; /* the start of a name; NULL for any */
    uint64_t traits;     /* that a backend must have */
    uint64_t lacks;      /* traits that it must not have */
    uint64_t capacity;
    bool fences_denied; /* by the system, to pq_close */
    int bound;          /* preemptions that a soak searches in full */
    bool cold;          /* the threads have made no call before */
    bool provoked;      /* the threads are: see provoke.h */
    uint64_t leap_ms;   /* see struct program */
    /* Each call into the backend is one step, so that a search goes deeper. */
    bool handle_only;
};

static inline bool uses_tickets(const struct scenario *scenario)
{
    return scenario->traits & PQ_TICKETS;
}

enum { MAX_SCENARIOS = 400 };

/* Adds an array of scenarios to those that the tests search exhaustively. */
#define ADD_SCENARIOS(array)                                                   \
    __attribute__((constructor)) static void add_##array(void)                 \
    {                                                                          \
        scenarios_add(array, sizeof(array) / sizeof *(array));                 \
    }

void scenarios_add(const struct scenario *scenarios, size_t count);

/* NULL past the last. */
const struct scenario *scenario_at(size_t index);

/* The same, of those in which thread 0 is suspended at every step. */
const struct scenario *suspended_scenario_at(size_t index);

bool scenario_suits(const struct scenario *scenario,
                    const pq_backend_info *backend);

/*
 * A larger one, named "random-SEED" or "tickets-SEED". It lasts until the next
 * call.
 */
const struct scenario *
scenario_from_seed(uint64_t seed, const pq_backend_info *backend, bool tickets);

/* Loads it into the machine. Returns NULL, or what went wrong in the setup. */
const char *scenario_load(const struct scenario *scenario,
                          const pq_backend_info *backend);

/* Prints the calls of the last run. */
void scenario_print_history(void);

#endif
