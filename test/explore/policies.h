/* Ways to choose schedules for the loaded program. */
#ifndef EXPLORE_POLICIES_H
#define EXPLORE_POLICIES_H

#include "machine.h"

/* Each search adds to one of these, and stops at the first failure. */
struct findings {
    uint64_t schedules;
    const char *failure; /* or NULL */
    char seed[400];      /* replays the failure */
};

/*
 * How far a search goes. A stale access counts as a preemption, except that an
 * odd depth has one for free. So each depth takes in those below it.
 */
#define PREEMPTIONS(count) (2 * (count))
enum { AND_A_STALE_ACCESS = 1, MAX_DEPTH = PREEMPTIONS(8) };

/*
 * Runs every schedule within that depth, except those that only reorder
 * independent steps of another. Returns true if it got through them all before
 * machine_cost() reached `cost_limit`.
 */
bool search_exhaustively(int depth, uint64_t cost_limit,
                         struct findings *findings);

/* The same with nothing left out, to test the other against. */
bool search_naively(int depth, struct findings *findings);

/*
 * Searches to `depth` at any cost, and then ever deeper up to the limit.
 * Returns the greatest depth that it got through.
 */
int search_ever_deeper(int depth, uint64_t cost_limit,
                       struct findings *findings);

/* Such as "2" for two preemptions, and "2s" with a stale access besides. */
const char *name_depth(int depth);

/* Runs one schedule, in bursts of random length. */
void run_from_seed(uint64_t seed, struct findings *findings);

/*
 * Suspends a thread at its point of that number, in a random schedule; with
 * seed 0 it runs alone until then. Returns false if it ended before that point.
 */
bool run_with_suspension(int target, size_t point, uint64_t seed,
                         struct findings *findings);

/* Runs the schedule that any of those reported. */
void replay(const char *seed, struct findings *findings);

/* The part of replay that knows the exhaustive search's seeds. */
void replay_path(const char *path, struct findings *findings);

#endif
