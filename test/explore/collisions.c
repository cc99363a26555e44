/*
 * The stacks and counters of the two trees, alone, where they must be
 * linearizable. Threads begin as if they had just lost a race, so that few
 * preemptions make them meet. Each bout names what some schedule must show.
 * `collisions BACKEND/BOUT/SCHEDULE` replays a failure.
 */
#include "policies.h"

#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/suite.h"
#include "../support/tree_rig.h"

#include "backends/counter_trees/group.h"
#include "backends/counter_trees/ticket_stack.h"
#include "testing/testing.h"

#include <inttypes.h>
#include <stdio.h>

enum sight {
    CALLS_ELIMINATED = 1,
    /* The rest are for the funnel only. */
    GROUPS_ELIMINATED = 2,
    FOUR_COMBINED = 4,
    MEMBER_REFUSED = 8,
    TURNS_OVERLAPPED = 16,
    TURN_AWAITED = 32,

    ALL_ELIMINATED = CALLS_ELIMINATED | GROUPS_ELIMINATED,
    FOURTH_REFUSED = FOUR_COMBINED | MEMBER_REFUSED,
};

struct bout {
    const char *name;
    uint64_t items; /* on the stack, and in the first counter */
    const char *threads[MAX_THREADS]; /* in the letters of tree_rig.h */
    unsigned sights;
    int losses; /* that each thread begins with, at each of its targets */
    int bound;  /* preemptions to search in full at any cost */
    bool no_memory;
    bool lingers; /* others run during a spin, or four would seldom meet */
};

#define LINGERING .losses = 1, .lingers = true

static const struct bout bouts[] = {
    {"a-push-and-a-pop", 1, {"p", "o"}, CALLS_ELIMINATED, .losses = 1},
    {"a-stale-offer", 0, {"pp", "o"}, CALLS_ELIMINATED, 1, .bound = 3},
    {"offers-come-again", 0, {"pp", "oo"}, CALLS_ELIMINATED, .losses = 2},
    {"sides-change", 1, {"rl", "lr"}, CALLS_ELIMINATED, .losses = 2},
    {"two-pops-one-offer", 0, {"p", "o", "o"}, CALLS_ELIMINATED, .losses = 1},
    {"two-counters", 0, {"r", "L", "l"}, CALLS_ELIMINATED, .losses = 1},
    {"races-fill-the-array", 1, {"rl", "lr", "rl"}, .sights = CALLS_ELIMINATED},
    {"pairs-on-a-counter", 0, {"r", "r", "l", "l"}, ALL_ELIMINATED, LINGERING},
    {"pairs-on-a-stack", 0, {"p", "p", "oo", "oo"}, ALL_ELIMINATED, LINGERING},
    {"four-raises", 0, {"r", "r", "r", "r"}, FOUR_COMBINED, LINGERING},
    {"four-pushes", 1, {"p", "p", "p", "p"}, FOUR_COMBINED, LINGERING},
    {"four-lowers", 3, {"l", "l", "l", "l"}, FOURTH_REFUSED, LINGERING},
    {"four-pops", 3, {"o", "o", "o", "o"}, FOURTH_REFUSED, LINGERING},
    {"a-slot-is-used-again", 3, {"o", "o", "pk"}, TURN_AWAITED, .losses = 1},
    {"one-slot-left", 3, {"p", "p", "k"}, MEMBER_REFUSED, 1, .no_memory = true},
    {"runs", 5, {"p", "pk", "oo"}, .sights = TURNS_OVERLAPPED | TURN_AWAITED},
    {"the-array-moves", 1, {"pp", "oo", "pk"}, .sights = TURN_AWAITED},
};

enum { MAX_CALLS = 2, MAX_HEIGHT = 16 };
enum { COST_OF_A_SEARCH = 3000000, MAX_SEEDS = 30000 };

struct record {
    uint64_t began, returned;
    struct result result;
};

/* What the stack and counters hold, after some calls of each thread. */
struct contents {
    uint64_t values[MAX_HEIGHT], height, counts[2];
    size_t calls[MAX_THREADS];
};

static struct {
    struct program program;
    const struct bout *bout;
    bool has_funnel;
    struct rig *rig;
    uint64_t now;
    struct record records[MAX_THREADS][MAX_CALLS];
    struct contents end;
    unsigned seen;
} stage;

__typeof__(pqlf_eliminate) __real_pqlf_eliminate, __wrap_pqlf_eliminate;
__typeof__(pqlf_group_collide) __real_pqlf_group_collide,
    __wrap_pqlf_group_collide;
__typeof__(pqlf_ticket_stack_await) __real_pqlf_ticket_stack_await,
    __wrap_pqlf_ticket_stack_await;

uint64_t __real_pqlf_os_spin(uint64_t nanoseconds);

