/*
 * Two real-time threads of different priority share one core. The higher must
 * never wait for the lower without giving up the core, or the test would hang.
 */
#include "../support/checksum.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/team.h"
#include "../support/waits.h"
#include "../support/worker.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

enum { LOW = 1, HIGH = 2 };

struct trial {
    pq_queue *queue;
    size_t rounds;
    int core;
    atomic_bool over;
    struct checksum checksums[2];
};

static bool become_real_time(int priority)
{
    return pthread_setschedparam(
               pthread_self(), SCHED_FIFO,
               &(struct sched_param){.sched_priority = priority}) == 0;
}

static void contend(void *context, size_t high)
{
    struct trial *trial = context;
    struct worker worker = new_worker(trial->queue, high);
    cpu_set_t cores;

    CPU_ZERO(&cores);
    CPU_SET(trial->core, &cores);
    ck_assert(become_real_time(high ? HIGH : LOW));
    ck_assert_int_eq(sched_setaffinity(0, sizeof cores, &cores), 0);
    add_items(&worker, 20);
    while (!high && !trial->over)
        hold(&worker, 1);
    /* Each wake preempts the lower thread at some step of a call. */
    for (size_t round = 0; high && round < trial->rounds; round++) {
        pq_item item;

        usleep(50);
        (void)pq_find_min(trial->queue, &item);
        if (pq_delete_due(trial->queue, &item, MILLISECOND) == PQ_OK)
            checksum_subtract(&worker.checksum, item);
        put(trial->queue, &worker.checksum, round % 7, round);
    }
    trial->over = true;
    trial->checksums[high] = worker.checksum;
}

START_TEST(a_higher_priority_is_not_stuck_behind_a_lower)
{
    struct trial trial = {open_queue(backend_of_run(_i)), 200,
                          .core = sched_getcpu()};

    run_team(2, contend, &trial);
    checksum_merge(&trial.checksums[0], trial.checksums[1]);
    drain_and_verify(trial.queue, trial.checksums[0]);
    close_queue(trial.queue);
}
END_TEST

int main(void)
{
    if (!become_real_time(HIGH)) {
        puts("real-time scheduling is not permitted");
        return EXIT_SKIPPED;
    }
    pthread_setschedparam(pthread_self(), SCHED_OTHER,
                          &(struct sched_param){0});

    Suite *suite = suite_create("realtime");

    add_backend_test(suite, a_higher_priority_is_not_stuck_behind_a_lower, 1,
                     0);
    return run_suite(suite);
}
