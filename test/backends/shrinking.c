/*
 * The backends that are made of sequential heaps give memory back while the
 * queue lives. The coarse clock is the tests' own, and moves only when told.
 */
#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/team.h"
#include "../support/tickets.h"
#include "../support/worker.h"

#include "backends/multiqueue/multiqueue.h"
#include "handle/queue.h"
#include "handle/registry.h"
#include "testing/testing.h"

#include <pthread.h>

/* A burst fills about three quarters of a heap's array. */
enum { BURST = 48000, BURST_BYTES = BURST * sizeof(pq_item) };

/* What a queue may keep for a thread, apart from its items. */
enum { KEPT_BYTES = 16 * 1024 };

/* Enough calls in a tick that one of them is sure to read the clock. */
enum { TICK_MS = 50, CALLS_PER_TICK = 1000 };

enum { THREADS = 4 };

static const char *const backends[] = {"mcs-heap", "multiqueue"};
enum { BACKENDS = COUNT_OF(backends) };

/* The run that has one array. A multiqueue's chunks go back as they empty. */
enum { MCS_HEAP = 0 };

static atomic_word coarse_time;

uint64_t __wrap_pqlf_os_coarse_now(void);

uint64_t __wrap_pqlf_os_coarse_now(void)
{
    return load_relaxed(&coarse_time);
}

static void move_clock(uint64_t milliseconds)
{
    fetch_add_relaxed(&coarse_time, milliseconds * 1000000);
}

static pq_queue *open_named(const char *name)
{
    return open_queue(&pqlf_backend_named(name)->info);
}

static void remove_items(struct worker *worker, size_t count)
{
    while (count-- > 0)
        take(worker->queue, &worker->checksum);
}

static struct worker after_a_burst(int run, size_t left)
{
    struct worker worker = new_worker(open_named(backends[run % BACKENDS]), 0);

    add_items(&worker, BURST);
    ck_assert_uint_gt(pqlf_bytes_in_use(), BURST_BYTES);
    remove_items(&worker, BURST - left);
    return worker;
}

static void finish(struct worker *worker)
{
    assert_sound(worker->queue);
    drain_and_verify(worker->queue, worker->checksum);
    close_queue(worker->queue);
}

static void peek(struct worker *worker)
{
    ck_assert_int_ge(pq_find_min(worker->queue, &(pq_item){0}), PQ_OK);
}

static void delete_nothing(struct worker *worker)
{
    ck_assert_int_eq(pq_delete_min(worker->queue, &(pq_item){0}), PQ_EMPTY);
}

static void delete_nothing_upto(struct worker *worker)
{
    ck_assert_int_eq(pq_delete_min_upto(worker->queue, 9, &(pq_item){0}),
                     PQ_EMPTY);
}

static void insert_one(struct worker *worker)
{
    add_items(worker, 1);
}

static void delete_one(struct worker *worker)
{
    remove_items(worker, 1);
}

/* Makes calls, while the clock moves on by so much. */
static void keep_calling(struct worker *worker, void (*call)(struct worker *),
                         uint64_t milliseconds)
{
    for (uint64_t tick = 0; tick <= milliseconds / TICK_MS; tick++) {
        move_clock(tick == 0 ? 0 : TICK_MS);
        for (size_t i = 0; i < CALLS_PER_TICK; i++)
            call(worker);
    }
}

/* The ticks up to this time make 7,000 calls. */
enum { SHRUNK_MS = 300 };

static const struct {
    void (*call)(struct worker *);
    size_t left;
} kinds[] = {
    {peek, 0},       {delete_nothing, 0}, {delete_nothing_upto, 0},
    {insert_one, 0}, {delete_one, 7000},
};

START_TEST(calls_of_any_kind_give_memory_back)
{
    struct worker worker = after_a_burst(_i, kinds[_i / BACKENDS].left);

    keep_calling(&worker, kinds[_i / BACKENDS].call, SHRUNK_MS);
    ck_assert_uint_lt(pqlf_bytes_in_use(), BURST_BYTES / 2);
    finish(&worker);
}
END_TEST

static const size_t leftovers[] = {0, 1, 100, 1000, 6000, 12000};

