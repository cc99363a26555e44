/*
 * Random schedules. A thread runs for a burst whose length is as likely to be
 * near 1 as near 500, since some faults need a close race and others a thread
 * that comes back very late. A run's accesses are stale never, seldom, often or
 * whenever they can be.
 */
#include "policies.h"

#include "../support/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct bursts {
    struct policy policy;
    uint64_t random;
    uint64_t scales;  /* bursts are shorter than 2^scales */
    size_t burst_end; /* the index of a point */
    uint64_t stale_eighths;
    int target; /* or NO_THREAD */
    size_t target_points_left;
    bool target_leads;
};

static int any_of(unsigned threads, uint64_t *random)
{
    for (uint64_t skip = random_below(random, __builtin_popcount(threads));
         skip > 0; skip--)
        threads &= threads - 1;
    return __builtin_ctz(threads);
}

static struct move next_move(struct policy *policy, const struct point *point)
{
    struct bursts *bursts = (struct bursts *)policy;
    uint64_t *random = &bursts->random;

    if (bursts->target != NO_THREAD) {
        if (point->current == bursts->target &&
            bursts->target_points_left-- == 0) {
            bursts->target = NO_THREAD;
            bursts->target_leads = false;
            return (struct move){.suspend = true};
        }
        if (bursts->target_leads && point->runnable >> bursts->target & 1)
            return (struct move){.thread = bursts->target};
    }

    struct move move = {.thread = point->current};

    if (point->current == NO_THREAD || point->index >= bursts->burst_end) {
        bursts->burst_end =
            point->index + 1 +
            random_below(random, 2u << random_below(random, bursts->scales));
        move.leap = point->can_leap && random_below(random, 8) == 0;
        if (!move.leap)
            move.thread = any_of(point->runnable, random);
    }
    /* A target's points have to be counted. */
    if (move.thread != bursts->target && !bursts->target_leads)
        move.next_offer = bursts->burst_end;
    return move;
}

static int pick(struct policy *policy, size_t index, int count)
{
    struct bursts *bursts = (struct bursts *)policy;

    (void)index;
    if (random_below(&bursts->random, 8) >= bursts->stale_eighths)
        return 0;
    return 1 + (int)random_below(&bursts->random, (uint64_t)count - 1);
}

static bool run_bursts(int target, size_t point, uint64_t seed,
                       struct findings *findings)
{
    static const uint64_t stale_eighths[] = {0, 1, 4, 8};
    struct bursts bursts = {
        .policy = {next_move, pick},
        .random = seed + ((uint64_t)point << 32),
        .target = target,
        .target_points_left = point,
        .target_leads = target != NO_THREAD && seed == 0,
    };

    bursts.scales = 3 + random_below(&bursts.random, 8);
    if (!bursts.target_leads)
        bursts.stale_eighths = stale_eighths[random_below(&bursts.random, 4)];
    findings->failure = machine_run(&bursts.policy);
    findings->schedules++;
    return bursts.target == NO_THREAD;
}

void run_from_seed(uint64_t seed, struct findings *findings)
{
    run_bursts(NO_THREAD, 0, seed, findings);
    if (findings->failure)
        snprintf(findings->seed, sizeof findings->seed, "s%" PRIu64, seed);
}

bool run_with_suspension(int target, size_t point, uint64_t seed,
                         struct findings *findings)
{
    bool was_suspended = run_bursts(target, point, seed, findings);

    if (findings->failure)
        snprintf(findings->seed, sizeof findings->seed, "f%" PRIu64 ".%d.%zu",
                 seed, target, point);
    return was_suspended;
}

void replay(const char *seed, struct findings *findings)
{
    uint64_t numbers[3] = {0};
    char *rest = (char *)seed;

    for (size_t i = 0; i < 3 && *rest; i++)
        numbers[i] = strtoull(rest + 1, &rest, 10);
    if (seed[0] == 'p')
        replay_path(seed + 1, findings);
    else if (seed[0] == 's')
        run_from_seed(numbers[0], findings);
    else if (seed[0] == 'f')
        run_with_suspension((int)(numbers[1] % MAX_THREADS), numbers[2],
                            numbers[0], findings);
    else
        findings->failure = "a seed begins with p, s or f";
}
