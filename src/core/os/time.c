/* Clocks, spins and sleeps, on Linux. */
#include "core/os.h"

#include <time.h>

#include "keep_errno.h"
#include "timed_calls.h"

/* Null unless the program, or the library itself, has ThreadSanitizer. */
__attribute__((weak, visibility("default"))) void __tsan_acquire(void *address);

#define LONGEST_SANITIZED_SLEEP 20000000

/* No cpu_relax takes more nanoseconds than this. */
#define LONGEST_RELAX 128

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now = {0};

    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NANOSECONDS_PER_SECOND +
           (uint64_t)now.tv_nsec;
}

uint64_t pqlf_os_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

uint64_t pqlf_os_coarse_now(void)
{
    return read_clock(CLOCK_MONOTONIC_COARSE);
}

uint64_t pqlf_os_spin(uint64_t nanoseconds)
{
    uint64_t start = pqlf_os_now();
    uint64_t spent = 0;

    /* Reading the clock is work, which slows a thread that shares the core. */
    for (; spent < nanoseconds; spent = pqlf_os_now() - start)
        for (uint64_t i = 0; i <= (nanoseconds - spent) / LONGEST_RELAX; i++)
            cpu_relax();
    return spent;
}

void pqlf_os_nap(uint64_t nanoseconds)
{
    atomic_word never_woken = 0;

    /* Unlike nanosleep, a futex wait is no cancellation point. */
    pqlf_os_sleep(&never_woken, 0, pqlf_os_now() + nanoseconds);
}

void pqlf_os_sleep(atomic_word *word, uint64_t expected, uint64_t deadline)
{
    KEEP_ERRNO;
    /*
     * ThreadSanitizer holds a signal's handler back until the thread calls a
     * function that it intercepts. Reading the clock is one; a futex is not.
     */
    if (unlikely(__tsan_acquire))
        deadline = min_word(deadline, pqlf_os_now() + LONGEST_SANITIZED_SLEEP);

    /* Only the bitset form takes an absolute time on CLOCK_MONOTONIC. */
    call_futex(word, FUTEX_WAIT_BITSET_PRIVATE, (uint32_t)expected, deadline);
}

int pqlf_os_wake(atomic_word *word, int count)
{
    KEEP_ERRNO;
    long woken = call_futex(word, FUTEX_WAKE_PRIVATE, (uint32_t)count, NEVER);

    return woken > 0 ? (int)woken : 0;
}