START_TEST(a_shrunk_queue_fits_its_items_and_grows_again)
{
    size_t left = leftovers[_i / BACKENDS];
    struct worker worker = after_a_burst(_i, left);

    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_lt(pqlf_bytes_in_use(),
                      KEPT_BYTES + 4 * left * sizeof(pq_item));
    assert_sound(worker.queue);
    add_items(&worker, BURST);
    finish(&worker);
}
END_TEST

/* The clock stands still while the queue is full, so no tending sees that. */
START_TEST(an_array_that_swings_keeps_its_memory)
{
    struct worker worker = after_a_burst(MCS_HEAP, 0);
    size_t full = pqlf_bytes_in_use();

    for (int swing = 0; swing < 6; swing++) {
        keep_calling(&worker, peek, 150);
        ck_assert_uint_ge(pqlf_bytes_in_use(), full);
        add_items(&worker, BURST);
        remove_items(&worker, BURST);
    }
    finish(&worker);
}
END_TEST

START_TEST(an_array_over_a_quarter_full_keeps_its_memory)
{
    struct worker worker = after_a_burst(MCS_HEAP, BURST / 2);
    size_t full = pqlf_bytes_in_use();

    keep_calling(&worker, peek, 1000);
    ck_assert_uint_ge(pqlf_bytes_in_use(), full);
    finish(&worker);
}
END_TEST

/* Returns whether any allocation failed. */
static bool shrink_with_failures(int run, uint64_t skip, uint64_t count)
{
    /* So few that they fit in a block, which the shrink must allocate. */
    size_t left = TUNED(1000, 20);
    struct worker worker = after_a_burst(run, left);

    pqlf_fail_allocations(skip, count);
    for (int half = 0; half < 2; half++) {
        keep_calling(&worker, peek, SHRUNK_MS);
        /* Cutting a mapping short takes no memory. */
        ck_assert_uint_lt(pqlf_bytes_in_use(), BURST_BYTES);
        assert_sound(worker.queue);
        remove_items(&worker, left / 2 - 1);
    }

    bool failed = pqlf_failed_allocations() != 0;

    pqlf_fail_allocations(0, 0);
    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_lt(pqlf_bytes_in_use(), KEPT_BYTES);
    finish(&worker);
    return failed;
}

START_TEST(any_allocation_of_a_shrink_may_fail)
{
    uint64_t skip = 0;

    while (shrink_with_failures(_i, skip, _i / BACKENDS ? UINT64_MAX : 1))
        skip++;
    ck_assert_uint_gt(skip, 0);
}
END_TEST

static pq_ticket tickets[BURST];

/* Inserts a burst with tickets, and cancels all but one in `apart`. */
static void thin_out(pq_queue *queue, size_t apart)
{
    for (size_t i = 0; i < BURST; i++)
        tickets[i] = new_ticket(queue, i, i);
    for (size_t i = 0; i < BURST; i++)
        if (i % apart != 0)
            assert_cancels(queue, tickets[i], i, i);
}

static void cancel_the_rest(pq_queue *queue, size_t apart)
{
    assert_sound(queue);
    for (size_t i = 0; i < BURST; i++) {
        if (i % apart == 0)
            assert_cancels(queue, tickets[i], i, i);
        assert_names_nothing(queue, tickets[i]);
    }
}

static struct worker with_tickets(void)
{
    return new_worker(
        open_ticket_queue(&pqlf_backend_named("mcs-heap")->info, 0), 0);
}

/* The first, second or every allocation fails, and then none does. */
START_TEST(an_indexed_heap_shrinks_around_its_survivors)
{
    enum { APART = 2400 };
    struct worker worker = with_tickets();

    thin_out(worker.queue, APART);
    pqlf_fail_allocations(_i == 1, _i == 2 ? UINT64_MAX : 1);
    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_gt(pqlf_failed_allocations(), 0);
    assert_sound(worker.queue);
    pqlf_fail_allocations(0, 0);
    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_lt(pqlf_bytes_in_use(), KEPT_BYTES);
    cancel_the_rest(worker.queue, APART);
    finish(&worker);
}
END_TEST

START_TEST(an_indexed_heap_that_swings_keeps_its_memory)
{
    struct worker worker = with_tickets();

    for (int swing = 0; swing < 4; swing++) {
        thin_out(worker.queue, BURST);
        cancel_the_rest(worker.queue, BURST);

        size_t full = pqlf_bytes_in_use();

        keep_calling(&worker, peek, 150);
        ck_assert_uint_ge(pqlf_bytes_in_use(), full);
    }
    finish(&worker);
}
END_TEST

