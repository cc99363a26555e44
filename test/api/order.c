/*
 * One thread's calls agree with a sorted model, for every key order and pattern
 * of calls, on the vector path that PQLF_VECTOR names.
 */
#include "../support/alloc.h"
#include "../support/keys.h"
#include "../support/model.h"
#include "../support/processor.h"
#include "../support/queues.h"
#include "../support/random.h"
#include "../support/suite.h"

#include <stdbool.h>
#include <string.h>

/*
 * Tiny nodes reach every shape with few items. The largest queues go to the
 * testing build, which can check their shape and runs on only one path.
 */
#if defined(PQLF_TINY)
enum { LARGE_SIZE = 10000 };
#elif defined(PQLF_TESTING)
enum { LARGE_SIZE = 150000 };
#else
enum { LARGE_SIZE = 30000 };
#endif

struct run {
    pq_queue *queue;
    struct model *model;
    struct key_source keys;
    uint64_t random;
    const char *pattern;
    size_t size;
};

/* Asserts that the model has no complaint, and names the run if it has. */
static void assert_agrees(const struct run *run, const char *complaint)
{
    ck_assert_msg(!complaint, "%s keys, %s, size %zu: %s",
                  key_order_name(run->keys.order), run->pattern, run->size,
                  complaint);
}

/* Peeks only now and then: a find-min may do the work of the next delete. */
static void maybe_peek(struct run *run)
{
    uint64_t choice = random_below(&run->random, 32);
    if (choice < 4)
        assert_agrees(run, model_find_min(run->model));
    else if (choice == 4)
        assert_agrees(run, model_check_size(run->model));
}

static void insert(struct run *run, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_agrees(run, model_insert(run->model, next_key(&run->keys)));
        maybe_peek(run);
    }
}

static void delete_min(struct run *run, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_agrees(run, model_delete_min(run->model));
        maybe_peek(run);
    }
}

static void checkpoint(struct run *run)
{
    assert_agrees(run, model_check_size(run->model));
    assert_sound(run->queue);
}

/* Inserts with no other call between them, so that nothing sorts early. */
static void fill(struct run *run)
{
    for (size_t i = 0; i < run->size; i++)
        assert_agrees(run, model_insert(run->model, next_key(&run->keys)));
    checkpoint(run);
}

/* The last delete finds the queue empty. */
static void drain(struct run *run)
{
    delete_min(run, model_size(run->model) / 2);
    checkpoint(run);
    delete_min(run, model_size(run->model) + 1);
    checkpoint(run);
}

static void fill_then_drain(struct run *run)
{
    for (int round = 0; round < 2; round++) {
        fill(run);
        drain(run);
    }
}

static void hold(struct run *run)
{
    fill(run);
    for (size_t i = 0; i < 2 * run->size + 200; i++) {
        delete_min(run, 1);
        insert(run, 1);
    }
    drain(run);
}

static void random_mix(struct run *run)
{
    insert(run, run->size);
    for (size_t i = 0; i < 4 * run->size + 400; i++) {
        if (random_below(&run->random, 2))
            insert(run, 1);
        else
            delete_min(run, 1);
    }
    drain(run);
}

/* This pattern leaves items behind, so that pq_destroy meets some. */
static void bursts(struct run *run)
{
    for (int round = 0; round < 8; round++) {
        insert(run, 1 + random_below(&run->random, run->size));
        checkpoint(run);
        delete_min(run, 1 + random_below(&run->random, run->size));
        checkpoint(run);
    }
    insert(run, run->size / 2);
}

static void fill_top_up_and_drain(struct run *run)
{
    fill(run);
    delete_min(run, run->size / 8);
    insert(run, run->size / 8);
    drain(run);
}

struct pattern {
    const char *name;
    void (*play)(struct run *run);
};

static const struct pattern patterns[] = {
    {"fill then drain", fill_then_drain},
    {"hold", hold},
    {"random mix", random_mix},
    {"bursts", bursts},
};

static void play(const pq_backend_info *backend, enum key_order order,
                 const struct pattern *pattern, size_t size)
{
    pq_queue *queue = open_queue(backend);
    struct run run = {
        .queue = queue,
        .model = model_create(queue),
        .keys = keys_for(backend, order, size),
        .random = ~size,
        .pattern = pattern->name,
        .size = size,
    };
    /* Twice what fits is enough to see inserts refused. */
    if (backend->max_items && size > 2 * backend->max_items)
        run.size = 2 * backend->max_items;

    pattern->play(&run);
    model_destroy(run.model);
    close_queue(queue);
}

