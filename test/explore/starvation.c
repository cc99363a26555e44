/*
 * One call against a schedule that favours the others: each time that it has
 * taken a few steps, another thread makes a whole call. The others go on until
 * it ends, or until they have made so many calls that it counts as starved.
 *
 * The wait-free protocol has a seat for each call that has overlapped another,
 * and takes longest when there are many. So its contests open with one call
 * from every thread, all of which are announced before any goes on.
 *
 * The shared half of the pool is only lock-free. So on a queue with no reserve
 * the call is left alone in those two functions, and nowhere else. With a
 * reserve, it may not enter them.
 */
#include "policies.h"

#include "../support/suite.h"

#include "backends/herlihy/announce.h"
#include "backends/herlihy/free_lists.h"
#include "handle/registry.h"

enum { SLOWED, OTHERS_CALLS = 1500, LONGEST_STRIDE = 24 };

enum { PHASES = MAX_THREADS + 1 };

enum action { INSERT, DELETE_MIN, FIND_MIN, ACTIONS };

struct contest {
    const pq_backend_info *backend;
    enum action action;
    int threads;
    uint64_t items;
    size_t
        stride; /* the slowed thread's steps between two of the others' calls */
    bool only_inserts; /* by the others */
    bool churn;        /* each of their calls is a new thread's */
    bool has_opening;
    bool has_reserve;
    size_t phase; /* calls that the slowed thread first makes alone */
};

struct outcome {
    bool starved;
    uint64_t rounds;
    uint64_t cost;
};

static struct {
    struct contest contest;
    struct outcome outcome;
    pq_queue *queue;
    uint64_t next_key;
    const struct announcer *announcers[MAX_THREADS];
    int announced, opened; /* threads, in the opening */
    bool calling, ended;   /* the slowed thread */
    int running;
    bool in_allocator; /* the slowed thread */
    size_t steps;
    size_t calls_allowed, calls_made; /* by the others */
} stage;

size_t __real_pqlf_segment_take(unsigned size_class, void **blocks,
                                size_t count);
void __real_pqlf_segment_give(unsigned size_class, void *const *blocks,
                              size_t count);
__typeof__(pqlf_segment_take) __wrap_pqlf_segment_take;
__typeof__(pqlf_segment_give) __wrap_pqlf_segment_give;

static void note_allocator(bool inside)
{
    if (!stage.calling || stage.running != SLOWED)
        return;
    if (stage.contest.has_reserve && !stage.ended)
        machine_fail("a call within the reserve used the core's pool");
    stage.in_allocator = inside;
}

size_t __wrap_pqlf_segment_take(unsigned size_class, void **blocks,
                                size_t count)
{
    note_allocator(true);
    count = __real_pqlf_segment_take(size_class, blocks, count);
    note_allocator(false);
    return count;
}

void __wrap_pqlf_segment_give(unsigned size_class, void *const *blocks,
                              size_t count)
{
    note_allocator(true);
    __real_pqlf_segment_give(size_class, blocks, count);
    note_allocator(false);
}

static void act(enum action action)
{
    pq_item item;
    pq_status status =
        action == INSERT       ? pq_insert(stage.queue, stage.next_key++, 0)
        : action == DELETE_MIN ? pq_delete_min(stage.queue, &item)
                               : pq_find_min(stage.queue, &item);

    if (status != PQ_OK)
        machine_fail("a call was refused");
}

static void prepare(void *context)
{
    pq_options options = PQ_OPTIONS_INIT;

    (void)context;
    options.backend = stage.contest.backend->name;
    options.capacity = stage.contest.has_reserve ? stage.contest.items + 4 : 0;
    if (pq_create(&stage.queue, &options) != PQ_OK)
        machine_fail("the queue could not be made");
    for (int thread = 0; thread < stage.contest.threads; thread++) {
        machine_act_as(thread);
        pq_size(stage.queue); /* makes its record */
        stage.announcers[thread] = announcer_of(pqlf_thread_self());
    }
    machine_act_as(MAIN_THREAD);
    while (stage.next_key < stage.contest.items)
        act(INSERT);
}

static void play_slowed(void)
{
    for (size_t i = 0; i < stage.contest.phase; i++)
        act(FIND_MIN);

    const struct announcer *self = stage.announcers[SLOWED];
    uint64_t rounds = self->rounds;

    stage.calling = true;
    act(stage.contest.action);
    stage.ended = true;
    stage.outcome = (struct outcome){stage.calls_made >= OTHERS_CALLS,
                                     self->rounds - rounds, 0};
}

static void work(void *context, int thread)
{
    (void)context;
    if (stage.contest.has_opening) {
        act(FIND_MIN);
        stage.opened++;
        machine_between_calls();
    }
    if (thread == SLOWED)
        play_slowed();
    while (!stage.ended && stage.calls_made < OTHERS_CALLS) {
        act(stage.contest.only_inserts || stage.calls_made % 2 == 0
                ? INSERT
                : DELETE_MIN);
        if (stage.contest.churn)
            machine_renew_thread();
        stage.calls_made++;
        machine_between_calls();
    }
}

