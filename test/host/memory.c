/* Resident memory, as the system counts it. Each test prints its figure. */
#include "../support/busy_thread.h"
#include "../support/checksum.h"
#include "../support/effort.h"
#include "../support/keys.h"
#include "../support/pipeline.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/system.h"
#include "../support/worker.h"

#include <stdio.h>
#include <time.h>

#define MAX_GROWTH (16 * MIB)

static void report(const pq_backend_info *backend, const char *what,
                   double figure, const char *unit)
{
    printf("%s: %s: %.1f %s\n", backend->name, what, figure, unit);
    fflush(stdout);
}

static void assert_growth(const pq_backend_info *backend, const char *what,
                          long growth, long bound)
{
    report(backend, what, (double)growth / KIB, "KiB");
    ck_assert_int_lt(growth, bound);
}

/*
 * Two million steps would leak twice the bound at 16 bytes each. A slow backend
 * gets fewer: about a tenth of a second's worth.
 */
static size_t affordable_steps(struct worker *worker)
{
    enum { BATCH = 2000, MIN_STEPS = 200000, MAX_STEPS = 2000000, SAMPLE = 10 };
    clock_t end = clock() + CLOCKS_PER_SEC / 10 / SAMPLE;
    size_t steps = MIN_STEPS;

    for (; steps < MAX_STEPS && clock() < end; steps += (size_t)BATCH * SAMPLE)
        hold(worker, BATCH);
    return effort_up_to(steps, 5);
}

static struct worker hold_a_thousand(const pq_backend_info *backend)
{
    struct worker worker = new_worker(open_queue(backend), 0);

    add_items(&worker, items_that_fit(backend, 2000) / 2);
    return worker;
}

START_TEST(holding_levels_off)
{
    long before = process_bytes("VmRSS");
    struct worker worker = hold_a_thousand(backend_of_run(_i));

    hold(&worker, affordable_steps(&worker));
    assert_growth(backend_of_run(_i), "peak growth, holding",
                  process_bytes("VmHWM") - before, MAX_GROWTH);
    drain_and_verify(worker.queue, worker.checksum);
    close_queue(worker.queue);
}
END_TEST

START_TEST(one_way_traffic_levels_off)
{
    long before = process_bytes("VmRSS");
    struct worker worker = hold_a_thousand(backend_of_run(_i));
    size_t steps = affordable_steps(&worker);

    drain_and_verify(worker.queue, worker.checksum);
    run_pipeline(worker.queue, (struct pipeline){1, steps, 1000, 500});
    assert_growth(backend_of_run(_i), "peak growth, one-way traffic",
                  process_bytes("VmHWM") - before, MAX_GROWTH);
    close_queue(worker.queue);
}
END_TEST

START_TEST(a_suspended_thread_pins_little)
{
    enum { BUSY_THREADS = 2 };
    long before = process_bytes("VmRSS");
    struct worker worker = hold_a_thousand(backend_of_run(_i));
    size_t steps = affordable_steps(&worker);
    struct busy_thread *busy[BUSY_THREADS];

    /* Suspend two threads, since a signal may find one between calls. */
    for (size_t t = 0; t < BUSY_THREADS; t++) {
        busy[t] = start_busy_thread(worker.queue, t + 1);
        suspend(busy[t]);
    }
    hold(&worker, steps);
    assert_growth(backend_of_run(_i), "peak growth, suspended threads",
                  process_bytes("VmHWM") - before, MAX_GROWTH);
    for (size_t t = 0; t < BUSY_THREADS; t++) {
        resume(busy[t]);
        finish_busy_thread(busy[t], &worker.checksum);
    }
    drain_and_verify(worker.queue, worker.checksum);
    close_queue(worker.queue);
}
END_TEST

START_TEST(thousands_of_queues_are_small)
{
    enum { QUEUES = 3000 };
    static struct worker workers[QUEUES];
    long before = process_bytes("VmRSS");

    for (size_t i = 0; i < QUEUES; i++) {
        workers[i] = new_worker(open_queue(backend_of_run(_i)), i);
        add_items(&workers[i], 1);
    }
    assert_growth(backend_of_run(_i), "a queue of one item",
                  (process_bytes("VmRSS") - before) / QUEUES, 16 * KIB);
    for (size_t i = 0; i < QUEUES; i++) {
        drain_and_verify(workers[i].queue, workers[i].checksum);
        close_queue(workers[i].queue);
    }
}
END_TEST

/* Fills a queue and destroys it. Returns the bytes that it took when full. */
static long fill_and_destroy(const pq_backend_info *backend, size_t items,
                             enum key_order order)
{
    long before = process_bytes("VmRSS");
    struct worker worker = new_worker(open_queue(backend), 0);

    worker.keys = keys_for(backend, order, 0);
    add_items(&worker, items_that_fit(backend, items));

    long full = process_bytes("VmRSS") - before;

    close_queue(worker.queue);
    assert_growth(backend, "left after destroy",
                  process_bytes("VmRSS") - before, 3 * MIB);
    return full;
}

START_TEST(destroy_gives_memory_back)
{
    fill_and_destroy(backend_of_run(_i), 300000, KEYS_DEADLINES);
}
END_TEST

START_TEST(the_default_holds_ten_million_items_in_24_bytes_each)
{
    enum { ITEMS = 10000000 };
    long bytes = fill_and_destroy(pq_backend_at(0), ITEMS, KEYS_RANDOM);

    report(pq_backend_at(0), "each of ten million items", (double)bytes / ITEMS,
           "bytes");
    ck_assert_int_le(bytes, 24L * ITEMS);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("memory");
    add_backend_test(suite, holding_levels_off, 1, 0);
    add_backend_test(suite, one_way_traffic_levels_off, 1, 0);
    add_backend_test(suite, a_suspended_thread_pins_little, 1, PQ_LOCK_FREE);
    add_backend_test(suite, thousands_of_queues_are_small, 1, 0);
    add_backend_test(suite, destroy_gives_memory_back, 1, 0);
    add_test(suite, the_default_holds_ten_million_items_in_24_bytes_each, 1);
    return run_suite(suite);
}
