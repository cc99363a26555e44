/*
 * Searches the schedules of every scenario on the backends that it suits.
 * command.h says what the program does with an argument.
 */
#include "command.h"
#include "searches.h"

#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/suite.h"

#include <inttypes.h>
#include <string.h>

/*
 * In accesses, at the usual effort. A backend spends each of these on one kind
 * of search, beyond what it searches at any cost.
 */
enum {
    COST_OF_SCENARIOS = 8000000,
    COST_OF_SEEDS = 10000000,
    COST_OF_SUSPENSIONS = 2000000,
    DEFAULT_BACKEND_SHARE = 10,
    COST_OF_A_HANDLE_SCENARIO = 4000000,
};

/*
 * Below this effort, the other backends take it in turns to play the scenarios
 * that suit any backend. Each of those still meets at least one of them.
 */
enum { EFFORT_FOR_EVERY_PAIR = 700, LONGEST_ROTA = 11 };

/*
 * Below this effort, a scenario's own bound only earns it a larger share. Those
 * of the handle are then searched to one preemption fewer.
 */
enum { EFFORT_FOR_EVERY_BOUND = 1000, SHARE_WITH_A_BOUND = 4 };

/* The time limits for one backend's searches, and for one of the handle. */
enum { BACKEND_SECONDS = 300, HANDLE_SECONDS = 1200 };

static uint64_t budget_of(const pq_backend_info *backend, uint64_t cost)
{
    return effort(cost) *
           (backend == pq_backend_at(0) ? DEFAULT_BACKEND_SHARE : 1);
}

/*
 * A test's run is a backend's. Its variant 1 has the scenarios with tickets,
 * and variant 0 the others.
 */
static bool has_tickets(int run)
{
    return variant_of_run(run) == 1;
}

static bool is_on_the_rota(const struct scenario *scenario, size_t index,
                           int run)
{
    size_t rota = (EFFORT_FOR_EVERY_PAIR - 1) / effort_percent() + 1;
    size_t backend = backend_index_of_run(run);

    /* Few backends have the traits for keyed calls, or for tickets. */
    if (backend == 0 || scenario->backend || getenv("CK_RUN_CASE") ||
        scenario->traits & (PQ_KEYED | PQ_UPSERT | PQ_TICKETS))
        return true;
    return (index + backend) % (rota < LONGEST_ROTA ? rota : LONGEST_ROTA) == 0;
}

/* The scenarios of a list that a run plays. */
struct cast {
    const struct scenario *scenarios[MAX_SCENARIOS];
    size_t count;
    uint64_t shares;
};

static uint64_t share_of(const struct scenario *scenario)
{
    return scenario->bound ? SHARE_WITH_A_BOUND : 1;
}

static struct cast cast_for(int run, const struct scenario *(*list)(size_t))
{
    struct cast cast = {.count = 0};
    const struct scenario *scenario;

    for (size_t i = 0; (scenario = list(i)); i++) {
        if (scenario->handle_only ||
            uses_tickets(scenario) != has_tickets(run) ||
            !scenario_suits(scenario, backend_of_run(run)) ||
            !is_on_the_rota(scenario, i, run))
            continue;
        cast.scenarios[cast.count++] = scenario;
        cast.shares += share_of(scenario);
    }
    return cast;
}

static void load(const struct scenario *scenario,
                 const pq_backend_info *backend)
{
    const char *failure = scenario_load(scenario, backend);

    ck_assert_msg(!failure, "%s, in the setup\nreplay: explore %s/%s/p",
                  failure, backend->name, scenario->name);
}

static void unload(const struct scenario *scenario,
                   const pq_backend_info *backend,
                   const struct findings *findings)
{
    ck_assert_msg(!findings->failure, "%s\nreplay: explore %s/%s/%s",
                  findings->failure, backend->name, scenario->name,
                  findings->seed);
    machine_unload();
}

static void report(const pq_backend_info *backend, const char *kind,
                   const struct findings *findings, const char *more)
{
    ck_assert_uint_gt(findings->schedules, 0);
    printf("%-14s %8" PRIu64 " schedules %s%s\n", backend->name,
           findings->schedules, kind, more);
    fflush(stdout);
}

static int depth_at_any_cost(const struct scenario *scenario)
{
    if (scenario->bound && effort_percent() >= EFFORT_FOR_EVERY_BOUND)
        return PREEMPTIONS(scenario->bound);
    if (scenario->handle_only && effort_percent() >= 100)
        return PREEMPTIONS(scenario->bound - 1);
    return PREEMPTIONS(1);
}

START_TEST(every_schedule_up_to_a_bound)
{
    const pq_backend_info *backend = backend_of_run(_i);
    struct cast cast = cast_for(_i, scenario_at);
    struct findings findings = {0};
    char depths[4 * MAX_SCENARIOS] = "; depths searched in full:";

    for (size_t i = 0; i < cast.count; i++) {
        const struct scenario *scenario = cast.scenarios[i];
        uint64_t budget = budget_of(backend, COST_OF_SCENARIOS) *
                          share_of(scenario) / cast.shares;
        size_t used = strlen(depths);

        load(scenario, backend);
        snprintf(depths + used, sizeof depths - used, " %s",
                 name_depth(search_both_ways(depth_at_any_cost(scenario),
                                             budget, &findings)));
        unload(scenario, backend, &findings);
    }
    report(backend, "of written scenarios", &findings, depths);
}
END_TEST