uint64_t __wrap_pqlf_os_spin(uint64_t nanoseconds)
{
    if (!stage.bout->lingers)
        return __real_pqlf_os_spin(nanoseconds);
    pqlf_os_nap(nanoseconds);
    return nanoseconds;
}

bool __wrap_pqlf_eliminate(struct meeting *meeting, struct thread *self,
                           const void *target, enum side side, void **payload)
{
    if (!__real_pqlf_eliminate(meeting, self, target, side, payload))
        return false;
    stage.seen |= CALLS_ELIMINATED;
    return true;
}

bool __wrap_pqlf_group_collide(struct group *group, struct news *news)
{
    if (__real_pqlf_group_collide(group, news))
        return true;
    if (news->kind != SERVED)
        stage.seen |= group->layer == 0 ? CALLS_ELIMINATED : GROUPS_ELIMINATED;
    else
        stage.seen |= (news->rank == 3 ? FOUR_COMBINED : 0) |
                      (news->rank >= news->count ? MEMBER_REFUSED : 0);
    return false;
}

bool __wrap_pqlf_ticket_stack_await(struct ticket_stack *stack,
                                    struct turn *turn)
{
    bool waited = __real_pqlf_ticket_stack_await(stack, turn);

    stage.seen |= (waited ? TURN_AWAITED : 0) |
                  (stack->served != turn->ticket ? TURNS_OVERLAPPED : 0);
    return waited;
}

static void prepare(void *context)
{
    const struct bout *bout = stage.bout;

    (void)context;
    stage.rig = pqlf_os_map(sizeof *stage.rig, 0);
    rig_start(stage.rig, stage.has_funnel, bout->items);
    for (int thread = 0; thread < stage.program.threads; thread++) {
        machine_act_as(thread);
        rig_call(stage.rig, 'k', 0);
        for (int i = 0; i < bout->losses; i++)
            rig_provoke(stage.rig, bout->threads[thread][0]);
    }
    machine_act_as(MAIN_THREAD);
    if (bout->no_memory)
        pqlf_fail_allocations(0, UINT64_MAX);
}

static void work(void *context, int thread)
{
    struct record *record = stage.records[thread];

    (void)context;
    for (const char *call = stage.bout->threads[thread]; *call; call++) {
        machine_between_calls();
        record->began = ++stage.now;
        record->result = rig_call(stage.rig, *call,
                                  100 + (uint64_t)(record - *stage.records));
        record++->returned = ++stage.now;
    }
}

/* Each thread's own calls stay in order. */
static void unordered(void *context)
{
    (void)context;
    stage.now++;
    for (int thread = 0; thread < stage.program.threads; thread++)
        for (size_t i = 0; stage.bout->threads[thread][i]; i++)
            stage.records[thread][i].returned = stage.now;
}

/* Makes a call on the contents. Returns whether it could have that result. */
static bool apply(struct contents *contents, char call, struct result result)
{
    uint64_t *count = &contents->counts[call == 'R' || call == 'L'];

    switch (call) {
    case 'p':
        if (result.done)
            contents->values[contents->height++] = result.value;
        return result.done || stage.bout->no_memory;
    case 'o':
    case 'k':
        if (contents->height == 0)
            return !result.done;
        contents->height -= call == 'o';
        return result.done &&
               result.value ==
                   contents->values[contents->height - (call == 'k')];
    case 'r':
    case 'R':
        return ++*count != 0;
    default:
        return *count == 0 ? !result.done : (--*count, result.done);
    }
}

/* A thread's first call that the contents do not reflect, or NULL. */
static const struct record *pending(const struct contents *contents, int thread)
{
    size_t index = contents->calls[thread];

    return stage.bout->threads[thread][index] ? &stage.records[thread][index]
                                              : NULL;
}

static bool leads_to_the_end(const struct contents *contents)
{
    const struct record *record;
    uint64_t first_return = UINT64_MAX;

    for (int thread = 0; thread < stage.program.threads; thread++)
        if ((record = pending(contents, thread)))
            first_return = min_size(first_return, record->returned);
    for (int thread = 0; thread < stage.program.threads; thread++) {
        struct contents next = *contents;
        char call = stage.bout->threads[thread][next.calls[thread]++];

        if ((record = pending(contents, thread)) &&
            record->began < first_return &&
            apply(&next, call, record->result) && leads_to_the_end(&next))
            return true;
    }
    if (first_return != UINT64_MAX || contents->height != stage.end.height)
        return false;
    for (size_t i = 0; i < contents->height; i++)
        if (contents->values[i] != stage.end.values[contents->height - 1 - i])
            return false;
    return contents->counts[0] == *stage.rig->first &&
           contents->counts[1] == *stage.rig->second;
}