static void finish(void *context)
{
    (void)context;
    pq_destroy(stage.queue);
}

static int next_in_the_opening(void)
{
    if (stage.announced < stage.contest.threads &&
        stage.announcers[stage.announced]->call)
        stage.announced++;
    return stage.announced < stage.contest.threads ? stage.announced
                                                   : stage.opened;
}

static struct move choose(struct policy *policy, const struct point *point)
{
    int thread = SLOWED;

    (void)policy;
    if (stage.contest.has_opening && stage.opened < stage.contest.threads)
        return (struct move){.thread = next_in_the_opening()};
    if (stage.calling && !stage.in_allocator &&
        stage.calls_made >= stage.calls_allowed &&
        ++stage.steps % (stage.contest.stride + 1) == 0)
        stage.calls_allowed++;
    if (stage.calls_made < stage.calls_allowed)
        thread = 1 + (int)stage.calls_made % (stage.contest.threads - 1);
    if (!(point->runnable & 1u << thread))
        thread = __builtin_ctz(point->runnable);
    stage.running = thread;
    return (struct move){.thread = thread};
}

static struct outcome hold_contest(struct contest contest)
{
    const struct program program = {contest.threads, prepare, work,
                                    .finish = finish};

    memset(&stage, 0, sizeof stage);
    stage.contest = contest;

    const char *failure = machine_load(&program);
    uint64_t cost = machine_cost();

    if (!failure)
        failure = machine_run(&(struct policy){.choose = choose});
    ck_assert_msg(!failure, "%s", failure);
    stage.outcome.cost = machine_cost() - cost;
    machine_unload();
    return stage.outcome;
}

/* The variants are each action against each number of others. */
enum { VARIANTS = ACTIONS * (MAX_THREADS - 1) };

static struct contest contest_for(const pq_backend_info *backend,
                                  size_t variant)
{
    return (struct contest){backend, (enum action)(variant % ACTIONS),
                            .threads = 2 + (int)variant / ACTIONS, .items = 12,
                            .stride = 1};
}

START_TEST(a_wait_free_call_ends_within_its_rounds)
{
    struct contest contest =
        contest_for(backend_of_run(_i), variant_of_run(_i));
    uint64_t most_rounds = 0;

    contest.has_opening = true;
    for (size_t i = 0; i < (size_t)LONGEST_STRIDE * PHASES; i++) {
        /* The number of calls before it decides how far off its turn is. */
        contest.phase = i % PHASES;
        contest.stride = 1 + i / PHASES;
        contest.churn = contest.stride % 3 == 0;
        contest.has_reserve =
            contest.stride % 2 == 1 && (size_t)contest.threads <= RESERVE_CALLS;

        struct outcome outcome = hold_contest(contest);

        ck_assert(!outcome.starved);
        /* The main thread has used the queue too, but is idle. */
        ck_assert_uint_le(outcome.rounds, (uint64_t)contest.threads + 2);
        most_rounds = max_size(most_rounds, outcome.rounds);
    }
    /* Or the schedule is too kind to test the bound. */
    ck_assert_uint_ge(most_rounds, (uint64_t)contest.threads);
}
END_TEST

START_TEST(the_same_heap_starves_without_helping)
{
    const struct backend *backend = pqlf_backend_named("skew-heap");

    ck_assert(!(backend->info.traits & PQ_WAIT_FREE));
    ck_assert(hold_contest(contest_for(&backend->info, (size_t)_i)).starved);
}
END_TEST

/*
 * The delete has every insert's future to evaluate, and each other call adds
 * one.
 */
START_TEST(steady_inserters_waste_only_linear_work_of_a_lazy_delete)
{
    struct contest contest = {&pqlf_backend_named("skew-heap-lazy")->info,
                              DELETE_MIN, .threads = 2 + _i,
                              .only_inserts = true};
    uint64_t costs[2];

    for (size_t i = 0; i < 2; i++) {
        /* Each attempt gets a good way through before it is spoiled. */
        contest.stride = contest.items = 40u << 2 * i;

        struct outcome outcome = hold_contest(contest);

        ck_assert(!outcome.starved);
        costs[i] = outcome.cost;
    }
    /* Four times the items: accesses by all threads, not time. */
    ck_assert_uint_lt(costs[1], 6 * costs[0]);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("starvation");

    add_backend_test(suite, a_wait_free_call_ends_within_its_rounds, VARIANTS,
                     PQ_WAIT_FREE);
    /* A build may leave these two backends out of the registry. */
    if (pqlf_backend_named("skew-heap"))
        add_test(suite, the_same_heap_starves_without_helping, VARIANTS);
    if (pqlf_backend_named("skew-heap-lazy"))
        add_test(suite,
                 steady_inserters_waste_only_linear_work_of_a_lazy_delete,
                 MAX_THREADS - 1);
    return run_suite(suite);
}
