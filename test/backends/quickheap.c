/* The blocks that a default queue holds, as it grows and as it empties. */
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/worker.h"

#include "backends/quickheap/sizes.h"
#include "core/compiler.h"
#include "testing/testing.h"

/* A std::priority_queue with a mutex, whose array doubles. */
static size_t mutex_heap_bytes(size_t items)
{
    size_t room = items != 0;

    while (room < items)
        room *= 2;
    return 94 + room * sizeof(pq_item);
}

static struct worker worker_for(int order)
{
    struct worker worker = new_worker(open_queue(pq_backend_at(0)), 0);

    worker.keys = keys_for(pq_backend_at(0), (enum key_order)order, 1);
    return worker;
}

START_TEST(it_takes_at_most_twice_a_heap_and_512_bytes)
{
    struct worker worker = worker_for(_i);

    /* The handle is six cache lines, of whatever length. */
    size_t slack = 512 + 6 * (size_t)(CACHE_LINE - SHORTEST_LINE);

    for (size_t items = 0; items <= 1000; items++) {
        ck_assert_msg(pqlf_bytes_in_use() <=
                          2 * mutex_heap_bytes(items) + slack,
                      "%zu items take %zu bytes", items, pqlf_bytes_in_use());
        add_items(&worker, 1);
    }
    drain_and_verify(worker.queue, worker.checksum);
    close_queue(worker.queue);
}
END_TEST

START_TEST(a_drained_queue_is_small_again)
{
    for (size_t items = 1; items < 20000; items += items / 2 + 1) {
        struct worker worker = worker_for(_i);
        size_t when_new = pqlf_bytes_in_use();

        add_items(&worker, items);
        drain_and_verify(worker.queue, worker.checksum);
        ck_assert_uint_le(pqlf_bytes_in_use(),
                          when_new - SMALLEST_FRONT + LARGEST_EMPTY_FRONT);
        close_queue(worker.queue);
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("quickheap");

    /* Tiny buckets are mostly header. */
    if (TUNED(true, false))
        add_test(suite, it_takes_at_most_twice_a_heap_and_512_bytes,
                 KEY_ORDER_COUNT);
    add_test(suite, a_drained_queue_is_small_again, KEY_ORDER_COUNT);
    return run_suite(suite);
}
