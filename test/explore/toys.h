/* Tiny programs with known faults, compiled as the library is, to test on. */
#ifndef EXPLORE_TOYS_H
#define EXPLORE_TOYS_H

#include "machine.h"

/* What the threads of the last run read, packed into one number. */
uint64_t toy_outcome(void);

void toy_prepare(void *context);

/* For these, the context points to a bool: whether to be correct. */
void toy_count(void *context, int thread);
void toy_publish(void *context, int thread);
void toy_flag_then_look(void *context, int thread);
void toy_free(void *context, int thread);
void toy_wake(void *context, int thread);
void toy_wake_one(void *context, int thread);
void toy_time_out(void *context, int thread);

/* Random atomic steps. The context points to the seed. */
void toy_at_random(void *context, int thread);

/* Thread 0 raises a flag and thread 1 looks, both relaxed. True if it is up. */
bool toy_raise_or_look(int thread);

#endif
