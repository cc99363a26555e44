/*
 * A simulated machine that runs the library's own code, one step at a time, in
 * an order that a policy chooses.
 *
 * The library is compiled with -fsanitize=thread but linked with hooks.c in
 * place of that sanitizer, so the machine sees every access. Each atomic one is
 * a scheduling point, and may be as stale as C11 allows (stores.h). A run fails
 * on a data race, a use of freed memory, a crash, a deadlock or a livelock, and
 * all memory is then put back as it was.
 */
#ifndef EXPLORE_MACHINE_H
#define EXPLORE_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* MAIN_THREAD runs alone, before the others and after them. */
enum { MAX_THREADS = 4, MAIN_THREAD = MAX_THREADS, NO_THREAD = -1 };

struct program {
    int threads;
    void (*prepare)(void *context); /* once; every run starts from its end */
    void (*work)(void *context, int thread);
    void (*finish)(void *context);
    void *context;
    void (*begin)(void *context); /* each run, if set; it makes no call */
    /*
     * If this is 0, time passes for sleepers only when all are asleep.
     * Otherwise, at any step, a sleep with under a second left may run out; and
     * before any step that could tell, the clock may leap by this many ns.
     */
    uint64_t leap;
    /*
     * If set, it is told when all threads are asleep or have ended, and when
     * the next will wake. It makes no call.
     */
    void (*idle)(void *context, uint64_t now, uint64_t until);
    /*
     * If set, it is told when an access overlooks a store of a call that had
     * returned before its own began: see machine_between_calls. Threads that
     * synchronised between their calls could not have had this run, so the
     * calls so far must be judged as if they all overlapped. It makes no call.
     */
    void (*unordered)(void *context);
};

/*
 * A moment at which another thread could take over. A wake that could reach any
 * of several sleepers is a point too, with those as its runnable threads.
 */
struct point {
    size_t index;      /* counts from 0 in each run */
    int current;       /* NO_THREAD if the last one to run cannot go on */
    unsigned runnable; /* a bit for each thread; never 0 */
    bool can_leap;
};

struct move {
    int thread;
    bool suspend; /* the current thread is, until all the others have ended */
    bool leap;    /* the clock does, and the same step is offered again */
    /* Before the point of this index, a thread that can go on does, unasked. */
    size_t next_offer;
};

enum { MAX_CHOICES = 8 };

struct policy {
    struct move (*choose)(struct policy *policy, const struct point *point);
    /*
     * For a point at which an access may be stale. Returns which of `count`
     * places in its word's history it takes, where 0 is the newest. If this is
     * NULL, nothing is ever stale.
     */
    int (*pick)(struct policy *policy, size_t index, int count);
};

/* These return NULL, or what went wrong. One program is loaded at a time. */
const char *machine_load(const struct program *loaded);
const char *machine_run(struct policy *chosen);
void machine_unload(void);

/* Makes every later run print its steps, unless PQLF_NO_TRACE is set. */
void machine_trace(void);

/* Accesses made so far by all runs: a repeatable measure of cost. */
uint64_t machine_cost(void);

/* For the program's own use. */

/* A scheduling point, to go before each call. It orders no access. */
void machine_between_calls(void);

/*
 * What the caller does between these two is one step, if it does not sleep, and
 * none of it is stale.
 */
void machine_begin_step(void);
void machine_end_step(void);

/*
 * Names a cache line that no other thread touches, or none with NULL. The
 * thread's loads and stores there are then no steps, and have no history.
 */
void machine_set_unshared_line(int thread, const void *word);

/* Lets MAIN_THREAD stand in for another thread, to make its first call. */
void machine_act_as(int thread);

/* To the library, the thread ends and a new one begins. */
void machine_renew_thread(void);

/* Moves the clock of pqlf_os_coarse_now, and no other. */
void machine_pass_coarse_time(uint64_t nanoseconds);

/* From now on the system will not fence other threads. */
void machine_deny_fences(void);

/* The nanoseconds that the caller has spent spinning on purpose. */
uint64_t machine_time_spun(void);

/* The bytes that the library has allocated, retired nodes included. */
size_t machine_bytes_held(void);

/* A descriptor of pq_ready_fd. Each setting gives one edge, at its time. */
struct descriptor_state {
    uint64_t readable_from; /* UINT64_MAX for never */
    uint64_t settings;      /* so far */
};

/* A step that looks at a descriptor, and does not wait. */
struct descriptor_state machine_poll(int fd);

int machine_descriptors_open(void);

_Noreturn void machine_fail(const char *format, ...)
    __attribute__((format(printf, 1, 2)));

#endif
