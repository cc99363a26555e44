/* The explorer finds the faults that it should, and no others. */
#include "policies.h"
#include "toys.h"

#include "../support/alloc.h"
#include "../support/suite.h"

#include <string.h>

static const struct {
    void (*work)(void *context, int thread);
    int depth_needed;
    const char *failure;
    int threads;
    uint64_t leap;
} toys[] = {
    {toy_count, PREEMPTIONS(1), "a lost update", .threads = 2},
    {toy_publish, 0, "a data race", .threads = 2},
    {toy_flag_then_look, AND_A_STALE_ACCESS, "neither saw the other",
     .threads = 2},
    {toy_free, 0, "a use of freed memory", .threads = 2},
    {toy_wake, PREEMPTIONS(1), "no progress", .threads = 2},
    {toy_wake_one, 0, "no progress", .threads = 3},
    {toy_time_out, PREEMPTIONS(1), "time ran out", .threads = 1, .leap = 1},
};

static void do_nothing(void *context)
{
    (void)context;
}

static void expect_failure(const struct findings *findings, const char *start)
{
    struct findings again = {0};

    ck_assert_ptr_nonnull(findings->failure);
    replay(findings->seed, &again);
    ck_assert_ptr_nonnull(again.failure);
    ck_assert_msg(strncmp(again.failure, start, strlen(start)) == 0, "got: %s",
                  again.failure);
}

START_TEST(a_fault_is_found_and_its_seed_replays_it)
{
    bool correct = true;
    struct program program = {toys[_i].threads,    toy_prepare,
                              toys[_i].work,       do_nothing,
                              .context = &correct, .leap = toys[_i].leap};
    struct findings findings = {0};

    ck_assert_ptr_null(machine_load(&program));
    ck_assert(search_exhaustively(PREEMPTIONS(4), UINT64_MAX, &findings));

    correct = false;
    if (toys[_i].depth_needed > 0)
        ck_assert(search_exhaustively(toys[_i].depth_needed - 1, UINT64_MAX,
                                      &findings));
    search_exhaustively(toys[_i].depth_needed, UINT64_MAX, &findings);
    expect_failure(&findings, toys[_i].failure);

    findings.failure = NULL;
    for (uint64_t seed = 0; seed < 10000 && !findings.failure; seed++)
        run_from_seed(seed, &findings);
    expect_failure(&findings, "");
    machine_unload();
}
END_TEST

static uint64_t outcomes[4096];
static size_t outcome_count;

static void note_outcome(void *context)
{
    uint64_t outcome = toy_outcome();
    size_t i = 0;

    (void)context;
    while (i < outcome_count && outcomes[i] != outcome)
        i++;
    if (i == outcome_count && i < COUNT_OF(outcomes))
        outcomes[outcome_count++] = outcome;
}

START_TEST(leaving_out_schedules_loses_no_outcome)
{
    struct findings pruned = {0}, naive = {0};

    for (uint64_t seed = 0; seed < 100; seed++) {
        struct program program = {2 + (int)seed % 2, toy_prepare,
                                  toy_at_random,     note_outcome,
                                  .context = &seed,  .leap = seed % 4 == 0};
        int depth = PREEMPTIONS(5 - program.threads) - (int)(seed % 3 == 0);

        ck_assert_ptr_null(machine_load(&program));
        outcome_count = 0;
        ck_assert(search_exhaustively(depth, UINT64_MAX, &pruned));

        size_t found = outcome_count;

        ck_assert(search_naively(depth, &naive));
        ck_assert_uint_eq(outcome_count, found);
        machine_unload();
    }
    ck_assert_uint_lt(pruned.schedules, naive.schedules);
}
END_TEST

static struct {
    struct {
        bool raiser_returned, looked_later, saw_flag, told;
    } run;
    size_t runs_told;
} calls;

static void make_call(void *context, int thread)
{
    (void)context;
    machine_between_calls();
    if (thread == 0) {
        toy_raise_or_look(thread);
        calls.run.raiser_returned = true;
    } else {
        calls.run.looked_later = calls.run.raiser_returned;
        calls.run.saw_flag = toy_raise_or_look(thread);
    }
}

static void note_unordered(void *context)
{
    (void)context;
    calls.run.told = true;
}

static void check_told(void *context)
{
    (void)context;
    if (calls.run.told != (calls.run.looked_later && !calls.run.saw_flag))
        machine_fail("the program was told wrongly");
    calls.runs_told += calls.run.told;
    memset(&calls.run, 0, sizeof calls.run);
}

/* Too often would excuse real faults, and too seldom would invent some. */
START_TEST(calls_are_unordered_just_if_one_overlooks_an_earlier_one)
{
    struct program program = {2, toy_prepare, make_call, check_told,
                              .unordered = note_unordered};
    struct findings findings = {0};

    ck_assert_ptr_null(machine_load(&program));
    search_naively(MAX_DEPTH, &findings);
    ck_assert_pstr_eq(findings.failure, NULL);
    ck_assert_uint_gt(calls.runs_told, 0);
    machine_unload();
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("explorer");
    add_test(suite, a_fault_is_found_and_its_seed_replays_it, COUNT_OF(toys));
    add_test(suite, leaving_out_schedules_loses_no_outcome, 1);
    add_test(suite, calls_are_unordered_just_if_one_overlooks_an_earlier_one,
             1);
    return run_suite(suite);
}
