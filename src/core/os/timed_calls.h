/*
 * The system calls that take a time. They use the kernel's types, since libc's
 * time_t may have either width on a 32-bit system. There, each call has a form
 * with 64-bit seconds, which Linux before 5.1 lacks and old sandboxes forbid,
 * and an old form, which a newer kernel may be built without.
 */
#ifndef PQLF_CORE_OS_TIMED_CALLS_H
#define PQLF_CORE_OS_TIMED_CALLS_H

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "core/os.h"

/* On a 32-bit system, musl gives the old form this name. */
#if !defined(SYS_timerfd_settime) && defined(SYS_timerfd_settime32)
#define SYS_timerfd_settime SYS_timerfd_settime32
#endif

#define NANOSECONDS_PER_SECOND 1000000000u

/* The old form, which on a 64-bit system is the only one. */
struct long_time {
    long seconds;
    long nanoseconds;
};

struct time64 {
    uint64_t seconds;
    uint64_t nanoseconds;
};

static inline struct time64 time64_of(uint64_t time)
{
    return (struct time64){time / NANOSECONDS_PER_SECOND,
                           time % NANOSECONDS_PER_SECOND};
}

static inline struct long_time long_time_of(uint64_t time)
{
    struct time64 whole = time64_of(time);

    return (struct long_time){(long)min_word(whole.seconds, LONG_MAX),
                              (long)whole.nanoseconds};
}

static inline bool was_taken(long result)
{
    return result != -1 || (errno != ENOSYS && errno != EPERM);
}

/* On the low half of the word. A wake's deadline is NEVER. */
static inline long call_futex(atomic_word *word, int operation, uint32_t value,
                              uint64_t deadline)
{
    uint32_t *half =
        (uint32_t *)word + (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);

#ifdef SYS_futex_time64
    struct time64 until64 = time64_of(deadline);
    long result = syscall(SYS_futex_time64, half, operation, value,
                          deadline == NEVER ? NULL : &until64, NULL,
                          FUTEX_BITSET_MATCH_ANY);

    if (was_taken(result))
        return result;
#endif
    struct long_time until = long_time_of(deadline);

    return syscall(SYS_futex, half, operation, value,
                   deadline == NEVER ? NULL : &until, NULL,
                   FUTEX_BITSET_MATCH_ANY);
}

/* Sets a timerfd to fire once, at that time. To the kernel, 0 is never. */
static inline void call_timerfd_settime(int fd, uint64_t time)
{
#ifdef SYS_timerfd_settime64
    struct time64 repeat_and_first64[] = {{0, 0}, time64_of(time)};

    if (was_taken(syscall(SYS_timerfd_settime64, fd, TFD_TIMER_ABSTIME,
                          repeat_and_first64, NULL)))
        return;
#endif
    struct long_time repeat_and_first[] = {{0, 0}, long_time_of(time)};

    syscall(SYS_timerfd_settime, fd, TFD_TIMER_ABSTIME, repeat_and_first, NULL);
}

#endif
