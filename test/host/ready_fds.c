/*
 * The descriptors of pq_ready_fd as part of a process: their system calls, the
 * limit on open files, leaks, forks and cancellation.
 */
#include "../support/alloc.h"
#include "../support/filter.h"
#include "../support/ready.h"
#include "../support/suite.h"
#include "../support/system.h"
#include "../support/team.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

struct trial {
    pq_queue *queue;
    int event;
};

static struct trial new_trial(int run)
{
    int event = event_at(variant_of_run(run));

    return (struct trial){open_unready_queue(backend_of_run(run), event),
                          event};
}

static volatile sig_atomic_t trapped;

static void count_trap(int number)
{
    (void)number;
    trapped++;
}

/* Counts the thread's calls on descriptors, in place of making them. */
static void trap_system_calls(void)
{
    static const unsigned calls[] = {
#ifdef SYS_timerfd_settime64
        SYS_timerfd_settime64,
#endif
        SYS_read,
        SYS_write,
        SYS_eventfd2,
        SYS_close,
        SYS_timerfd_create,
        SYS_timerfd_settime};

    sigaction(SIGSYS, &(struct sigaction){.sa_handler = count_trap}, NULL);
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        filter_call(calls[i], SECCOMP_RET_TRAP);
}

enum { BURSTS = 10 };

/* Check writes its reports, so the thread with the filter makes none. */
static int calls_to_fire, calls_to_clear;

static void *make_bursts(void *argument)
{
    const struct trial *trial = argument;

    trap_system_calls();
    for (size_t burst = 0; burst < BURSTS; burst++) {
        trapped = 0;
        give_events(trial->queue, trial->event, EVENT_ROOM);
        calls_to_fire += trapped;
        trapped = 0;
        for (size_t misses = 0; misses < 3; misses++)
            call_until_refused(trial->queue, trial->event);
        calls_to_clear += trapped;
    }
    return NULL;
}

START_TEST(a_burst_costs_one_system_call_and_none_if_never_asked)
{
    struct trial trial = new_trial(_i);

    join_thread(start_thread(make_bursts, &trial));
    ck_assert_int_eq(calls_to_fire + calls_to_clear, 0);
    descriptor_of(trial.queue, trial.event);
    join_thread(start_thread(make_bursts, &trial));
    ck_assert_int_eq(calls_to_fire, BURSTS);
    ck_assert_int_eq(calls_to_clear, BURSTS);
    close_queue(trial.queue);
}
END_TEST

static void *start_and_cancel_timers(void *queue)
{
    uint64_t start = pq_after(HOUR);
    pq_ticket ticket;

    trap_system_calls();
    for (uint64_t i = 0; i < 1000; i++) {
        pq_insert_ticket(queue, start + i, 0, &ticket);
        pq_change_key(queue, ticket, start + HOUR);
        pq_cancel(queue, ticket, NULL);
    }
    calls_to_fire = trapped;
    for (uint64_t i = 0; i < 1000; i++)
        pq_insert(queue, start - i, 0);
    return NULL;
}

START_TEST(later_timers_cost_one_system_call_and_earlier_ones_five)
{
    pq_queue *queue = open_ticket_queue(backend_of_run(_i), 0);

    descriptor_of(queue, PQ_READY_DUE);
    join_thread(start_thread(start_and_cancel_timers, queue));
    ck_assert_int_eq(calls_to_fire, 1);
    ck_assert_int_eq(trapped, 5);
    close_queue(queue);
}
END_TEST

START_TEST(out_of_descriptors_the_queue_still_works)
{
    enum { MARK = 12345 };
    struct trial trial = new_trial(_i);
    struct rlimit usual;
    int fd = 0;

    ck_assert_int_eq(getrlimit(RLIMIT_NOFILE, &usual), 0);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, usual.rlim_max});
    errno = MARK;
    ck_assert_int_eq(pq_ready_fd(trial.queue, trial.event, &fd), PQ_ESYSTEM);
    ck_assert_int_eq(errno, MARK);
    ck_assert_int_eq(fd, -1);
    give_events(trial.queue, trial.event, 2);
    ck_assert_uint_eq(call_until_refused(trial.queue, trial.event), 2);

    setrlimit(RLIMIT_NOFILE, &usual);
    assert_descriptor_works(trial.queue, trial.event);
    close_queue(trial.queue);
}
END_TEST

/* The library's own read then fails, as when two threads clear at once. */
START_TEST(errno_survives_a_clear_that_finds_nothing)
{
    enum { MARK = 12345 };
    struct trial trial = new_trial(_i);
    int fd = descriptor_of(trial.queue, trial.event);

    give_events(trial.queue, trial.event, 1);
    filter_command(SYS_read, (unsigned)fd, SECCOMP_RET_ERRNO | EAGAIN);
    errno = MARK;
    call_until_refused(trial.queue, trial.event);
    ck_assert_int_eq(errno, MARK);
    close_queue(trial.queue);
}
END_TEST

