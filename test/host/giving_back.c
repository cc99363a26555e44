/*
 * The default backend's memory follows its use: small queues are small, and a
 * burst's pages go back while the queue lives. Where a test waits for that,
 * only Check's time limit ends the wait.
 */
#include "../support/alloc.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/system.h"
#include "../support/worker.h"

#include <unistd.h>

static struct worker worker_with(size_t items, enum key_order order)
{
    struct worker worker = new_worker(open_queue(pq_backend_at(0)), 0);

    worker.keys = keys_for(pq_backend_at(0), order, items);
    add_items(&worker, items);
    return worker;
}

static void empty(struct worker *worker)
{
    drain_and_verify(worker->queue, worker->checksum);
    worker->checksum = (struct checksum){0, 0};
}

static void finish(struct worker *worker)
{
    empty(worker);
    close_queue(worker->queue);
}

static const struct {
    size_t queues;
    size_t items;
    long bytes; /* for each queue, at most */
} footprints[] = {
    {20000, 0, 700},     {20000, 8, 988},      {5000, 100, 4828},
    {1000, 1000, 33920}, {1, 100000, 2400000}, {1, 1000000, 24000000},
};

START_TEST(a_queue_takes_memory_to_suit_its_size)
{
    size_t queues = footprints[_i].queues;
    struct worker *workers = must_allocate(queues, sizeof *workers);

    /* The thread's record and the test's own array belong to no queue. */
    for (size_t i = 0; i < queues; i++)
        workers[i].checksum.count = 1;
    close_queue(open_queue(pq_backend_at(0)));

    long before = process_bytes("RssAnon");

    for (size_t i = 0; i < queues; i++)
        workers[i] = worker_with(footprints[_i].items, KEYS_RANDOM);
    ck_assert_int_le(process_bytes("RssAnon") - before,
                     footprints[_i].bytes * (long)queues);
    for (size_t i = 0; i < queues; i++)
        finish(&workers[i]);
    free(workers);
}
END_TEST

static void hold_until_resident(struct worker *worker, long bytes)
{
    while (process_bytes("RssAnon") > bytes) {
        hold(worker, 100);
        usleep(1000);
    }
}

static const enum key_order orders[] = {KEYS_RANDOM, KEYS_FALLING, KEYS_FEW};

START_TEST(a_burst_is_given_back_while_the_queue_lives)
{
    long before = process_bytes("RssAnon");
    struct worker worker = worker_with(2000000, orders[_i]);

    ck_assert_int_gt(process_bytes("RssAnon") - before, 30 * MIB);
    empty(&worker);
    add_items(&worker, 10);
    hold_until_resident(&worker, before + 3 * MIB);
    finish(&worker);
}
END_TEST

/* The items that are left use a few blocks of one large segment, for ever. */
START_TEST(a_trickle_does_not_keep_a_segment_resident)
{
    long before = process_bytes("RssAnon");
    struct worker worker = worker_with(1000000, KEYS_RISING);

    empty(&worker);
    worker.keys = keys_for(pq_backend_at(0), KEYS_RISING, 0);
    add_items(&worker, 1000);
    hold_until_resident(&worker, before + 2 * MIB);
    finish(&worker);
}
END_TEST

/* The survivors keep every segment mapped, so single pages must go. */
START_TEST(the_gaps_between_surviving_queues_are_given_back)
{
    enum { QUEUES = 2000, SURVIVORS_APART = 20 };
    static struct worker workers[QUEUES];
    long before = process_bytes("RssAnon");

    for (size_t i = 0; i < QUEUES; i++)
        workers[i] = worker_with(1000, KEYS_RANDOM);

    long full = process_bytes("RssAnon") - before;

    for (size_t i = 0; i < QUEUES; i++)
        if (i % SURVIVORS_APART != 0)
            empty(&workers[i]);
    hold_until_resident(&workers[0], before + full / 3);
    for (size_t i = 0; i < QUEUES; i++)
        finish(&workers[i]);
}
END_TEST

START_TEST(the_address_space_of_many_destroyed_queues_comes_back)
{
    enum { QUEUES = 100000 };
    static struct worker workers[QUEUES];

    close_queue(open_queue(pq_backend_at(0)));

    long before = process_bytes("VmSize");

    for (size_t i = 0; i < QUEUES; i++)
        workers[i] = worker_with(8, KEYS_RANDOM);
    ck_assert_int_gt(process_bytes("VmSize") - before, 50 * MIB);
    /* The step is coprime with the count, so the order is scattered. */
    for (uint64_t i = 0; i < QUEUES; i++)
        pq_destroy(workers[i * 61803 % QUEUES].queue);

    struct worker last = worker_with(8, KEYS_RANDOM);

    while (process_bytes("VmSize") > before + 8 * MIB)
        hold(&last, 1000);
    finish(&last);
}
END_TEST

static void *drain_and_exit(void *worker)
{
    empty(worker);
    return NULL;
}

/* No call follows, and the destroy itself has next to nothing to free. */
START_TEST(a_destroy_gives_back_what_another_thread_drained)
{
    long before = process_bytes("RssAnon");
    struct worker worker = worker_with(2000000, KEYS_RANDOM);

    join_thread(start_thread(drain_and_exit, &worker));
    close_queue(worker.queue);
    ck_assert_int_lt(process_bytes("RssAnon") - before, 3 * MIB);
}
END_TEST

static void *delete_one(void *worker)
{
    struct worker *own = worker;
    pq_item item;

    if (pq_delete_min(own->queue, &item) == PQ_OK)
        checksum_subtract(&own->checksum, item);
    return NULL;
}

static sem_t go;

static void *delete_one_when_told(void *worker)
{
    await(&go);
    return delete_one(worker);
}

START_TEST(free_segments_make_way_for_a_new_thread)
{
    struct worker worker = worker_with(1000000, KEYS_RISING);

    sem_init(&go, 0, 0);

    pthread_t late = start_thread(delete_one_when_told, &worker);

    for (size_t i = 0; i < 1000000 - 10; i++)
        delete_one(&worker);
    limit_address_space((rlim_t)process_bytes("VmSize"));
    sem_post(&go);
    join_thread(late);
    limit_address_space(RLIM_INFINITY);
    ck_assert_uint_eq(pq_size(worker.queue), 9);
    finish(&worker);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("giving back");

    add_test(suite, a_queue_takes_memory_to_suit_its_size,
             COUNT_OF(footprints));
    add_test(suite, a_burst_is_given_back_while_the_queue_lives,
             COUNT_OF(orders));
    add_test(suite, a_trickle_does_not_keep_a_segment_resident, 1);
    add_test(suite, the_gaps_between_surviving_queues_are_given_back, 1);
    add_test(suite, the_address_space_of_many_destroyed_queues_comes_back, 1);
    add_test(suite, a_destroy_gives_back_what_another_thread_drained, 1);
    add_test(suite, free_segments_make_way_for_a_new_thread, 1);
    return run_suite(suite);
}
