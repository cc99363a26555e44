/*
 * What the calls ask of the system, and what they do when it refuses. Each test
 * has a process of its own, which is all that its filters and limits touch.
 */
#include "../support/system.h"
#include "../support/alloc.h"
#include "../support/checksum.h"
#include "../support/close_race.h"
#include "../support/filter.h"
#include "../support/keys.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/team.h"
#include "../support/waits.h"
#include "../support/worker.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

START_TEST(close_strands_nothing_without_membarrier)
{
    enum { EARLY_QUEUES = 2 };
    const pq_backend_info *backend = backend_of_run(_i);
    size_t early_count = variant_of_run(_i) ? EARLY_QUEUES : 0;
    pq_queue *early[EARLY_QUEUES];

    for (size_t i = 0; i < early_count; i++)
        early[i] = open_bounded_queue(backend, i * 10);
    filter_call(SYS_membarrier, SECCOMP_RET_ERRNO | EPERM);
    ck_assert_int_eq(syscall(SYS_membarrier, 0, 0, 0), -1);
    ck_assert_int_eq(errno, EPERM);
    for (size_t i = 0; i < early_count; i++)
        race_until_closed(early[i], 100, i);
    for (size_t round = effort_on(backend, 60, 4); round > 0; round--)
        race_until_closed(open_bounded_queue(backend, round % 2 * 10), 50,
                          round);
}
END_TEST

static volatile sig_atomic_t trapped;

static void count_trap(int number)
{
    (void)number;
    trapped++;
}

/* Memory and descriptors aside, these are all of the library's system calls. */
START_TEST(with_no_waiter_there_is_no_system_call)
{
    static const unsigned calls[] = {
#ifdef SYS_futex_time64
        SYS_futex_time64,
#endif
        SYS_futex, SYS_membarrier, SYS_sched_yield};
    const pq_backend_info *backend = backend_of_run(_i);
    enum wait_kind kind = variant_of_run(_i);
    pq_queue *queue = kind == FOR_A_PLACE ? open_blocked_queue(backend, kind)
                                          : open_queue(backend);
    struct worker worker = new_worker(queue, 0);

    /* A waiter who has come and gone must cost nothing either. */
    ck_assert_int_eq(wait_on(queue, kind, MILLISECOND), PQ_TIMEOUT);
    sigaction(SIGSYS, &(struct sigaction){.sa_handler = count_trap}, NULL);
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        filter_call(calls[i], SECCOMP_RET_TRAP);
    if (kind == FOR_A_PLACE)
        take(queue, &worker.checksum);
    for (size_t i = 0; i < 500; i++) {
        hold(&worker, 1);
        ck_assert_int_eq(wait_on(queue, FOR_A_PLACE, PQ_FOREVER), PQ_OK);
        ck_assert_int_eq(
            wait_on(queue, i % 2 ? FOR_AN_ITEM : FOR_A_DUE_ITEM, PQ_FOREVER),
            PQ_OK);
    }
    ck_assert_int_eq(trapped, 0);
    sched_yield();
    ck_assert_int_eq(trapped, 1);
    close_queue(queue);
}
END_TEST

/* Spinning would show in the thread's time, and polling in its sleeps. */
static void wait_idly(void *queues, size_t kind)
{
    enum { TIMEOUT = 80 * MILLISECOND, MAX_SLEEPS = 4 };
    pq_queue *queue = ((pq_queue **)queues)[kind];

    ck_assert_int_eq(wait_on(queue, kind, MILLISECOND), PQ_TIMEOUT);

    uint64_t time = processor_time();
    long slept = times_slept();

    ck_assert_int_eq(wait_on(queue, kind, TIMEOUT), PQ_TIMEOUT);
    time = processor_time() - time;
    slept = times_slept() - slept;
    ck_assert_uint_lt(time, TIMEOUT / 4);
    ck_assert_int_le(slept, MAX_SLEEPS);
}