START_TEST(the_ticket_table_shrinks_under_a_full_heap)
{
    struct worker worker = with_tickets();

    add_items(&worker, BURST);
    thin_out(worker.queue, BURST);
    cancel_the_rest(worker.queue, BURST);

    size_t full = pqlf_bytes_in_use();

    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_lt(pqlf_bytes_in_use(), full - BURST_BYTES);
    finish(&worker);
}
END_TEST

struct crowd {
    struct worker workers[THREADS];
    pthread_barrier_t barrier;
};

/* Runs `work` on a team, and returns a worker that stands for all of it. */
static struct worker run_crowd(pq_queue *queue, void (*work)(void *, size_t))
{
    struct crowd crowd;
    struct worker all = new_worker(queue, THREADS);

    for (size_t i = 0; i < THREADS; i++)
        crowd.workers[i] = new_worker(queue, i);
    pthread_barrier_init(&crowd.barrier, NULL, THREADS);
    run_team(THREADS, work, &crowd);
    pthread_barrier_destroy(&crowd.barrier);
    for (size_t i = 0; i < THREADS; i++)
        checksum_merge(&all.checksum, crowd.workers[i].checksum);
    return all;
}

static void burst_and_leave(void *context, size_t index)
{
    struct crowd *crowd = context;

    add_items(&crowd->workers[index], BURST);
    /* Or a later thread could take over this one's record. */
    pthread_barrier_wait(&crowd->barrier);
    remove_items(&crowd->workers[index], BURST);
}

START_TEST(the_memory_of_threads_that_have_gone_comes_back)
{
    struct worker worker = run_crowd(open_named(backends[_i]), burst_and_leave);

    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_lt(pqlf_bytes_in_use(), (size_t)THREADS * KEPT_BYTES);
    finish(&worker);
}
END_TEST

START_TEST(scans_skip_the_lanes_of_threads_that_have_gone)
{
    struct worker worker = run_crowd(open_named("multiqueue"), burst_and_leave);
    const struct multiqueue *state = (const void *)worker.queue->state;

    ck_assert_uint_ne(load_relaxed(&state->active), 0);
    keep_calling(&worker, peek, SHRUNK_MS);
    ck_assert_uint_eq(load_relaxed(&state->active), 0);
    add_items(&worker, 1);
    finish(&worker);
}
END_TEST

static void swing_against_the_clock(void *context, size_t index)
{
    struct worker *worker = &((struct crowd *)context)->workers[index];
    uint64_t random = index;

    for (size_t swing = 0; swing < effort(60); swing++) {
        size_t size = (size_t)1 << random_below(&random, 16);

        add_items(worker, size);
        for (size_t i = 0; i < size + CALLS_PER_TICK; i++) {
            move_clock(1);
            (i < size ? delete_one : peek)(worker);
        }
    }
}

START_TEST(shrinks_that_race_with_calls_lose_nothing)
{
    struct worker worker =
        run_crowd(open_named(backends[_i]), swing_against_the_clock);

    finish(&worker);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("shrinking");

    add_test(suite, calls_of_any_kind_give_memory_back,
             BACKENDS * COUNT_OF(kinds));
    add_test(suite, a_shrunk_queue_fits_its_items_and_grows_again,
             BACKENDS * COUNT_OF(leftovers));
    add_test(suite, an_array_that_swings_keeps_its_memory, 1);
    add_test(suite, an_array_over_a_quarter_full_keeps_its_memory, 1);
    add_test(suite, any_allocation_of_a_shrink_may_fail, (size_t)BACKENDS * 2);
    add_test(suite, an_indexed_heap_shrinks_around_its_survivors, 3);
    add_test(suite, an_indexed_heap_that_swings_keeps_its_memory, 1);
    add_test(suite, the_ticket_table_shrinks_under_a_full_heap, 1);
    add_test(suite, the_memory_of_threads_that_have_gone_comes_back, BACKENDS);
    add_test(suite, scans_skip_the_lanes_of_threads_that_have_gone, 1);
    add_test(suite, shrinks_that_race_with_calls_lose_nothing, BACKENDS);
    return run_suite(suite);
}
