/*
 * Searches the schedules in which descriptors are fired and cleared. loops.h
 * has the words. `readiness BACKEND/PLAY/SCHEDULE` replays a failure, where the
 * backend "handle" is mcs-heap with each call into it as one step.
 */
#include "loops.h"
#include "policies.h"

#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/suite.h"

#include <inttypes.h>
#include <string.h>

enum { ITEM = PQ_READY_ITEM, DUE = PQ_READY_DUE, PLACE = PQ_READY_PLACE };

enum {
    HANDLE_BOUND = 2,
    LATE_FIRE_BOUND = 3,
    SEEDS = 100,
    HANDLE_SEEDS = 1000
};

/*
 * Below this effort, each backend but the default plays one race in ROTA, and
 * the searches go without their stale access.
 */
enum { EFFORT_FOR_EVERYTHING = 700, ROTA = 7 };

#define TIMERS .lacks = PQ_FIXED_KEYS

static const struct play races[] = {
    {"item-against-miss", ITEM, "a i1", .threads = {"e e", "i2 i3"}},
    {"item-and-a-thief", ITEM, "a", .threads = {"e e", "i1 i2", "d"}},
    {"item-two-misses", ITEM, "a i1 d", .threads = {"e", "d", "i2"}},
    {"item-batches", ITEM, "a i1", .threads = {"m3", "b2 u0"}},
    {"item-and-a-waiter", ITEM, "a", .threads = {"w", "i1 i2 e"}},
    {"item-closing", ITEM, "a i1", .threads = {"e e", "c", "i2"}},
    {"item-first-requests", ITEM, "", .threads = {"a e", "a", "i1"}},
    {"item-first-request-closing", ITEM, "", .threads = {"a e", "c"}},
    {"item-hidden", ITEM, "a i1", .threads = {"e e", "u0"}},
    {"due-hidden", DUE, "a i1", .threads = {"e e", "u0"}},
    {"due-against-miss", DUE, "a i1", .threads = {"e e", "i2", "T"}},
    {"due-earlier", DUE, "a i1 t9", {"e", "t7", "t5"}, TIMERS},
    {"due-in-time", DUE, "a t3 t1", {"e e", "T i1"}, TIMERS, .leaps = true},
    {"due-closing", DUE, "a i1 t9", {"e e", "c"}, TIMERS},
    {"due-first-request", DUE, "t9", {"a e", "t5 d"}, TIMERS},
    {"due-moved", DUE, "a t7 i1 t5", {"e", "K9 K3"}, .traits = PQ_TICKETS},
    {"due-cancelled", DUE, "a t7 i1 t5", {"e", "k t6"}, .traits = PQ_TICKETS},
    {"due-replaced", DUE, "a i1 t5 t9", {"e", "p5", "p5"}, .traits = PQ_UPSERT},
    {"due-asked-replaced", DUE, "t5 t9", {"a", "p5"}, .traits = PQ_UPSERT},
    {"place-against-miss", PLACE, "a", {"e e", "d d"}, .capacity = 1},
    {"place-and-a-thief", PLACE, "a i1", {"e e", "b2", "d"}, .capacity = 2},
    {"place-lost", PLACE, "a", {"e", "i1 d"}, .capacity = 1},
    {"place-closing", PLACE, "a", {"e e", "c"}, .capacity = 1},
    {"place-first-request", PLACE, "i1", {"a e", "d"}, .capacity = 1},
    {"place-cancelled", PLACE, "t5 a", {"L", "k"}, 1, .traits = PQ_TICKETS},
};

/*
 * A fire lands after the clear that should have followed it, and its thread
 * then stands still. That takes many preemptions, so these have whole calls.
 */
static const struct play late_fires[] = {
    {"late-item", ITEM, "a", .threads = {"i1", "L q"}},
    {"late-due", DUE, "a", .threads = {"i1", "L q"}},
    {"late-place", PLACE, "a i1", {"d", "L q"}, .capacity = 1},
};

/* Thread 0 is suspended, and must neither hide an event nor make a loop spin.
 */
static const struct play suspensions[] = {
    {"suspended-firing", ITEM, "a", .threads = {"i1", "i2 + e - i3 + e -"}},
    {"suspended-clearing", ITEM, "a i1 d", .threads = {"d", "i2 + e - i3 +"}},
    {"suspended-half-clear", ITEM, "a i1 d", .threads = {"d", "d -"}},
    {"suspended-asking", ITEM, "i1", .threads = {"a", "a + e - i2 +"}},
    {"suspended-arming", DUE, "a", {"t5", "t5 + i1 + e - +"}, TIMERS},
    {"suspended-rearming", DUE, "a i1 d t5", {"T", "t7 + e - +"}, TIMERS},
    {"suspended-freeing", PLACE, "a L", {"d", "d + e - d +"}, .capacity = 3},
};