START_TEST(an_idle_waiter_uses_no_processor_time)
{
    pq_queue *queues[WAIT_KINDS];

    for (size_t kind = 0; kind < WAIT_KINDS; kind++)
        queues[kind] = open_blocked_queue(backend_of_run(_i), kind);
    if (takes_deadlines(backend_of_run(_i)))
        ck_assert_int_eq(pq_insert(queues[FOR_A_DUE_ITEM], pq_now() + HOUR, 0),
                         PQ_OK);
    run_team(WAIT_KINDS, wait_idly, queues);
    for (size_t kind = 0; kind < WAIT_KINDS; kind++)
        close_queue(queues[kind]);
}
END_TEST

enum { BATCH = 64 };

struct trial {
    struct worker worker;
    pq_queue *filler;
    size_t held;
    pq_status refusal;
    /* Check needs memory to fail a test, so this is reported afterwards. */
    bool miscounted;
};

static pq_status insert_batch(struct trial *trial)
{
    struct worker *worker = &trial->worker;
    pq_item items[BATCH];
    size_t done;

    for (size_t i = 0; i < BATCH; i++)
        items[i] =
            (pq_item){next_key(&worker->keys), worker->checksum.count + i};

    pq_status status = pq_insert_many(worker->queue, items, BATCH, &done);

    trial->miscounted |= (status == PQ_OK) != (done == BATCH);
    for (size_t i = 0; i < done; i++)
        checksum_add(&worker->checksum, items[i]);
    return status;
}

/*
 * The filler queue uses up the memory, so that it runs out while the tested
 * queue has a chosen size. This runs on a new thread, because the main thread's
 * stack could not grow at the limit.
 */
static void exhaust_memory(void *context, size_t index)
{
    struct trial *trial = context;
    struct key_source keys =
        keys_for(pq_backend_of(trial->filler), KEYS_RANDOM, index);

    while (trial->worker.checksum.count < trial->held)
        ck_assert_int_eq(insert_batch(trial), PQ_OK);
    limit_address_space(0);
    while (pq_insert(trial->filler, next_key(&keys), 0) == PQ_OK)
        continue;
    for (size_t refusals = 0; refusals < 20;) {
        pq_status status = insert_batch(trial);

        if (status != PQ_OK) {
            trial->refusal = status;
            refusals++;
        }
    }
    limit_address_space(RLIM_INFINITY);
}

/* The items' values are their positions in the order of arrival. */
static void drain_in_order(struct worker *worker)
{
    uint64_t traits = pq_backend_of(worker->queue)->traits;
    pq_item last = {0, 0};

    while (worker->checksum.count > 0) {
        pq_item item = take(worker->queue, &worker->checksum);

        if (!(traits & PQ_RELAXED))
            ck_assert_uint_ge(item.key, last.key);
        if ((traits & PQ_FIFO_TIES) && item.key <= last.key)
            ck_assert_uint_ge(item.value, last.value);
        last = item;
    }
    drain_and_verify(worker->queue, worker->checksum);
}

START_TEST(a_full_process_takes_exactly_a_prefix)
{
    static const enum key_order orders[] = {KEYS_RANDOM, KEYS_FEW,
                                            KEYS_FALLING};
    const pq_backend_info *backend = backend_of_run(_i);
    size_t variant = variant_of_run(_i);
    struct trial trial = {
        .worker = new_worker(open_queue(backend), 0),
        .filler = open_queue(backend),
        .held = items_that_fit(backend, variant % 2 ? 10000 : 2 * BATCH) / 2,
    };

    trial.worker.keys =
        keys_for(backend, orders[variant % COUNT_OF(orders)], 0);
    run_team(1, exhaust_memory, &trial);
    ck_assert(!trial.miscounted);
    if (!backend->max_items || trial.refusal != PQ_FULL)
        ck_assert_int_eq(trial.refusal, PQ_ENOMEM);
    ck_assert_int_ne(insert_batch(&trial), PQ_ENOMEM);
    drain_in_order(&trial.worker);
    close_queue(trial.worker.queue);
    close_queue(trial.filler);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("system");
    add_backend_test(suite, close_strands_nothing_without_membarrier, 2, 0);
    add_backend_test(suite, with_no_waiter_there_is_no_system_call, WAIT_KINDS,
                     0);
    add_backend_test(suite, an_idle_waiter_uses_no_processor_time, 1, 0);
    add_sampled_backend_test(suite, a_full_process_takes_exactly_a_prefix, 6,
                             0);
    return run_suite(suite);
}
