#include "pause.h"

#include "../support/assertions.h"

static size_t steps_left;
static bool in_call;
static bool paused;

void pause_count_steps(bool counting)
{
    in_call = counting;
}

static struct move choose(struct policy *policy, const struct point *point)
{
    (void)policy;
    if (in_call && !paused && steps_left-- == 0)
        paused = true;

    int thread = paused ? OTHER : PAUSED;

    return (struct move){.thread =
                             point->runnable & 1u << thread ? thread : !thread};
}

bool run_with_pause(const struct program *program, size_t steps)
{
    steps_left = steps;
    paused = false;

    const char *failure = machine_load(program);

    if (!failure)
        failure = machine_run(&(struct policy){.choose = choose});
    ck_assert_msg(!failure, "%s", failure);
    machine_unload();
    return paused;
}
