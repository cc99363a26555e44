/*
 * What each thread has seen of the others. A thread's run is cut into epochs,
 * at each point where it might tell another thread how far it has come.
 */
#ifndef EXPLORE_VIEWS_H
#define EXPLORE_VIEWS_H

#include "machine.h"

/*
 * An epoch for each thread. Epochs count in steps of EPOCH, with the bits below
 * it set, so that a record of an access can keep its bytes there.
 */
typedef int32_t vector_clock __attribute__((vector_size(4 * MAX_THREADS)));

enum { EPOCH = 256 };

struct view {
    /* What happens before, in the sense of C11. Races are judged by this. */
    vector_clock ordered;
    /*
     * That, and what the system has shown the thread: by its fences, its
     * descriptors or the passing of time. No access goes behind a store here.
     */
    vector_clock visible;
    /* What would be ordered as well if threads synchronised between calls. */
    vector_clock returned;
    /* What must come first in the order of seq_cst accesses, and maybe more. */
    vector_clock preceding;
};

extern struct view views[MAX_THREADS];

/* What has had some effect on each thread, even through relaxed accesses. */
extern vector_clock rumours[MAX_THREADS];

/*
 * Whether a seq_cst load may yet come before a write that has been run. That
 * ends with the first ordering that `preceding` does not record.
 */
extern bool may_reverse_seq_cst;

static inline bool any_lane(vector_clock lanes)
{
    typedef int64_t halves __attribute__((vector_size(sizeof lanes)));

    return (((halves)lanes)[0] | ((halves)lanes)[1]) != 0;
}

static inline void clock_join(vector_clock *clock, vector_clock other)
{
    vector_clock later = other > *clock;

    *clock = (other & later) | (*clock & ~later);
}

static inline void view_join(struct view *view, const struct view *other)
{
    clock_join(&view->ordered, other->ordered);
    clock_join(&view->visible, other->visible);
    clock_join(&view->returned, other->returned);
    clock_join(&view->preceding, other->preceding);
}

/* Follows each copy that is made of the thread's view. */
static inline void end_epoch(int thread)
{
    static const vector_clock steps[MAX_THREADS] = {
        {EPOCH}, {0, EPOCH}, {0, 0, EPOCH}, {0, 0, 0, EPOCH}};

    views[thread].ordered += steps[thread];
    views[thread].visible += steps[thread];
    views[thread].preceding += steps[thread];
}

/* Threads start by seeing all that was prepared, and nothing of each other. */
void views_reset(void);

/* The rest concern the running thread, and do nothing on MAIN_THREAD. */

/*
 * The asymmetric barrier. Of a light fence and a heavy one, the later sees what
 * the earlier had seen. Two light ones give each other nothing.
 */
void views_fence_lightly(void);
void views_fence_heavily(void);

/* A call that the kernel serves under a lock, of which `lock` is the view. */
void views_pass_through(vector_clock *lock);

void views_end_call(void);
void views_begin_call(void);

/* Every store so far becomes visible to every thread. */
void views_settle(void);

#endif