START_TEST(every_schedule_of_the_handle_up_to_a_bound)
{
    const pq_backend_info *backend = pq_backend_at(1);
    const struct scenario *scenario = scenario_at((size_t)_i);
    struct findings findings = {0};
    char depth[100];

    ck_assert(scenario_suits(scenario, backend));
    load(scenario, backend);
    snprintf(depth, sizeof depth, " to depth %s",
             name_depth(search_both_ways(depth_at_any_cost(scenario),
                                         effort(COST_OF_A_HANDLE_SCENARIO),
                                         &findings)));
    unload(scenario, backend, &findings);
    report(backend, scenario->name, &findings, depth);
}
END_TEST

/* The searches of timers take half of the time, so they have a tag apart. */
static void add_handle_tests(Suite *suite, bool timers)
{
    TCase *tcase = tcase_create("handle");
    const struct scenario *scenario;

    tcase_set_tags(tcase, timers ? "timers" : "handle");
    tcase_set_timeout(tcase, HANDLE_SECONDS);
    for (int i = 0; (scenario = scenario_at((size_t)i)); i++)
        if (scenario->handle_only && (scenario->threads[0][0] == 'T') == timers)
            tcase_add_loop_test(
                tcase, every_schedule_of_the_handle_up_to_a_bound, i, i + 1);
    suite_add_tcase(suite, tcase);
}

START_TEST(random_schedules_of_random_scenarios)
{
    const pq_backend_info *backend = backend_of_run(_i);
    const char *first = getenv("PQLF_SEED");
    uint64_t limit = machine_cost() + budget_of(backend, COST_OF_SEEDS);
    struct findings findings = {0};

    for (uint64_t seed = first ? strtoull(first, NULL, 10) : 0;
         machine_cost() < limit; seed++) {
        const struct scenario *scenario =
            scenario_from_seed(seed, backend, has_tickets(_i));

        load(scenario, backend);
        play_random_scenario(seed, &findings);
        unload(scenario, backend, &findings);
    }
    report(backend, "from seeds", &findings, "");
}
END_TEST

START_TEST(a_suspended_thread_stops_nobody)
{
    const pq_backend_info *backend = backend_of_run(_i);
    struct cast cast = cast_for(_i, suspended_scenario_at);
    struct findings findings = {0};

    /* A rota must not leave a backend without the first and plainest. */
    if (cast.count == 0)
        cast = (struct cast){{suspended_scenario_at(0)}, 1, 1};
    for (size_t i = 0; i < cast.count; i++) {
        load(cast.scenarios[i], backend);
        suspend_everywhere(budget_of(backend, COST_OF_SUSPENSIONS) / cast.count,
                           &findings);
        unload(cast.scenarios[i], backend, &findings);
    }
    report(backend, "with a suspended thread", &findings, "");
}
END_TEST

START_TEST(a_suspended_thread_stops_a_locked_heap)
{
    const pq_backend_info *backend = pq_backend_at(1);
    struct findings findings = {0};

    ck_assert_str_eq(backend->name, "mcs-heap");
    load(suspended_scenario_at(0), backend);
    suspend_everywhere(0, &findings);
    ck_assert_ptr_nonnull(findings.failure);
    ck_assert_ptr_nonnull(strstr(findings.failure, "no progress"));
}
END_TEST

static void add_ticket_tests(Suite *suite)
{
    TCase *tcase = tcase_create("tickets");
    const pq_backend_info *backend;

    tcase_set_tags(tcase, "tickets");
    tcase_set_timeout(tcase, BACKEND_SECONDS);
    for (size_t i = 0; (backend = pq_backend_at(i)); i++) {
        int run = run_of(i, 1);

        if (!(backend->traits & PQ_TICKETS))
            continue;
        tcase_add_loop_test(tcase, random_schedules_of_random_scenarios, run,
                            run + 1);
        tcase_add_loop_test(tcase, every_schedule_up_to_a_bound, run, run + 1);
        if (backend->traits & PQ_LOCK_FREE)
            tcase_add_loop_test(tcase, a_suspended_thread_stops_nobody, run,
                                run + 1);
    }
    suite_add_tcase(suite, tcase);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return run_command(argv[1]);

    Suite *suite = suite_create("explore");
    time_limit_seconds = BACKEND_SECONDS;
    add_backend_test(suite, random_schedules_of_random_scenarios, 1, 0);
    add_backend_test(suite, every_schedule_up_to_a_bound, 1, 0);
    add_backend_test(suite, a_suspended_thread_stops_nobody, 1, PQ_LOCK_FREE);
    add_test(suite, a_suspended_thread_stops_a_locked_heap, 1);
    add_ticket_tests(suite);
    add_handle_tests(suite, true);
    add_handle_tests(suite, false);
    return run_suite(suite);
}
