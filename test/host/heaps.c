/* The pages and mappings of the backends that are made of sequential heaps. */
#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/system.h"
#include "../support/worker.h"

#include <string.h>

/*
 * With a mapping for each heap, either crowd would pass Linux's limit. Only a
 * soak makes the whole crowd, and the bound is in proportion.
 */
static const struct {
    const char *backend;
    size_t queues;
    size_t items;
} crowds[] = {{"mcs-heap", 70000, 600}, {"multiqueue", 40000, 1200}};

static struct worker worker_on(const char *name)
{
    size_t index = 0;

    while (strcmp(pq_backend_at(index)->name, name) != 0)
        index++;
    return new_worker(open_queue(pq_backend_at(index)), 0);
}

static size_t count_mappings(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    size_t lines = 0;

    ck_assert_ptr_nonnull(maps);
    for (int next; (next = getc(maps)) != EOF;)
        lines += next == '\n';
    fclose(maps);
    return lines;
}

static void finish(struct worker *worker)
{
    drain_and_verify(worker->queue, worker->checksum);
    close_queue(worker->queue);
}

START_TEST(small_heaps_share_mappings)
{
    size_t queues = crowds[_i].queues / (effort_percent() > 100 ? 1 : 4);
    struct worker *workers = must_allocate(queues, sizeof *workers);

    for (size_t i = 0; i < queues; i++) {
        workers[i] = worker_on(crowds[_i].backend);
        add_items(&workers[i], crowds[_i].items);
    }
    /* The kernel counts adjoining mappings as one, so make holes. */
    for (size_t i = 1; i < queues; i += 2)
        close_queue(workers[i].queue);
    ck_assert_uint_lt(count_mappings(), queues / 20);
    finish(&workers[0]);
    for (size_t i = 2; i < queues; i += 2)
        close_queue(workers[i].queue);
    free(workers);
}
END_TEST

/* A queue that keeps its pages fails by the test's time limit. */
START_TEST(pages_go_back_after_a_burst)
{
    enum { ITEMS = 5000000 };
    long before = process_bytes("VmRSS");
    struct worker worker = worker_on(crowds[_i].backend);

    add_items(&worker, ITEMS);
    ck_assert_int_gt(process_bytes("VmRSS") - before, 64 * MIB);
    for (size_t left = ITEMS; left > 8; left--)
        take(worker.queue, &worker.checksum);
    while (process_bytes("VmRSS") - before > 2 * MIB)
        hold(&worker, 1000);
    finish(&worker);
}
END_TEST

START_TEST(at_a_limit_the_pools_free_memory_makes_way_for_a_heap)
{
    struct worker heap = worker_on(crowds[_i].backend);
    struct worker pooled = worker_on("quickheap");

    add_items(&heap, 200000);
    add_items(&pooled, 2000000);
    limit_address_space((rlim_t)(process_bytes("VmSize") + MIB));
    drain_and_verify(pooled.queue, pooled.checksum);
    add_items(&heap, 700000);
    finish(&heap);
    close_queue(pooled.queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("heaps");

    add_test(suite, small_heaps_share_mappings, COUNT_OF(crowds));
    add_test(suite, pages_go_back_after_a_burst, COUNT_OF(crowds));
    add_test(suite, at_a_limit_the_pools_free_memory_makes_way_for_a_heap,
             COUNT_OF(crowds));
    return run_suite(suite);
}
