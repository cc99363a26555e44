#include "command.h"

#include "searches.h"

#include "../support/effort.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* In accesses. Most faults show early, so the budget starts small. */
enum { FIRST_BUDGET = 1000000, LAST_BUDGET = 64000000, BUDGET_GROWTH = 8 };

static const struct scenario *scenario_named(const char *name,
                                             const pq_backend_info *backend)
{
    const struct scenario *scenario;

    if (strncmp(name, "random-", 7) == 0)
        return scenario_from_seed(strtoull(name + 7, NULL, 10), backend, false);
    if (strncmp(name, "tickets-", 8) == 0)
        return scenario_from_seed(strtoull(name + 8, NULL, 10), backend, true);
    for (size_t i = 0; (scenario = suspended_scenario_at(i)); i++)
        if (strcmp(scenario->name, name) == 0)
            return scenario;
    for (size_t i = 0; (scenario = scenario_at(i)); i++)
        if (strcmp(scenario->name, name) == 0 &&
            scenario_suits(scenario, backend))
            break;
    return scenario;
}

static const pq_backend_info *backend_named(const char *name)
{
    const pq_backend_info *backend;

    for (size_t i = 0; (backend = pq_backend_at(i)); i++)
        if (strcmp(backend->name, name) == 0)
            break;
    return backend;
}

static bool suspends(const struct scenario *scenario)
{
    for (size_t i = 0; suspended_scenario_at(i); i++)
        if (suspended_scenario_at(i) == scenario)
            return true;
    return false;
}

static void search_in_every_way(const struct scenario *scenario,
                                struct findings *findings)
{
    const char *digits = strpbrk(scenario->name, "0123456789");

    if (suspends(scenario)) {
        suspend_everywhere(effort(LAST_BUDGET), findings);
        return;
    }
    if (digits)
        play_random_scenario(strtoull(digits, NULL, 10), findings);
    for (uint64_t budget = FIRST_BUDGET;
         !findings->failure && budget <= effort(LAST_BUDGET);
         budget *= BUDGET_GROWTH)
        search_both_ways(digits ? 0 : PREEMPTIONS(1), budget, findings);
    if (!findings->failure)
        search_exhaustively(PREEMPTIONS(scenario->bound), UINT64_MAX, findings);
}

static int depth_named(const char *name)
{
    char *rest;
    int preemptions = (int)strtol(name, &rest, 10);

    return PREEMPTIONS(preemptions) + (*rest == 's' ? AND_A_STALE_ACCESS : 0);
}

static int search(const pq_backend_info *backend,
                  const struct scenario *scenario, const char *depth)
{
    struct findings findings = {.failure = scenario_load(scenario, backend),
                                .seed = "p"};

    if (!findings.failure && depth)
        search_exhaustively(depth_named(depth), UINT64_MAX, &findings);
    else if (!findings.failure)
        search_in_every_way(scenario, &findings);
    printf("%" PRIu64 " schedules\n", findings.schedules);
    if (findings.failure)
        printf("failure: %s\nreplay: explore %s/%s/%s\n", findings.failure,
               backend->name, scenario->name, findings.seed);
    return findings.failure != NULL;
}

static int trace(const pq_backend_info *backend,
                 const struct scenario *scenario, const char *schedule)
{
    printf("setup: %s\n", scenario->setup);
    for (int i = 0; i < MAX_THREADS && scenario->threads[i]; i++)
        printf("script %d: %s\n", i, scenario->threads[i]);

    struct findings findings = {.failure = scenario_load(scenario, backend)};

    machine_trace();
    if (!findings.failure)
        replay(schedule, &findings);
    scenario_print_history();
    puts(findings.failure ? findings.failure : "nothing went wrong");
    return findings.failure != NULL;
}

int run_command(char *argument)
{
    const pq_backend_info *backend = backend_named(strsep(&argument, "/"));
    const struct scenario *scenario =
        backend && argument ? scenario_named(strsep(&argument, "/"), backend)
                            : NULL;

    if (!scenario) {
        fputs("usage: explore [BACKEND/SCENARIO[/SCHEDULE]]\n", stderr);
        return 2;
    }
    if (!argument || argument[0] == 'b')
        return search(backend, scenario, argument ? argument + 1 : NULL);
    return trace(backend, scenario, argument);
}
