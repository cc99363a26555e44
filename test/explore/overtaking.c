/* One allocation from the free lists, under a schedule that favours others. */
#include "takers.h"

#include "backends/herlihy/free_lists.h"

enum { NODES = 100 };

/* A try's atomic accesses, with those of serving; and the two exchanges. */
#define MAX_STEPS                                                              \
    ((MAX_OVERTAKES + RESERVE_CALLS + 1) * (7 + 2 * RESERVE_CALLS) + 2)

struct pool {
    struct free_list lists[TAKERS];
    struct spare_node nodes[NODES];
};

static struct {
    int slowed;
    size_t rich;   /* the list that has the nodes */
    int rivals;    /* one or two */
    size_t stride; /* the slowed thread's steps between two of their calls */
    struct pool *pool;
    struct thread *threads[TAKERS];
    bool calling, ended;
    size_t steps, calls_allowed, calls_made, overtakes;
} stage;

static void prepare(void *context)
{
    (void)context;
    stage.pool = pqlf_os_map(sizeof *stage.pool, 0);
    if (!pqlf_thread_setup(NULL) || !stage.pool)
        machine_fail("no memory");
    for (size_t i = 0; i < NODES; i++)
        pqlf_shared_free(&stage.pool->lists[i < TAKERS ? i : stage.rich],
                         &stage.pool->nodes[i]);
    for (int thread = 0; thread < TAKERS; thread++) {
        machine_act_as(thread);
        stage.threads[thread] = pqlf_thread_self();
    }
    machine_act_as(MAIN_THREAD);
}

static void take(int thread)
{
    struct spare_node *extra;

    if (!pqlf_shared_alloc(stage.pool->lists, (size_t)thread,
                           stage.threads[thread], &extra))
        machine_fail("thread %d got no node", thread);
}

static bool slowed_is_waiting(void)
{
    uint64_t intent = stage.pool->lists[stage.slowed].intent;

    return intent != 0 && intent < (uintptr_t)stage.pool;
}

static void work(void *context, int thread)
{
    (void)context;
    if (thread == stage.slowed) {
        stage.calling = true;
        take(thread);
        stage.ended = true;
    }
    while (!stage.ended) {
        take(thread);
        stage.overtakes += slowed_is_waiting();
        if (stage.overtakes > MAX_OVERTAKES)
            machine_fail("an allocation was overtaken too often");
        stage.calls_made++;
        machine_between_calls();
    }
}

static void finish(void *context)
{
    (void)context;
    if (stage.steps > MAX_STEPS)
        machine_fail("an allocation took %zu steps", stage.steps);
}

static struct move choose(struct policy *policy, const struct point *point)
{
    int thread = stage.slowed;

    (void)policy;
    if (stage.calling && !stage.ended &&
        stage.calls_made >= stage.calls_allowed &&
        ++stage.steps % (stage.stride + 1) == 0)
        stage.calls_allowed++;
    if (stage.calls_made < stage.calls_allowed)
        thread = (thread + 1 + (int)stage.calls_made % stage.rivals) % TAKERS;
    if (!(point->runnable & 1u << thread))
        thread = __builtin_ctz(point->runnable);
    return (struct move){.thread = thread};
}

const char *overtaking_run(size_t variant, size_t *overtakes)
{
    static const struct program program = {TAKERS, prepare, work,
                                           .finish = finish};

    memset(&stage, 0, sizeof stage);
    stage.slowed = (int)(variant % TAKERS);
    stage.rich = (variant /= TAKERS) % TAKERS;
    stage.rivals = 1 + (int)((variant /= TAKERS) % 2);
    stage.stride = 1 + variant / 2;

    const char *failure = machine_load(&program);

    if (!failure)
        failure = machine_run(&(struct policy){.choose = choose});
    *overtakes = stage.overtakes;
    machine_unload();
    return failure;
}
