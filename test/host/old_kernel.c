/*
 * A 32-bit system has each timed call in two forms, and may refuse either: see
 * src/core/os/timed_calls.h.
 */
#include "../support/alloc.h"
#include "../support/filter.h"
#include "../support/ready.h"
#include "../support/suite.h"
#include "../support/system.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef SYS_futex_time64

static const struct {
    unsigned futex, timerfd_settime, error;
} refusals[] = {
    {SYS_futex_time64, SYS_timerfd_settime64, ENOSYS},
    {SYS_futex_time64, SYS_timerfd_settime64, EPERM},
    {SYS_futex, SYS_timerfd_settime, ENOSYS},
};

struct trial {
    pq_queue *queue;
    int run;
    long sleeps;
};

/* The filters stay in this thread, since libc may need what they refuse. */
static void *wait_under_filters(void *argument)
{
    struct trial *trial = argument;
    unsigned action = SECCOMP_RET_ERRNO | refusals[trial->run].error;

    filter_call(refusals[trial->run].futex, action);
    filter_call(refusals[trial->run].timerfd_settime, action);
    assert_descriptor_works(trial->queue, PQ_READY_DUE);

    long before = times_slept();

    ck_assert_int_eq(wait_on(trial->queue, FOR_AN_ITEM, 100 * MILLISECOND),
                     PQ_TIMEOUT);
    trial->sleeps = times_slept() - before;
    return NULL;
}

START_TEST(either_form_suffices)
{
    struct trial trial = {open_queue(pq_backend_at(0)), _i, 0};

    join_thread(start_thread(wait_under_filters, &trial));
    ck_assert_int_gt(trial.sleeps, 0);
    close_queue(trial.queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("old-kernel");

    add_test(suite, either_form_suffices, COUNT_OF(refusals));
    return run_suite(suite);
}

#else

int main(void)
{
    return EXIT_SKIPPED;
}

#endif
