#include "searches.h"

enum { SCHEDULES_OF_A_RANDOM_SCENARIO = 8 };

int search_both_ways(int depth, uint64_t budget, struct findings *findings)
{
    uint64_t start = machine_cost();

    for (uint64_t seed = 0;
         !findings->failure && machine_cost() < start + budget / 2; seed++)
        run_from_seed(seed, findings);
    return findings->failure
               ? 0
               : search_ever_deeper(depth, start + budget, findings);
}

void play_random_scenario(uint64_t seed, struct findings *findings)
{
    for (uint64_t i = 0;
         i < SCHEDULES_OF_A_RANDOM_SCENARIO && !findings->failure; i++)
        run_from_seed(seed * SCHEDULES_OF_A_RANDOM_SCENARIO + i, findings);
}

void suspend_everywhere(uint64_t budget, struct findings *findings)
{
    uint64_t limit = UINT64_MAX;

    for (uint64_t seed = 0; !findings->failure && machine_cost() < limit;
         seed++) {
        for (size_t point = 0; !findings->failure && machine_cost() < limit &&
                               run_with_suspension(0, point, seed, findings);)
            point++;
        if (seed == 0)
            limit = machine_cost() + budget;
    }
}
