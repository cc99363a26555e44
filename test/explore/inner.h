/* What the machine's parts share. */
#ifndef EXPLORE_INNER_H
#define EXPLORE_INNER_H

#include "machine.h"

/* scheduler.c */

/* The thread that is running, or NO_THREAD between runs. */
extern int running;

/* Accesses that this run may still make. */
extern int64_t fuel;

/* The run's points so far, and the first that the policy need be offered. */
extern size_t points, next_offer;

static inline bool is_racing(void)
{
    return (unsigned)running < MAX_THREADS;
}

/* How deeply each thread is in machine_begin_step. */
extern int step_depths[MAX_THREADS];

void offer(bool can_leap);

static inline void schedule_unless_passed(bool can_leap)
{
    if (!is_racing() || step_depths[running])
        return;
    if (points < next_offer)
        points++;
    else
        offer(can_leap);
}

/* Lets the policy run other threads before the next step. */
static inline void schedule(void)
{
    schedule_unless_passed(false);
}

/* The same, before a step that could tell if the clock had leapt. */
void schedule_with_time(void);

/* Has the policy choose where an access comes: see struct policy. */
int pick_place(int count);

/* See `unordered` in struct program. */
void report_unordered_calls(void);

/*
 * Blocks until a wake on the same word, if there is one, or until the deadline.
 */
void sleep_on(const void *word, uint64_t deadline);

/* Returns how many sleepers it woke. */
int wake_on(const void *word, int count);

uint64_t read_clock(void);

/* Reads it for the program. Where it can leap, that is a step. */
uint64_t show_clock(void);
void advance_clock(uint64_t nanoseconds);

/* memory.c */

#define ARENA_BYTES ((size_t)256 << 20)

extern char *arena;

static inline size_t arena_offset(const void *address)
{
    return (uintptr_t)address - (uintptr_t)arena;
}

void *memory_map(size_t size, size_t alignment);
bool memory_is_mapped(const void *address);
void memory_set_free(void *block, size_t size, const void *code);
/* Fails the run unless some whole lines are free, and the caller knows it. */
void memory_check_unused(const void *memory, size_t size, const void *code);
void memory_set_used(void *block, size_t size);

/* Fills without any check, but so that it can be undone. */
void memory_fill(void *block, size_t size, int byte);

/* Makes the present state the one that memory_undo returns to. */
void memory_keep(void);
void memory_undo(void);

/* Returns to the state before the last memory_keep's run. */
void memory_reset(void);

/* hooks.c */

/* The C library's own, which the machine does not watch. */
void *__real_memcpy(void *to, const void *from, size_t size);
void *__real_memmove(void *to, const void *from, size_t size);
void *__real_memset(void *to, int byte, size_t size);

/* os.c */

void os_keep(void);
void os_undo(void);
void os_reset(void);

/* trace.c */

extern bool tracing;

void print_step(const char *what, const void *address, uint64_t value,
                const void *code);

static inline void trace_step(const char *what, const void *address,
                              uint64_t value, const void *code)
{
    if (__builtin_expect(tracing, false))
        print_step(what, address, value, code);
}

/* The function, file and line of a return address. */
const char *name_code(const void *code);

#endif
