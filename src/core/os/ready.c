/*
 * Descriptors for event loops, on Linux. These are raw system calls because
 * libc's read, write and close are cancellation points.
 */
#include "core/os.h"

#include <sys/eventfd.h>

#include "keep_errno.h"
#include "timed_calls.h"

int pqlf_os_ready_open(bool timed)
{
    KEEP_ERRNO;

    return (int)(timed ? syscall(SYS_timerfd_create, CLOCK_MONOTONIC,
                                 TFD_CLOEXEC | TFD_NONBLOCK)
                       : syscall(SYS_eventfd2, 0, EFD_CLOEXEC | EFD_NONBLOCK));
}

void pqlf_os_ready_set(int fd, bool timed, uint64_t time)
{
    KEEP_ERRNO;
    uint64_t count = 1;

    if (timed)
        call_timerfd_settime(fd, time == NEVER ? 0 : max_word(time, 1));
    else
        syscall(time == NEVER ? SYS_read : SYS_write, fd, &count, sizeof count);
}

void pqlf_os_ready_close(int fd)
{
    KEEP_ERRNO;
    syscall(SYS_close, fd);
}
