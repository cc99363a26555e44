#include "views.h"

#include "inner.h"

struct view views[MAX_THREADS];
vector_clock rumours[MAX_THREADS];
bool may_reverse_seq_cst;

/* What the threads had seen at their last fences, and as their calls ended. */
static vector_clock at_light_fences, at_heavy_fences, at_returns;

void views_reset(void)
{
    vector_clock none = (vector_clock){0} + (EPOCH - 1);

    for (int thread = 0; thread < MAX_THREADS; thread++) {
        views[thread] = (struct view){none, none, none, none};
        rumours[thread] = none;
        end_epoch(thread);
    }
    at_light_fences = at_heavy_fences = at_returns = none;
    may_reverse_seq_cst = true;
}

static void tell_and_learn(vector_clock *told, vector_clock learnt)
{
    if (!is_racing())
        return;
    clock_join(told, views[running].visible);
    clock_join(&views[running].visible, learnt);
    end_epoch(running);
}

void views_fence_lightly(void)
{
    tell_and_learn(&at_light_fences, at_heavy_fences);
}

void views_fence_heavily(void)
{
    vector_clock fences = at_light_fences;

    clock_join(&fences, at_heavy_fences);
    tell_and_learn(&at_heavy_fences, fences);
    may_reverse_seq_cst = false;
}

void views_pass_through(vector_clock *lock)
{
    tell_and_learn(lock, *lock);
    may_reverse_seq_cst = false;
}

void views_end_call(void)
{
    tell_and_learn(&at_returns, (vector_clock){0});
}

void views_begin_call(void)
{
    if (is_racing())
        clock_join(&views[running].returned, at_returns);
}

void views_settle(void)
{
    vector_clock all = {0};

    for (int thread = 0; thread < MAX_THREADS; thread++)
        clock_join(&all, views[thread].visible);
    for (int thread = 0; thread < MAX_THREADS; thread++) {
        views[thread].visible = all;
        end_epoch(thread);
    }
    may_reverse_seq_cst = false;
}