static const pq_backend_info *backend_named(const char *name)
{
    const pq_backend_info *backend;

    if (strcmp(name, "handle") == 0)
        name = "mcs-heap";
    for (size_t i = 0; (backend = pq_backend_at(i)); i++)
        if (strcmp(backend->name, name) == 0)
            break;
    return backend;
}

static const char *load(const struct play *play, const char *backend)
{
    return play_load(play, backend_named(backend),
                     strcmp(backend, "handle") == 0);
}

static void unload(const struct play *play, const char *backend,
                   const struct findings *findings)
{
    ck_assert_msg(!findings->failure, "%s\nreplay: readiness %s/%s/%s",
                  findings->failure, backend, play->name, findings->seed);
    machine_unload();
}

static int depth_for(int bound)
{
    return PREEMPTIONS(bound) +
           (effort_percent() >= EFFORT_FOR_EVERYTHING ? AND_A_STALE_ACCESS : 0);
}

/* With a `place` of 0, it plays every race. Otherwise that is its turn. */
static void search_races(const char *backend, size_t place, int bound,
                         size_t seeds)
{
    struct findings findings = {0};
    bool takes_turns = place != 0 && !getenv("CK_RUN_CASE") &&
                       effort_percent() < EFFORT_FOR_EVERYTHING;

    for (const struct play *play = races; play < races + COUNT_OF(races);
         play++) {
        if (!play_suits(play, backend_named(backend)) ||
            (takes_turns && !play->traits &&
             ((size_t)(play - races) + place) % ROTA != 0))
            continue;
        ck_assert_pstr_eq(load(play, backend), NULL);
        search_exhaustively(depth_for(bound), UINT64_MAX, &findings);
        for (uint64_t seed = 0; seed < seeds && !findings.failure; seed++)
            run_from_seed(seed, &findings);
        unload(play, backend, &findings);
    }
    printf("%-14s %8" PRIu64 " schedules\n", backend, findings.schedules);
    fflush(stdout);
}

START_TEST(the_handle_misses_no_event)
{
    search_races("handle", 0, HANDLE_BOUND, effort(HANDLE_SEEDS));
}
END_TEST

START_TEST(a_late_fire_makes_no_loop_spin)
{
    const struct play *play = &late_fires[_i];
    struct findings findings = {.failure = load(play, "handle")};

    if (!findings.failure)
        search_exhaustively(PREEMPTIONS(LATE_FIRE_BOUND), UINT64_MAX,
                            &findings);
    unload(play, "handle", &findings);
}
END_TEST

START_TEST(no_backend_misses_an_event)
{
    search_races(backend_of_run(_i)->name, backend_index_of_run(_i), 1,
                 effort(SEEDS));
}
END_TEST

START_TEST(a_suspended_thread_holds_back_no_event)
{
    const struct play *play = &suspensions[variant_of_run(_i)];
    const char *backend = backend_of_run(_i)->name;

    if (!play_suits(play, backend_of_run(_i)))
        return;

    struct findings findings = {.failure = load(play, backend)};

    for (size_t point = 0;
         !findings.failure && run_with_suspension(0, point, 0, &findings);)
        point++;
    unload(play, backend, &findings);
}
END_TEST

static const struct play *play_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(races); i++)
        if (strcmp(races[i].name, name) == 0)
            return &races[i];
    for (size_t i = 0; i < COUNT_OF(late_fires); i++)
        if (strcmp(late_fires[i].name, name) == 0)
            return &late_fires[i];
    for (size_t i = 0; i < COUNT_OF(suspensions); i++)
        if (strcmp(suspensions[i].name, name) == 0)
            return &suspensions[i];
    return NULL;
}

static int replay_one(char *argument)
{
    const char *backend = strsep(&argument, "/");
    const struct play *play =
        argument ? play_named(strsep(&argument, "/")) : NULL;

    if (!backend_named(backend) || !play || !argument) {
        fputs("usage: readiness [BACKEND/PLAY/SCHEDULE]\n", stderr);
        return 2;
    }

    struct findings findings = {.failure = load(play, backend)};

    machine_trace();
    if (!findings.failure)
        replay(argument, &findings);
    puts(findings.failure ? findings.failure : "nothing went wrong");
    return findings.failure != NULL;
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return replay_one(argv[1]);

    Suite *suite = suite_create("readiness");
    TCase *handle = tcase_create("handle");

    time_limit_seconds = 200;
    tcase_set_timeout(handle, time_limit_seconds);
    tcase_add_test(handle, the_handle_misses_no_event);
    tcase_add_loop_test(handle, a_late_fire_makes_no_loop_spin, 0,
                        COUNT_OF(late_fires));
    suite_add_tcase(suite, handle);
    add_backend_test(suite, no_backend_misses_an_event, 1, 0);
    add_backend_test(suite, a_suspended_thread_holds_back_no_event,
                     COUNT_OF(suspensions), PQ_LOCK_FREE);
    return run_suite(suite);
}
