/* The keyed calls on real threads. */
#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/queues.h"
#include "../support/random.h"
#include "../support/recorder.h"
#include "../support/suite.h"
#include "../support/system.h"
#include "../support/team.h"
#include "../support/waiter.h"
#include "../support/waits.h"

#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

enum { MAX_THREADS = 4 };

/* How long a thread may spin for the others, over a whole test. */
#define SPIN_BUDGET (25 * MILLISECOND)

/* Spins until all threads have arrived, or until the budget is spent. */
static void keep_in_step(atomic_size_t *arrivals, size_t threads,
                         uint64_t *budget)
{
    uint64_t start = pq_now(), waited = 0;

    atomic_fetch_add_explicit(arrivals, 1, memory_order_relaxed);
    while (waited < *budget &&
           atomic_load_explicit(arrivals, memory_order_relaxed) < threads)
        waited = pq_now() - start;
    *budget -= waited < *budget ? waited : *budget;
}

struct timers {
    pq_queue *queue;
    size_t count;
    atomic_size_t *arrivals;
    atomic_uint *winners;
};

enum { TIMERS_PER_KEY = 3 };

/* Thread 0 fires the timers, and thread 1 cancels them, in the same order. */
static void fire_or_cancel(void *context, size_t thread)
{
    struct timers *timers = context;
    uint64_t budget = SPIN_BUDGET;

    for (size_t i = 0; i < timers->count; i++) {
        pq_item item = {i / TIMERS_PER_KEY, i};

        keep_in_step(&timers->arrivals[i], 2, &budget);

        pq_status status =
            thread ? pq_remove(timers->queue, item.key, item.value)
                   : pq_delete_min_upto(timers->queue, item.key, &item);
        ck_assert_msg(status == PQ_OK || status == PQ_EMPTY, "%s",
                      pq_strerror(status));
        ck_assert_uint_lt(item.value, timers->count);
        if (status == PQ_OK)
            timers->winners[item.value]++;
    }
}

START_TEST(a_timer_is_either_fired_or_cancelled)
{
    size_t count = effort(10000);
    struct timers timers = {open_queue(backend_of_run(_i)), count,
                            must_allocate(count, sizeof(atomic_size_t)),
                            must_allocate(count, sizeof(atomic_uint))};

    for (size_t i = 0; i < count; i++)
        ck_assert_int_eq(pq_insert(timers.queue, i / TIMERS_PER_KEY, i), PQ_OK);
    run_team(2, fire_or_cancel, &timers);
    for (size_t i = 0; i < count; i++)
        ck_assert_uint_eq(timers.winners[i], 1);
    ck_assert_uint_eq(pq_size(timers.queue), 0);
    free(timers.arrivals);
    free(timers.winners);
    close_queue(timers.queue);
}
END_TEST

enum { RANGE_KEYS = 16, MAX_COPIES = 6 };

/* Each thread has a range of keys to itself, so it knows what is in it. */
static void use_own_range(void *queue, size_t thread)
{
    uint64_t base = thread * RANGE_KEYS, random = thread;
    size_t held[RANGE_KEYS] = {0};

    for (size_t left = effort(10000); left > 0; left--) {
        uint64_t key = random_below(&random, RANGE_KEYS);
        pq_item item;

        if (left / 100 % 2 && held[key] < MAX_COPIES) {
            ck_assert_int_eq(pq_insert(queue, base + key, thread), PQ_OK);
            held[key]++;
            continue;
        }
        if (left % 4 == 0) {
            ck_assert_int_eq(pq_remove(queue, base + key, thread),
                             held[key] ? PQ_OK : PQ_EMPTY);
            held[key] -= held[key] != 0;
            continue;
        }

        pq_status status =
            pq_delete_in_range(queue, base + key, base + RANGE_KEYS - 1, &item);
        while (key < RANGE_KEYS && held[key] == 0)
            key++;
        ck_assert_int_eq(status, key < RANGE_KEYS ? PQ_OK : PQ_EMPTY);
        if (key < RANGE_KEYS) {
            ck_assert_uint_eq(item.key, base + key);
            ck_assert_uint_eq(item.value, thread);
            held[key]--;
        }
    }
}

START_TEST(disjoint_ranges_are_independent)
{
    pq_queue *queue = open_queue(backend_of_run(_i));

    run_team(MAX_THREADS, use_own_range, queue);
    close_queue(queue);
}
END_TEST

enum { SHARED_KEYS = 2000 };

struct upserts {
    pq_queue *queue;
    atomic_size_t arrivals[SHARED_KEYS];
    atomic_uint inserts[SHARED_KEYS];
};

