/*
 * Changes and reads pairs (core/pair.h) with no queue around them, so that a
 * search can go deep. `boxes RACE/SCHEDULE` replays a failure.
 */
#include "policies.h"

#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/suite.h"

#include "core/pair.h"

enum { THREADS = 3, PAIRS = 2 };

/*
 * Each letter is a call: a or b adds one to that pair's state, A or B reads the
 * pair, and f sets a flag of the first pair.
 */
static const char *const races[][THREADS] = {
    {"a", "aa", "A"},  /* the second word comes back under a late copier */
    {"aaa", "a", ""},  /* a box comes back under a late change */
    {"ab", "AA", ""},  /* a box goes to another pair under a reader */
    {"ab", "ab", "B"}, /* boxes change hands */
    {"aa", "f", "aA"}, /* a flag outlasts the boxes */
};

static struct {
    const char *const *calls;
    struct atomic_pair *pairs;
    struct thread *records[THREADS];
} stage;

/* It repeats, as a key may. */
static uint64_t second_for(size_t pair, uint64_t first)
{
    return first % 2 ? UINT64_MAX - pair : 0;
}

static void prepare(void *context)
{
    (void)context;
    stage.pairs = pqlf_os_map(PAIRS * sizeof *stage.pairs, 0);
    if (!pqlf_thread_setup(NULL) || !stage.pairs)
        machine_fail("no memory");
    for (int thread = 0; thread < THREADS; thread++) {
        machine_act_as(thread);
        stage.records[thread] = pqlf_thread_self();
    }
    machine_act_as(MAIN_THREAD);
}

static void check_view(size_t pair, struct pair_view view)
{
    if (view.second != second_for(pair, view.first))
        machine_fail("a pair's words do not belong together");
}

static void add_one(struct thread *self, size_t pair)
{
    struct pair_view seen, next;

    do {
        seen = pair_read(&stage.pairs[pair]);
        next.first = seen.first + 1;
        next.second = second_for(pair, next.first);
    } while (!pair_change(self, &stage.pairs[pair], seen, &next));
    check_view(pair, seen);
}

static void read_pair(size_t pair)
{
    struct pair_view seen = pair_read(&stage.pairs[pair]);

    if ((seen.word & PAIR_BOXED) ||
        load_seq_cst(&stage.pairs[pair].first) == seen.word)
        check_view(pair, seen);
}

static void work(void *context, int thread)
{
    (void)context;
    for (const char *call = stage.calls[thread]; *call; call++) {
        machine_between_calls();
        if (*call == 'f')
            fetch_or_seq_cst(&stage.pairs[0].first, PAIR_LOW_FLAG);
        else if (*call >= 'a')
            add_one(stage.records[thread], (size_t)(*call - 'a'));
        else
            read_pair((size_t)(*call - 'A'));
    }
}

static uint64_t calls_of(char letter)
{
    uint64_t count = 0;

    for (int thread = 0; thread < THREADS; thread++)
        for (const char *call = stage.calls[thread]; *call; call++)
            count += *call == letter;
    return count;
}

static void finish(void *context)
{
    (void)context;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        uint64_t flag = pair == 0 && calls_of('f') ? PAIR_LOW_FLAG : 0;
        struct pair_view view = pair_read(&stage.pairs[pair]);

        if (view.word != (calls_of((char)('a' + pair)) | flag))
            machine_fail("a pair at rest is boxed, or has missed a change");
        check_view(pair, view);
    }
    for (int thread = 0; thread < THREADS; thread++)
        if (stage.records[thread]->box ==
            stage.records[(thread + 1) % THREADS]->box)
            machine_fail("two threads hold one box");
}

static const char *load(size_t race)
{
    static const struct program program = {THREADS, prepare, work,
                                           .finish = finish};

    stage.calls = races[race];
    return machine_load(&program);
}

static void search(int race, void (*method)(struct findings *findings))
{
    struct findings findings = {0};

    ck_assert_ptr_null(load((size_t)race));
    method(&findings);
    ck_assert_msg(!findings.failure, "%s\nreplay: boxes %d/%s",
                  findings.failure, race, findings.seed);
    ck_assert_uint_gt(findings.schedules, 10);
    machine_unload();
}

static void in_order(struct findings *findings)
{
    search_exhaustively(PREEMPTIONS(3), UINT64_MAX, findings);
}

static void with_suspensions(struct findings *findings)
{
    for (size_t seed = 0; seed <= effort(20); seed++)
        for (size_t point = 0; !findings->failure &&
                               run_with_suspension(0, point, seed, findings);)
            point++;
}

START_TEST(no_schedule_parts_the_words)
{
    search(_i, in_order);
}
END_TEST

START_TEST(a_suspended_copier_stops_nobody)
{
    search(_i, with_suspensions);
}
END_TEST

static int replay_one(const char *argument)
{
    char *schedule;
    size_t race = strtoul(argument, &schedule, 10);

    if (race >= COUNT_OF(races) || *schedule != '/') {
        fputs("usage: boxes [RACE/SCHEDULE]\n", stderr);
        return 2;
    }

    struct findings findings = {.failure = load(race)};

    machine_trace();
    if (!findings.failure)
        replay(schedule + 1, &findings);
    puts(findings.failure ? findings.failure : "nothing went wrong");
    return findings.failure != NULL;
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return replay_one(argv[1]);

    Suite *suite = suite_create("boxes");
    TCase *tcase = tcase_create("pair");

    tcase_set_timeout(tcase, time_limit_seconds);
    tcase_add_loop_test(tcase, no_schedule_parts_the_words, 0, COUNT_OF(races));
    tcase_add_loop_test(tcase, a_suspended_copier_stops_nobody, 0,
                        COUNT_OF(races));
    suite_add_tcase(suite, tcase);
    return run_suite(suite);
}
