/* Threads, semaphores and limits. A call that goes wrong fails the test. */
#ifndef TEST_SYSTEM_H
#define TEST_SYSTEM_H

#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <sys/resource.h>

#define KIB 1024L
#define MIB (1024 * KIB)

/* start_thread gives a small stack, so that a test can have many threads. */
pthread_t start_thread(void *(*run)(void *), void *argument);
pthread_t start_thread_on(size_t stack_bytes, void *(*run)(void *),
                          void *argument);
void join_thread(pthread_t thread);

/* Calls sem_wait, and again if a signal interrupts it. */
void await(sem_t *semaphore);

/* The calling thread's nanoseconds on a processor, and its sleeps, so far. */
uint64_t processor_time(void);
long times_slept(void);

/* Sets the soft RLIMIT_AS, as far as the hard limit allows. */
void limit_address_space(rlim_t bytes);

/* A size from /proc/self/status, in bytes: "VmRSS", "VmHWM" or "VmSize". */
long process_bytes(const char *name);

#endif