static void upsert_each_key(void *context, size_t thread)
{
    struct upserts *upserts = context;
    uint64_t budget = SPIN_BUDGET;

    for (size_t key = 0; key < SHARED_KEYS; key++) {
        keep_in_step(&upserts->arrivals[key], 2, &budget);

        pq_status status = pq_upsert(upserts->queue, key, thread, NULL);

        ck_assert(status == PQ_OK || status == PQ_REPLACED);
        upserts->inserts[key] += status == PQ_OK;
    }
}

START_TEST(racing_upserts_insert_a_key_once)
{
    struct upserts *upserts = must_allocate(1, sizeof *upserts);

    upserts->queue = open_queue(backend_of_run(_i));
    run_team(2, upsert_each_key, upserts);
    for (size_t key = 0; key < SHARED_KEYS; key++)
        ck_assert_uint_eq(upserts->inserts[key], 1);
    ck_assert_uint_eq(pq_size(upserts->queue), SHARED_KEYS);
    close_queue(upserts->queue);
    free(upserts);
}
END_TEST

/* A history has a setup, threads that race, and a drain. */
struct shape {
    size_t histories;
    size_t threads;
    size_t calls; /* of each thread */
    uint64_t keys;
};

enum { MAX_SETUP_ITEMS = 12, RECENT_CALLS = 8 };

static const struct shape shapes[] = {
    {1500, 2, 7, 3},
    {400, 3, 4, 8},
    {1, MAX_THREADS, 5000, 40},
};

struct history {
    struct recorder whole;
    struct recorder parts[MAX_THREADS];
    atomic_size_t arrivals;
};

struct trial {
    struct shape shape;
    struct history *histories;
    bool by_key; /* some deletes are; otherwise more inserts are upserts */
};

/* The item of a recent call, by this thread or by the setup. */
static pq_item known_item(const struct history *history, size_t thread,
                          uint64_t *random)
{
    const struct recorder *own = &history->parts[thread];
    const struct recorder *source =
        own->count && random_below(random, 2) ? own : &history->whole;
    size_t back = random_below(random, RECENT_CALLS) % source->count;

    return source->calls[source->count - 1 - back].item;
}

static pq_status random_call(struct history *history, size_t thread,
                             uint64_t keys, bool by_key, uint64_t *random)
{
    struct recorder *own = &history->parts[thread];
    pq_item item = {random_below(random, keys),
                    (uint64_t)(thread + 1) << 32 | own->count};
    uint64_t choice = random_below(random, 10);

    if (choice < 2 && (pq_backend_of(own->queue)->traits & PQ_UPSERT))
        return record_upsert(own, item);
    if (choice < 4)
        return record_insert(own, item.key, item.value);
    if (choice < 8 && !by_key)
        return choice < 6 ? record_upsert(own, item) : record_delete_min(own);
    if (choice < 6)
        return record_remove(own, known_item(history, thread, random));
    if (choice < 8)
        return record_delete_in_range(own, item.key,
                                      item.key + random_below(random, keys));
    return choice == 8 ? record_delete_min(own) : record_find_min(own);
}

static void race(void *context, size_t thread)
{
    const struct trial *trial = context;
    const struct shape *shape = &trial->shape;
    uint64_t random = thread, budget = SPIN_BUDGET;

    for (size_t h = 0; h < shape->histories; h++) {
        struct history *history = &trial->histories[h];

        keep_in_step(&history->arrivals, shape->threads, &budget);
        for (size_t i = 0; i < shape->calls; i++)
            ck_assert_int_ge(random_call(history, thread, shape->keys,
                                         trial->by_key, &random),
                             PQ_OK);
    }
}

static void begin_history(struct history *history, const struct shape *shape,
                          pq_queue *queue, uint64_t seed)
{
    size_t max_inserts = MAX_SETUP_ITEMS + shape->threads * shape->calls;

    history->whole = (struct recorder){
        queue, must_allocate(2 * max_inserts + 1, sizeof(struct call)), 0};
    for (size_t t = 0; t < shape->threads; t++)
        history->parts[t] = (struct recorder){
            queue, must_allocate(shape->calls, sizeof(struct call)), 0};
    for (size_t i = 1 + random_below(&seed, MAX_SETUP_ITEMS); i > 0; i--)
        ck_assert_int_eq(
            record_insert(&history->whole, random_below(&seed, shape->keys), i),
            PQ_OK);
}