/* The system gives out the lowest free number, so a leak is among these. */
static size_t descriptors_open(void)
{
    size_t count = 0;

    for (int fd = 0; fd < 256; fd++)
        count += fcntl(fd, F_GETFD) >= 0;
    return count;
}

enum { ASKERS = 4 };

struct race {
    pq_queue *queue;
    int fds[ASKERS][EVENTS];
};

static void ask_for_all(void *context, size_t asker)
{
    struct race *race = context;

    for (size_t i = asker / 2; i < asker / 2 + EVENTS; i++)
        race->fds[asker][i % EVENTS] = descriptor_of(race->queue, event_at(i));
}

START_TEST(first_requests_agree_and_destroy_closes_all)
{
    const pq_backend_info *backend = backend_of_run(_i);
    size_t before = descriptors_open();

    for (size_t round = effort_on(backend, 50, 2); round > 0; round--) {
        struct race race = {.queue = open_queue(backend)};

        run_team(ASKERS, ask_for_all, &race);
        for (size_t asker = 1; asker < ASKERS; asker++)
            ck_assert_mem_eq(race.fds[asker], race.fds[0], sizeof race.fds[0]);
        for (size_t i = 0; i < EVENTS; i++)
            ck_assert_int_eq(fcntl(race.fds[0][i], F_GETFD), FD_CLOEXEC);
        ck_assert_uint_eq(descriptors_open(), before + EVENTS);
        close_queue(race.queue);
        ck_assert_uint_eq(descriptors_open(), before);
    }
}
END_TEST

static void in_a_child(void (*live)(const struct trial *),
                       const struct trial *trial)
{
    pid_t child = fork();
    int status;

    ck_assert_int_ge(child, 0);
    if (child == 0) {
        live(trial);
        _exit(EXIT_SUCCESS);
    }
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_int_eq(status, 0);
}

static void fire_and_close(const struct trial *trial)
{
    give_events(trial->queue, trial->event, 1);
    pq_close(trial->queue);
    close_queue(trial->queue);
}

static void clear(const struct trial *trial)
{
    ck_assert_uint_eq(call_until_refused(trial->queue, trial->event), 1);
}

static void use_its_own(const struct trial *trial)
{
    size_t inherited = descriptors_open();
    int fd = descriptor_of(trial->queue, trial->event);

    ck_assert_uint_eq(descriptors_open(), inherited + 1);
    ck_assert(has_fired(fd, trial->event));
    in_a_child(clear, trial);
    ck_assert(is_readable(fd));
    clear(trial);
    assert_descriptor_works(trial->queue, trial->event);
    close_queue(trial->queue);
    ck_assert_uint_eq(descriptors_open(), inherited - 1);
}

START_TEST(a_forked_child_never_disturbs_its_parent)
{
    struct trial trial = new_trial(_i);
    int fd = descriptor_of(trial.queue, trial.event);

    in_a_child(fire_and_close, &trial);
    ck_assert(!is_readable(fd));
    give_events(trial.queue, trial.event, 1);
    ck_assert(has_fired(fd, trial.event));
    in_a_child(clear, &trial);
    in_a_child(use_its_own, &trial);
    ck_assert(is_readable(fd));
    clear(&trial);
    assert_descriptor_works(trial.queue, trial.event);
    close_queue(trial.queue);
}
END_TEST

static void *call_while_cancelled(void *argument)
{
    struct trial *trial = argument;

    pthread_cancel(pthread_self());
    descriptor_of(trial->queue, trial->event);
    give_events(trial->queue, trial->event, 1);
    call_until_refused(trial->queue, trial->event);
    pq_close(trial->queue);
    close_queue(trial->queue);
    trial->queue = NULL;
    pthread_testcancel();
    return NULL;
}

START_TEST(no_call_is_a_cancellation_point)
{
    struct trial trial = new_trial(_i);
    void *result;

    pthread_join(start_thread(call_while_cancelled, &trial), &result);
    ck_assert_ptr_eq(result, PTHREAD_CANCELED);
    ck_assert_ptr_null(trial.queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("ready_fds");

    add_backend_test(suite,
                     a_burst_costs_one_system_call_and_none_if_never_asked,
                     EVENTS, 0);
    add_backend_test(suite,
                     later_timers_cost_one_system_call_and_earlier_ones_five, 1,
                     PQ_TICKETS);
    add_backend_test(suite, out_of_descriptors_the_queue_still_works, EVENTS,
                     0);
    add_backend_test(suite, errno_survives_a_clear_that_finds_nothing, 1, 0);
    add_backend_test(suite, first_requests_agree_and_destroy_closes_all, 1, 0);
    add_backend_test(suite, a_forked_child_never_disturbs_its_parent, EVENTS,
                     0);
    add_backend_test(suite, no_call_is_a_cancellation_point, EVENTS, 0);
    return run_suite(suite);
}
