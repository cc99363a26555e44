/*
 * Numbers that a 32-bit size_t or time_t cannot hold. Each is chosen so that
 * losing its high half would leave a small one.
 */
#include "../support/ready.h"
#include "../support/suite.h"
#include "../support/system.h"

#include <unistd.h>

#define LAP (UINT64_C(1) << 32)
#define SECOND (1000 * MILLISECOND)

START_TEST(a_capacity_keeps_its_high_half)
{
    const pq_backend_info *backend = backend_of_run(_i);
    pq_options options = PQ_OPTIONS_INIT;
    pq_item batch[] = {{4, 0}, {5, 0}, {6, 0}};
    size_t inserted = 0;
    pq_queue *queue;

    options.backend = backend->name;
    options.capacity = LAP + variant_of_run(_i);
    if (backend->max_items) {
        ck_assert_int_eq(pq_create(&queue, &options), PQ_ENOTSUP);
        return;
    }
    queue = open_queue_with(backend, options);
    for (uint64_t key = 0; key < 3; key++)
        ck_assert_int_eq(pq_insert(queue, key, 0), PQ_OK);
    ck_assert_int_eq(pq_insert_many(queue, batch, 3, &inserted), PQ_OK);
    ck_assert_uint_eq(pq_size(queue), 6);
    close_queue(queue);
}
END_TEST

/* Seconds that wrap to the past as a signed number, and as an unsigned one. */
static uint64_t far_delay(int run)
{
    return (run % 2 ? LAP / 2 : LAP - 1) * SECOND;
}

START_TEST(a_far_timer_leaves_its_descriptor_quiet)
{
    pq_queue *queue = open_queue(pq_backend_at(0));
    int fd = descriptor_of(queue, PQ_READY_DUE);

    /* Were the kernel to refuse the far time, this alarm would still go off. */
    ck_assert_int_eq(pq_insert(queue, pq_after(10 * MILLISECOND), 0), PQ_OK);
    ck_assert_int_eq(pq_insert(queue, pq_after(far_delay(_i)), 0), PQ_OK);
    ck_assert(has_fired(fd, PQ_READY_DUE));
    ck_assert_uint_eq(call_until_refused(queue, PQ_READY_DUE), 1);
    ck_assert(!polls_readable(fd, 20));
    close_queue(queue);
}
END_TEST

struct sleeper {
    pq_queue *queue;
    uint64_t timeout;
    pq_status status;
    uint64_t busy_time;
};

static void *sleep_long(void *argument)
{
    struct sleeper *sleeper = argument;
    uint64_t start = processor_time();

    sleeper->status = wait_on(sleeper->queue, FOR_AN_ITEM, sleeper->timeout);
    sleeper->busy_time = processor_time() - start;
    return NULL;
}

/* A futex that took the deadline for past would return at once, time and again.
 */
START_TEST(a_far_timeout_sleeps_until_woken)
{
    enum { PAUSE_MS = 300 };
    struct sleeper sleeper = {.queue = open_queue(pq_backend_at(0)),
                              .timeout = far_delay(_i)};
    pthread_t thread = start_thread(sleep_long, &sleeper);

    usleep(PAUSE_MS * 1000);
    ck_assert_int_eq(pq_insert(sleeper.queue, 1, 1), PQ_OK);
    join_thread(thread);
    ck_assert_int_eq(sleeper.status, PQ_OK);
    ck_assert_uint_lt(sleeper.busy_time, PAUSE_MS * MILLISECOND / 3);
    close_queue(sleeper.queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("widths");

    add_backend_test(suite, a_capacity_keeps_its_high_half, 2, 0);
    add_test(suite, a_far_timer_leaves_its_descriptor_quiet, 2);
    add_test(suite, a_far_timeout_sleeps_until_woken, 2);
    return run_suite(suite);
}
