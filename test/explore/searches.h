/* The searches that a loaded scenario gets. A budget is in accesses. */
#ifndef EXPLORE_SEARCHES_H
#define EXPLORE_SEARCHES_H

#include "policies.h"
#include "scenario.h"

/*
 * Spends half of the budget on seeds. Then it searches to that depth at any
 * cost, and deeper with the other half. Returns the depth that it got through.
 */
int search_both_ways(int depth, uint64_t budget, struct findings *findings);

/* The few schedules that go with scenario_from_seed. */
void play_random_scenario(uint64_t seed, struct findings *findings);

/*
 * Suspends thread 0 at each of its steps, after running alone until then. The
 * budget is for doing so in random schedules as well.
 */
void suspend_everywhere(uint64_t budget, struct findings *findings);

#endif
