/*
 * Resident memory follows a queue's live items, however many were cancelled or
 * moved. Where a test waits for it to fall, only Check's time limit ends that.
 */
#include "../support/alloc.h"
#include "../support/keys.h"
#include "../support/queues.h"
#include "../support/random.h"
#include "../support/suite.h"
#include "../support/system.h"
#include "../support/tickets.h"

#include <string.h>
#include <unistd.h>

#define FAR_FUTURE (UINT64_C(1) << 60)

/* What a queue of few items may hold, with its thread's caches. */
#define SLACK (4 * MIB)

static const enum key_order orders[] = {KEYS_RANDOM, KEYS_RISING, KEYS_FALLING,
                                        KEYS_EQUAL, KEYS_ALL_LARGEST};

/* In the last, earlier items stay put, so no timer is ever near the minimum. */
enum habit { MOVING, CANCELLING, BOTH_BEHIND_OTHERS, HABITS };

static uint64_t far_key(struct key_source *keys)
{
    uint64_t key = next_key(keys);

    return key > FAR_FUTURE ? key : FAR_FUTURE;
}

/* A soak makes forty million steps on the default backend. */
START_TEST(a_hundred_busy_timers_leave_memory_level)
{
    enum { TIMERS = 100, OTHERS = 1000, STEPS_PER_LOOK = 50000 };
    enum habit habit = variant_of_run(_i) % HABITS;
    struct key_source keys =
        keys_for(backend_of_run(_i), orders[variant_of_run(_i) / HABITS], 0);
    pq_queue *queue = open_ticket_queue(backend_of_run(_i), 0);
    size_t others = habit == BOTH_BEHIND_OTHERS ? OTHERS : 0;
    pq_ticket tickets[TIMERS];
    uint64_t random = 1;

    for (size_t i = 0; i < others; i++)
        ck_assert_int_eq(pq_insert(queue, i, i), PQ_OK);
    for (size_t i = 0; i < TIMERS; i++)
        tickets[i] = new_ticket(queue, far_key(&keys), i);

    size_t steps = effort_on(backend_of_run(_i), 2000000, 500000);
    long before = process_bytes("RssAnon");
    long most = 0;

    for (size_t step = steps; step-- > 0;) {
        size_t i = random_below(&random, TIMERS);

        if (habit == MOVING || (habit == BOTH_BEHIND_OTHERS && step % 2)) {
            assert_moves(queue, tickets[i], far_key(&keys));
        } else {
            ck_assert_int_eq(pq_cancel(queue, tickets[i], NULL), PQ_OK);
            tickets[i] = new_ticket(queue, far_key(&keys), i);
        }
        if (step % STEPS_PER_LOOK == 0) {
            long growth = process_bytes("RssAnon") - before;

            ck_assert_int_le(growth, SLACK);
            most = growth > most ? growth : most;
        }
    }
    printf("%s, variant %zu: %zu steps, %ld KiB more at most\n",
           backend_of_run(_i)->name, variant_of_run(_i), steps, most / KIB);
    fflush(stdout);
    ck_assert_uint_eq(pq_size(queue), others + TIMERS);
    for (size_t i = 0; i < TIMERS; i++)
        ck_assert_int_eq(pq_cancel(queue, tickets[i], NULL), PQ_OK);
    close_queue(queue);
}
END_TEST

enum { CROWD = 1000000, SURVIVORS = 10, SURVIVORS_APART = CROWD / SURVIVORS };

/* Strides through the crowd: rising, falling and scattered. */
static const size_t strides[] = {1, CROWD - 1, 618033};

enum { STRIDES = COUNT_OF(strides) };

static bool survives(size_t i)
{
    return i % SURVIVORS_APART == SURVIVORS_APART - 1;
}

static void call_until_resident(pq_queue *queue, long bytes)
{
    while (process_bytes("RssAnon") > bytes) {
        for (size_t i = 0; i < 100; i++)
            assert_cancels(queue, new_ticket(queue, i, i), i, i);
        usleep(1000);
    }
}

/* The survivors are spread through the keys, and the very last is one. */
START_TEST(memory_falls_once_a_crowd_is_cancelled)
{
    static pq_ticket tickets[CROWD];
    size_t arrivals = variant_of_run(_i) / STRIDES ? strides[STRIDES - 1] : 1;
    size_t departures = strides[variant_of_run(_i) % STRIDES];
    pq_queue *queue = open_ticket_queue(backend_of_run(_i), 0);

    /* The test's own array belongs to no queue. */
    memset(tickets, 1, sizeof tickets);

    long before = process_bytes("RssAnon");

    for (size_t n = 0, i = 0; n < CROWD; n++, i = (i + arrivals) % CROWD)
        tickets[i] = new_ticket(queue, FAR_FUTURE + i, i);
    ck_assert_int_gt(process_bytes("RssAnon") - before, 3 * SLACK);
    for (size_t n = 0, i = 0; n < CROWD; n++, i = (i + departures) % CROWD)
        if (!survives(i))
            assert_cancels(queue, tickets[i], FAR_FUTURE + i, i);
    call_until_resident(queue, before + SLACK);

    /* Storage that was given back must not revive its tickets when reused. */
    for (size_t i = 0; i < CROWD / 4; i++)
        new_ticket(queue, 0, 0);
    for (size_t i = 0; i < CROWD; i++) {
        if (survives(i))
            assert_cancels(queue, tickets[i], FAR_FUTURE + i, i);
        else
            ck_assert_int_eq(pq_cancel(queue, tickets[i], NULL), PQ_EMPTY);
    }
    ck_assert_uint_eq(pq_size(queue), CROWD / 4);
    close_queue(queue);
}
END_TEST

/* No two survivors came close together, so at worst each keeps a page. */
START_TEST(a_scattered_survivor_keeps_a_page_at_most)
{
    enum { APART = 997, KEPT = CROWD / APART + 1 };
    static pq_ticket tickets[CROWD];
    pq_queue *queue = open_ticket_queue(backend_of_run(_i), 0);
    size_t stride = strides[variant_of_run(_i)];

    memset(tickets, 1, sizeof tickets);

    long before = process_bytes("RssAnon");

    for (size_t i = 0; i < CROWD; i++)
        tickets[i] = new_ticket(queue, FAR_FUTURE + i * stride % CROWD, i);
    for (size_t i = 0; i < CROWD; i++)
        if (i % APART != 0)
            ck_assert_int_eq(pq_cancel(queue, tickets[i], NULL), PQ_OK);
    call_until_resident(queue, before + SLACK + KEPT * sysconf(_SC_PAGESIZE));
    for (size_t i = 0; i < CROWD; i += APART)
        assert_cancels(queue, tickets[i], FAR_FUTURE + i * stride % CROWD, i);
    assert_drained(queue, PQ_EMPTY);
    close_queue(queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("ticket memory");

    add_backend_test(suite, a_hundred_busy_timers_leave_memory_level,
                     COUNT_OF(orders) * HABITS, PQ_TICKETS);
    add_sampled_backend_test(suite, memory_falls_once_a_crowd_is_cancelled,
                             (size_t)2 * STRIDES, PQ_TICKETS);
    add_backend_test(suite, a_scattered_survivor_keeps_a_page_at_most, STRIDES,
                     PQ_TICKETS);
    return run_suite(suite);
}