START_TEST(every_pattern_agrees_with_the_model)
{
    const pq_backend_info *backend = backend_of_run(_i);
    size_t largest = effort_on(backend, 2500, 20);
    const size_t sizes[] = {1, 5, 33, 130, 1100, largest};

    for (size_t p = 0; p < COUNT_OF(patterns); p++)
        for (size_t s = 0; s < COUNT_OF(sizes); s++)
            if (sizes[s] <= largest)
                play(backend, variant_of_run(_i), &patterns[p], sizes[s]);
}
END_TEST

/* Vector code goes wrong at the ends of runs, so try every short length. */
START_TEST(every_small_size_agrees_with_the_model)
{
    const pq_backend_info *backend = backend_of_run(_i);
    size_t affordable = effort_on(backend, 700, 1);

    for (size_t size = 1; size <= 140 && size <= affordable; size++)
        play(backend, variant_of_run(_i), &patterns[0], size);
}
END_TEST

START_TEST(a_large_queue_agrees_with_the_model)
{
    static const struct pattern pattern = {"fill, top up and drain",
                                           fill_top_up_and_drain};
    const pq_backend_info *backend = backend_of_run(_i);
    play(backend, variant_of_run(_i), &pattern,
         effort_on(backend, LARGE_SIZE, 600));
}
END_TEST

#if defined(PQLF_TESTING) && !defined(PQLF_TINY)
/* The default backend needs this many items for a directory of full nodes. */
START_TEST(a_huge_queue_agrees_with_the_model)
{
    static const struct pattern pattern = {"fill, top up and drain",
                                           fill_top_up_and_drain};
    play(pq_backend_at(0), _i ? KEYS_FALLING : KEYS_RANDOM, &pattern, 700000);
}
END_TEST
#endif

/* The key order keeps changing, to mislead a backend that adapts to it. */
START_TEST(changing_orders_agree_with_the_model)
{
    const pq_backend_info *backend = backend_of_run(_i);
    pq_queue *queue = open_queue(backend);
    struct run run = {
        .queue = queue,
        .model = model_create(queue),
        .random = variant_of_run(_i),
        .pattern = "changing orders",
        .size = (size_t)40 << variant_of_run(_i),
    };

    for (uint64_t round = 0; round < effort_on(backend, 40, 10); round++) {
        run.keys = keys_for(backend, random_below(&run.random, KEY_ORDER_COUNT),
                            round);
        insert(&run, random_below(&run.random, run.size));
        delete_min(&run, random_below(&run.random, run.size * 3 / 4));
        checkpoint(&run);
    }
    drain(&run);
    model_destroy(run.model);
    close_queue(queue);
}
END_TEST

START_TEST(the_best_allowed_vector_path_is_in_use)
{
    const char *expected = getenv("PQLF_VECTOR");
    if (!expected)
        expected = processor_runs("avx512") ? "avx512"
                   : processor_runs("avx2") ? "avx2"
                   : processor_runs("neon") ? "neon"
                                            : "portable";
    ck_assert_str_eq(pq_vector_path(), expected);
}
END_TEST

int main(void)
{
    const char *path = getenv("PQLF_VECTOR");
    if (path && !processor_runs(path)) {
        printf("skipped: this processor lacks %s\n", path);
        return EXIT_SKIPPED;
    }

    Suite *suite = suite_create("order");
    add_test(suite, the_best_allowed_vector_path_is_in_use, 1);
    add_backend_test(suite, every_pattern_agrees_with_the_model,
                     KEY_ORDER_COUNT, 0);
    add_sampled_backend_test(suite, every_small_size_agrees_with_the_model,
                             KEY_ORDER_COUNT, 0);
    add_sampled_backend_test(suite, a_large_queue_agrees_with_the_model,
                             KEY_ORDER_COUNT, 0);
    add_sampled_backend_test(suite, changing_orders_agree_with_the_model, 7, 0);
#if defined(PQLF_TESTING) && !defined(PQLF_TINY)
    add_test(suite, a_huge_queue_agrees_with_the_model, 2);
#endif
    return run_suite(suite);
}
