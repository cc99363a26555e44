/*
 * A leaf of the B-tree is frozen an entry at a time, while calls race with it.
 * In a whole tree the parent's mark turns new calls away, so only one that is
 * very late could show a gap. Here nothing is marked first, and there is no
 * memory to replace the leaf. `freezing SCHEDULE` replays a failure.
 */
#include "policies.h"

#include "../support/alloc.h"
#include "../support/suite.h"

#include "backends/btree/btree.h"
#include "handle/queue.h"
#include "testing/testing.h"

enum { FREEZER, INSERTER, DELETER, THREADS };

static struct {
    pq_queue *queue;
    struct leaf *leaf;
    unsigned frozen_keys; /* as keys_in found them when the freeze returned */
} stage;

/* A bit for the key of each item. */
static unsigned keys_in(const struct leaf *leaf)
{
    unsigned keys = 0;

    for (size_t slot = 0; leaf_is_filled(leaf, slot); slot++)
        if (!leaf_is_taken(leaf, slot))
            keys |= 1u << leaf_key(leaf, slot);
    return keys;
}

static void prepare(void *context)
{
    pq_options options = PQ_OPTIONS_INIT;

    (void)context;
    options.backend = "btree";
    if (pq_create(&stage.queue, &options) != PQ_OK)
        machine_fail("the queue could not be made");
    for (int thread = INSERTER; thread <= DELETER; thread++) {
        machine_act_as(thread);
        if (pq_insert(stage.queue, 4 + thread, 0) != PQ_OK)
            machine_fail("an insert was refused");
    }
    machine_act_as(MAIN_THREAD);

    const struct btree *tree = (void *)stage.queue->state;

    stage.leaf =
        (struct leaf *)inner_branch((struct inner *)tree->root, 0).node;
    pqlf_fail_allocations(0, UINT64_MAX);
}

static void work(void *context, int thread)
{
    (void)context;
    if (thread == FREEZER) {
        pqlf_btree_freeze_leaf(stage.leaf);
        stage.frozen_keys = keys_in(stage.leaf);
    } else if (thread == INSERTER) {
        pq_insert(stage.queue, 1, 0);
        pq_insert(stage.queue, 2, 0);
    } else {
        pq_delete_min(stage.queue, &(pq_item){0});
    }
}

static void finish(void *context)
{
    const char *broken = pqlf_check(stage.queue);

    (void)context;
    if (keys_in(stage.leaf) != stage.frozen_keys)
        machine_fail("an item came or went after the freeze");
    if (broken)
        machine_fail("a rule is broken: %s", broken);
}

static const struct program program = {THREADS, prepare, work,
                                       .finish = finish};

START_TEST(a_frozen_leaf_never_changes)
{
    struct findings findings = {0};

    ck_assert_ptr_null(machine_load(&program));
    search_exhaustively(PREEMPTIONS(2), UINT64_MAX, &findings);
    ck_assert_msg(!findings.failure, "%s\nreplay: freezing %s",
                  findings.failure, findings.seed);
    ck_assert_uint_gt(findings.schedules, 100);
    machine_unload();
}
END_TEST

static int replay_one(const char *schedule)
{
    struct findings findings = {.failure = machine_load(&program)};

    machine_trace();
    if (!findings.failure)
        replay(schedule, &findings);
    puts(findings.failure ? findings.failure : "nothing went wrong");
    return findings.failure != NULL;
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return replay_one(argv[1]);

    Suite *suite = suite_create("freezing");
    TCase *tcase = tcase_create("btree");

    tcase_set_timeout(tcase, time_limit_seconds);
    tcase_add_test(tcase, a_frozen_leaf_never_changes);
    suite_add_tcase(suite, tcase);
    return run_suite(suite);
}