static void finish(void *context)
{
    struct contents start = {.counts = {stage.bout->items}};
    struct result popped;

    (void)context;
    for (; start.height < stage.bout->items; start.height++)
        start.values[start.height] = start.height + 1;
    stage.end.height = 0;
    while ((popped = rig_call(stage.rig, 'o', 0)).done) {
        if (stage.end.height == MAX_HEIGHT)
            machine_fail("the stack has no bottom");
        stage.end.values[stage.end.height++] = popped.value;
    }
    if (!leads_to_the_end(&start))
        machine_fail("no order of the calls explains their results");
    rig_end(stage.rig);
    if (pqlf_bytes_in_use() != 0)
        machine_fail("a leak of %zd bytes", pqlf_bytes_in_use());
}

static const char *load(const struct bout *bout, const char *backend)
{
    stage.program = (struct program){0, prepare, work, .finish = finish,
                                     .unordered = unordered};
    while (stage.program.threads < MAX_THREADS &&
           bout->threads[stage.program.threads])
        stage.program.threads++;
    stage.bout = bout;
    stage.has_funnel = strcmp(backend, "funnel-tree") == 0;
    stage.seen = 0;
    return machine_load(&stage.program);
}

static void assert_no_failure(int run, const struct findings *findings)
{
    ck_assert_msg(!findings->failure, "%s\nreplay: collisions %s/%s/%s",
                  findings->failure, backend_of_run(run)->name,
                  stage.bout->name, findings->seed);
}

START_TEST(every_schedule_is_linearizable_and_some_collide)
{
    const struct bout *bout = &bouts[variant_of_run(_i)];
    struct findings findings = {.failure =
                                    load(bout, backend_of_run(_i)->name)};
    unsigned wanted =
        bout->sights & (stage.has_funnel ? ~0u : CALLS_ELIMINATED);

    ck_assert_ptr_null(findings.failure);
    /* At any effort, seeds go on until all has been seen. */
    for (uint64_t seed = 0; !findings.failure && seed < MAX_SEEDS &&
                            (seed < effort(1000) || wanted & ~stage.seen);
         seed++)
        run_from_seed(seed, &findings);

    assert_no_failure(_i, &findings);

    int depth = search_ever_deeper(PREEMPTIONS(bout->bound),
                                   machine_cost() + effort(COST_OF_A_SEARCH),
                                   &findings);

    printf("%-12s %-22s %6" PRIu64 " schedules; in full to depth %s\n",
           backend_of_run(_i)->name, bout->name, findings.schedules,
           name_depth(depth));
    fflush(stdout);
    assert_no_failure(_i, &findings);
    ck_assert_uint_eq(stage.seen & wanted, wanted);
    machine_unload();
}
END_TEST

START_TEST(a_suspended_thread_stops_nobody)
{
    struct findings findings = {
        .failure = load(&bouts[variant_of_run(_i)], backend_of_run(_i)->name)};

    for (uint64_t seed = 0; seed < effort(20); seed++)
        for (size_t point = 0; !findings.failure &&
                               run_with_suspension(0, point, seed, &findings);)
            point++;
    assert_no_failure(_i, &findings);
    ck_assert_uint_gt(findings.schedules, 1);
    machine_unload();
}
END_TEST

static int replay_bout(char *argument)
{
    const char *backend = strsep(&argument, "/");
    const char *name = strsep(&argument, "/");

    for (size_t i = 0; argument && i < COUNT_OF(bouts); i++) {
        if (strcmp(bouts[i].name, name) != 0)
            continue;

        struct findings findings = {.failure = load(&bouts[i], backend)};

        machine_trace();
        if (!findings.failure)
            replay(argument, &findings);
        puts(findings.failure ? findings.failure : "nothing went wrong");
        return findings.failure != NULL;
    }
    fputs("usage: collisions [BACKEND/BOUT/SCHEDULE]\n", stderr);
    return 2;
}

static void add_bouts(Suite *suite, size_t backend)
{
    TCase *tcase = tcase_create(pq_backend_at(backend)->name);
    bool lock_free = pq_backend_at(backend)->traits & PQ_LOCK_FREE;

    tcase_set_timeout(tcase, time_limit_seconds);
    for (size_t i = 0; i < COUNT_OF(bouts); i++) {
        int run = run_of(backend, i);

        if (lock_free && !(bouts[i].sights & CALLS_ELIMINATED))
            continue;
        tcase_add_loop_test(tcase,
                            every_schedule_is_linearizable_and_some_collide,
                            run, run + 1);
        if (lock_free)
            tcase_add_loop_test(tcase, a_suspended_thread_stops_nobody, run,
                                run + 1);
    }
    suite_add_tcase(suite, tcase);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return replay_bout(argv[1]);

    Suite *suite = suite_create("collisions");

    for (size_t i = 0; pq_backend_at(i); i++)
        if (pq_backend_at(i)->traits & PQ_FIXED_KEYS)
            add_bouts(suite, i);
    return run_suite(suite);
}
