/*
 * The reserve of skew-heap-wf: its free lists alone, and whole calls, which may
 * touch neither the core's pool nor its upkeep unless there is a crowd.
 * `reserve PLAY/SCHEDULE` replays a failure.
 */
#include "inner.h"
#include "policies.h"
#include "scenario.h"
#include "takers.h"

#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/suite.h"

#include "core/upkeep.h"
#include "handle/registry.h"

/* In accesses, at the usual effort, for each kind of search of each play. */
enum { COST_OF_A_SEARCH = 1500000, LONG_PATH = 100 };

enum { EFFORT_FOR_DEEP_PLAYS = 1000 };

static const struct takers takers[] = {
    /* Each serves another, and one is left with a node that nobody wants. */
    {"three-takers", 14, {"t", "t", "t"}, .enough = true},
    /* A node comes for a taker that is giving up. */
    {"last-node", 1, .scripts = {"t", "t"}},
    /* The link that thread 0 reads has been overwritten with a null. */
    {"overwritten-link", 14, {"t", "t", "td"}, .enough = true, .deep = true},
    /* The node that thread 0 is taking would be first again. */
    {"discarded-node-returns", 3, .scripts = {"t", "tttdddttt"}},
    {"retired-node-returns", 3, .scripts = {"t", "tttrrrttt"}},
};

/* Inserts that leave half of the items on the right path. */
static char long_path[LONG_PATH * 16];

static const struct scenario calls[] = {
    {"three-calls", "i1..4", {"d i5", "i0 d", "f d"}, .capacity = 6},
    /* Nodes go from the stock of one thread to that of another. */
    {"one-way", "", {"i1..30", "d*30", "f*4"}, .capacity = 30},
    {"coming-and-going", "i1..3", {"h*9", "h*9", "f h*6"}, .capacity = 4},
    /* Every stock has a copy of that path. */
    {"long-path",
     long_path,
     {"i901", "i902", "i903"},
     .capacity = 2 * LONG_PATH + 3},
    /* A fourth call finds no stock. */
    {"crowd", "i1..6", {"d i7", "i0 d", "d d", "i8 i9"}, .capacity = 9},
    {"crowd-with-no-memory", "i1..4 !3", {"d", "i0", "d", "i8"}, .capacity = 9},
};

enum { PLAYS = COUNT_OF(takers) + COUNT_OF(calls) };

static bool within_the_reserve;

static void forbid(const char *what)
{
    if (within_the_reserve && running != MAIN_THREAD)
        machine_fail("a call within the reserve %s", what);
}

__typeof__(pqlf_audit_count) __real_pqlf_audit_count, __wrap_pqlf_audit_count;
__typeof__(pqlf_upkeep) __real_pqlf_upkeep, __wrap_pqlf_upkeep;

/* Every allocation and free comes here, even through a thread's cache. */
void __wrap_pqlf_audit_count(ptrdiff_t bytes)
{
    forbid("used the core's pool");
    __real_pqlf_audit_count(bytes);
}

void __wrap_pqlf_upkeep(struct thread *self)
{
    forbid("did upkeep");
    __real_pqlf_upkeep(self);
}

static const char *name_of(size_t play)
{
    return play < COUNT_OF(takers) ? takers[play].name
                                   : calls[play - COUNT_OF(takers)].name;
}

static const char *load(size_t play)
{
    within_the_reserve = false;
    if (play < COUNT_OF(takers))
        return takers_load(&takers[play]);

    const struct scenario *scenario = &calls[play - COUNT_OF(takers)];

    within_the_reserve = !scenario->threads[TAKERS];
    return scenario_load(scenario, &pqlf_backend_named("skew-heap-wf")->info);
}

static void unload(size_t play, const struct findings *findings)
{
    ck_assert_msg(!findings->failure, "%s\nreplay: reserve %s/%s",
                  findings->failure, name_of(play), findings->seed);
    ck_assert_uint_gt(findings->schedules, 0);
    machine_unload();
}

static uint64_t cost_limit(void)
{
    return machine_cost() + effort(COST_OF_A_SEARCH);
}

START_TEST(no_schedule_breaks_a_play)
{
    size_t play = (size_t)_i;
    bool digs = effort_percent() >= EFFORT_FOR_DEEP_PLAYS;
    struct findings findings = {0};

    ck_assert_pstr_eq(load(play), NULL);
    if (play < COUNT_OF(takers))
        search_exhaustively(PREEMPTIONS(2 + (takers[play].deep && digs)),
                            UINT64_MAX, &findings);
    else
        search_exhaustively(PREEMPTIONS(1), cost_limit(), &findings);
    for (uint64_t seed = 0, limit = cost_limit();
         !findings.failure && machine_cost() < limit; seed++)
        run_from_seed(seed, &findings);
    unload(play, &findings);
}
END_TEST

/* A play too long to suspend at every point gets a sample of them. */
START_TEST(a_suspended_thread_holds_up_no_allocation)
{
    struct findings findings = {0};
    uint64_t limit = cost_limit();
    size_t stride = strcmp(name_of((size_t)_i), "long-path") == 0 ? 97 : 1;

    ck_assert_pstr_eq(load((size_t)_i), NULL);
    for (size_t point = 0; !findings.failure && machine_cost() < limit &&
                           run_with_suspension(0, point, 0, &findings);)
        point += stride;
    unload((size_t)_i, &findings);
}
END_TEST

START_TEST(an_allocation_is_overtaken_only_a_few_times)
{
    size_t overtakes, most = 0;

    for (size_t variant = 0; variant < OVERTAKING_VARIANTS; variant++) {
        const char *failure = overtaking_run(variant, &overtakes);

        ck_assert_msg(!failure, "%s\nreplay: reserve overtaking/%zu", failure,
                      variant);
        most = max_size(most, overtakes);
    }
    /* Or the schedule is too kind to test the bound. */
    ck_assert_uint_gt(most, 0);
}
END_TEST

static int replay_one(char *argument)
{
    const char *name = strsep(&argument, "/");
    struct findings findings = {0};
    size_t play = 0;

    while (play < PLAYS && strcmp(name_of(play), name) != 0)
        play++;
    if (!argument || (play == PLAYS && strcmp(name, "overtaking") != 0)) {
        fputs("usage: reserve [PLAY/SCHEDULE]\n", stderr);
        return 2;
    }
    if (play < PLAYS)
        findings.failure = load(play);
    machine_trace();
    if (play == PLAYS)
        findings.failure =
            overtaking_run(strtoull(argument, NULL, 10), &(size_t){0});
    else if (!findings.failure)
        replay(argument, &findings);
    puts(findings.failure ? findings.failure : "nothing went wrong");
    return findings.failure != NULL;
}

int main(int argc, char **argv)
{
    for (int i = 0, used = 0; i < LONG_PATH; i++)
        used += snprintf(long_path + used, sizeof long_path - (size_t)used,
                         "i%d i%d ", LONG_PATH - i, LONG_PATH + 1 + i);
    if (argc > 1)
        return replay_one(argv[1]);

    Suite *suite = suite_create("reserve");
    TCase *tcase = tcase_create("skew-heap-wf");

    tcase_set_timeout(tcase, time_limit_seconds);
    tcase_add_test(tcase, an_allocation_is_overtaken_only_a_few_times);
    tcase_add_loop_test(tcase, no_schedule_breaks_a_play, 0, PLAYS);
    tcase_add_loop_test(tcase, a_suspended_thread_holds_up_no_allocation, 0,
                        PLAYS);
    suite_add_tcase(suite, tcase);
    return run_suite(suite);
}