static void end_history(struct history *history, const struct shape *shape)
{
    struct recorder *whole = &history->whole;
    unsigned rules =
        rules_for_traits(pq_backend_of(whole->queue)->traits) | RULE_DRAINED;

    for (size_t t = 0; t < shape->threads; t++) {
        const struct recorder *part = &history->parts[t];

        memcpy(whole->calls + whole->count, part->calls,
               part->count * sizeof(struct call));
        whole->count += part->count;
        free(part->calls);
    }
    assert_sound(whole->queue);
    for (uint64_t left = pq_size(whole->queue); left > 0; left--)
        ck_assert_int_eq(record_delete_min(whole), PQ_OK);
    ck_assert_int_eq(record_delete_min(whole), PQ_EMPTY);

    struct verdict verdict = check_by_spans(whole->calls, whole->count, rules);
    if (verdict.fault)
        print_verdict(stderr, whole->calls, whole->count, verdict);
    ck_assert_msg(!verdict.fault, "%s", fault_name(verdict.fault));

    bool explained = whole->count > SEARCH_MAX_CALLS ||
                     check_by_search(whole->calls, whole->count, rules);
    if (!explained)
        print_history(stderr, whole->calls, whole->count);
    ck_assert_msg(explained, "no order of the calls explains their results");

    free(whole->calls);
    close_queue(whole->queue);
}

static void record_histories(int run, bool by_key)
{
    struct shape shape = shapes[variant_of_run(run)];

    if (shape.histories == 1)
        shape.calls = effort(shape.calls);
    else
        shape.histories = effort(shape.histories);

    struct history *histories =
        must_allocate(shape.histories, sizeof(*histories));

    for (size_t h = 0; h < shape.histories; h++)
        begin_history(&histories[h], &shape, open_queue(backend_of_run(run)),
                      h);
    run_team(shape.threads, race, &(struct trial){shape, histories, by_key});
    for (size_t h = 0; h < shape.histories; h++)
        end_history(&histories[h], &shape);
    free(histories);
}

START_TEST(recorded_histories_keep_the_rules)
{
    record_histories(_i, true);
}
END_TEST

START_TEST(recorded_upserts_keep_the_rules)
{
    record_histories(_i, false);
}
END_TEST

struct blocked_call {
    pq_queue *queue;
    enum wait_kind kind;
};

/* If nothing wakes this thread, the test runs into its time limit. */
static void *make_blocked_call(void *argument)
{
    const struct blocked_call *blocked = argument;

    ck_assert_int_eq(wait_on(blocked->queue, blocked->kind, PQ_FOREVER), PQ_OK);
    return NULL;
}

static void wake_by(const pq_backend_info *backend, enum wait_kind kind,
                    bool by_range)
{
    struct blocked_call blocked = {open_blocked_queue(backend, kind), kind};
    pthread_t thread = start_thread(make_blocked_call, &blocked);
    pq_item item;

    usleep(PAUSE_MICROSECONDS);
    if (kind != FOR_A_PLACE)
        ck_assert_int_eq(pq_upsert(blocked.queue, 1, 1, NULL), PQ_OK);
    else if (by_range)
        ck_assert_int_eq(pq_delete_in_range(blocked.queue, 1, 1, &item), PQ_OK);
    else
        ck_assert_int_eq(pq_remove(blocked.queue, 1, 1), PQ_OK);
    join_thread(thread);
    ck_assert_uint_eq(pq_size(blocked.queue), kind == FOR_A_PLACE);
    close_queue(blocked.queue);
}

START_TEST(a_keyed_delete_wakes_an_insert)
{
    wake_by(backend_of_run(_i), FOR_A_PLACE, variant_of_run(_i));
}
END_TEST

START_TEST(an_upsert_wakes_a_delete)
{
    wake_by(backend_of_run(_i),
            variant_of_run(_i) ? FOR_A_DUE_ITEM : FOR_AN_ITEM, false);
}
END_TEST

static bool some_backend_is_keyed(void)
{
    for (size_t i = 0; pq_backend_at(i); i++)
        if (pq_backend_at(i)->traits & PQ_KEYED)
            return true;
    return false;
}

int main(void)
{
    if (!some_backend_is_keyed())
        return EXIT_SKIPPED;

    Suite *suite = suite_create("keyed-races");

    add_backend_test(suite, a_timer_is_either_fired_or_cancelled, 1,
                     PQ_KEYED | PQ_LINEARIZABLE);
    add_backend_test(suite, disjoint_ranges_are_independent, 1,
                     PQ_KEYED | PQ_LINEARIZABLE);
    add_backend_test(suite, recorded_histories_keep_the_rules, COUNT_OF(shapes),
                     PQ_KEYED);
    add_backend_test(suite, recorded_upserts_keep_the_rules, COUNT_OF(shapes),
                     PQ_UPSERT);
    add_backend_test(suite, racing_upserts_insert_a_key_once, 1, PQ_UPSERT);
    add_backend_test(suite, a_keyed_delete_wakes_an_insert, 2, PQ_KEYED);
    add_backend_test(suite, an_upsert_wakes_a_delete, 2, PQ_UPSERT);
    return run_suite(suite);
}
