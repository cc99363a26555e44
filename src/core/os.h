/*
 * All that the library asks of the operating system. A port replaces os/.
 * Nothing here changes errno or is a cancellation point.
 */
#ifndef PQLF_CORE_OS_H
#define PQLF_CORE_OS_H

#include <pthread.h>

#include "core/atomic.h"

size_t pqlf_os_page_size(void);

/* A word can hold an address from pqlf_os_map, and 16 bits more. */
#define MAPPED_ADDRESS_BITS 48

/*
 * Zeroed pages, or NULL. They are not huge ones, and a leak checker looks in
 * them for pointers. With an alignment, which is a power of two, the size must
 * be whole pages; 0 asks for any page.
 */
void *pqlf_os_map(size_t size, size_t alignment);

/* Resizes a mapping, perhaps moving it. On NULL the old one stands. */
void *pqlf_os_remap(void *pages, size_t old_size, size_t new_size);

/*
 * Makes two mappings of one, with no system call: the first `kept` bytes, and
 * all from the next page boundary on. Returns the size of the second, or 0.
 */
size_t pqlf_os_split(void *pages, size_t size, size_t kept);

/* Takes a whole mapping, with its present size. */
void pqlf_os_unmap(void *pages, size_t size);

/*
 * Gives back the whole pages within a range, but keeps their addresses. Locked
 * pages stay, so nothing may count on what the range holds afterwards.
 */
void pqlf_os_discard(void *memory, size_t size);

/* Advises the kernel for or against huge pages in that range. */
void pqlf_os_use_huge_pages(void *pages, size_t size, bool wanted);

/* A time that never comes. */
#define NEVER UINT64_MAX

static inline uint64_t time_after(uint64_t time, uint64_t delay)
{
    return delay > NEVER - time ? NEVER : time + delay;
}

/* CLOCK_MONOTONIC in nanoseconds. */
uint64_t pqlf_os_now(void);

/* A cheaper clock that moves in steps of some milliseconds, for upkeep only. */
uint64_t pqlf_os_coarse_now(void);

/*
 * Keeps the processor, and off shared memory, for about this long. Returns the
 * time that it took.
 */
uint64_t pqlf_os_spin(uint64_t nanoseconds);

/*
 * Gives up the processor for about this long. A wait for another thread must
 * come to this or to a sleep: spinning, and sched_yield too, would keep out a
 * thread of lower real-time priority for ever.
 */
void pqlf_os_nap(uint64_t nanoseconds);

/* Long enough for another thread to be switched in and end a short step. */
#define SHORT_NAP 20000

/*
 * Sleeps while the low 32 bits of *word equal those of `expected`, until a
 * wake or until the clock reads `deadline`, which may be NEVER. It may also
 * return for no reason.
 */
void pqlf_os_sleep(atomic_word *word, uint64_t expected, uint64_t deadline);

/*
 * Wakes up to `count` sleepers, and returns how many. The word need not exist
 * any more.
 */
int pqlf_os_wake(atomic_word *word, int count);

/* A descriptor to poll, not yet readable, or -1. It has close-on-exec. */
int pqlf_os_ready_open(bool timed);

/*
 * Makes it readable from that time on, and not before, with a new edge. Unless
 * it is timed, the time is 0 or NEVER.
 */
void pqlf_os_ready_set(int fd, bool timed, uint64_t time);

void pqlf_os_ready_close(int fd);

/*
 * Has every thread of the process pass a full fence before it returns. Use it
 * only if pqlf_os_can_fence_all said yes.
 */
void pqlf_os_fence_all(void);
bool pqlf_os_can_fence_all(void);

/* The same if it is quick. Otherwise it does nothing, and returns false. */
bool pqlf_os_try_fence_all(void);

/* An environment variable; NULL if unset, or if the process is privileged. */
const char *pqlf_os_setting(const char *name);

/*
 * The library's one thread-local pointer. It is a pthread key because
 * initial-exec thread-locals can make a late dlopen fail, and dynamic ones
 * abort when malloc does.
 *
 * Setup may be repeated, after a failure too, and must have succeeded before a
 * get or a set. A thread that ends with a pointer set passes it to at_exit, and
 * the child of a fork calls after_fork, perhaps more than once.
 */
struct os_thread_hooks {
    void (*at_exit)(void *pointer);
    void (*after_fork)(void);
};

bool pqlf_os_local_setup(const struct os_thread_hooks *hooks);
bool pqlf_os_local_set(void *pointer);
void *pqlf_os_local_get(void);

/* The thread pointer: never 0, and no other live thread's. */
static inline uint64_t os_thread_address(void)
{
    uintptr_t address;

#if GENERIC
    address = (uintptr_t)pthread_self();
#elif defined(__x86_64__)
    __asm__("mov %%fs:0, %0" : "=r"(address));
#elif defined(__i386__)
    __asm__("mov %%gs:0, %0" : "=r"(address));
#elif defined(__aarch64__)
    __asm__("mrs %0, tpidr_el0" : "=r"(address));
#elif defined(__powerpc64__)
    __asm__("mr %0, 13" : "=r"(address));
#elif defined(__riscv)
    __asm__("mv %0, tp" : "=r"(address));
#elif defined(__arm__) || defined(__s390x__)
    address = (uintptr_t)__builtin_thread_pointer();
#else
    address = (uintptr_t)pthread_self();
#endif
    return EXPLORING ? pqlf_explorer_thread_address() : address;
}

#endif
