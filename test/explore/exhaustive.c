/*
 * A depth-first search of schedules with a bound on preemptions (Musuvathi and
 * Qadeer, Iterative Context Bounding for Systematic Testing of Multithreaded
 * Programs, 2007). A path has a node for each point that offers a choice within
 * the bound. Choice 0 preempts nobody and is not stale; any other is a turn. A
 * leap of the clock counts as a preemption.
 *
 * Later preemptions are searched first. If a thread's step clashes with nothing
 * that the others did, in any schedule, while it was stopped just after that
 * step, then stopping it just before would only repeat those schedules.
 */
#include "footprint.h"
#include "policies.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_NODES = 1 << 18, MAX_TURNS = 256, MAX_BOUND = MAX_DEPTH / 2 };

/* What a path has used of its bound. */
struct spending {
    int preemptions;
    bool has_free_stale; /* see PREEMPTIONS */
};

struct node {
    struct point point; /* a pick's has no runnable thread */
    size_t log_start;
    int choice;
    int choices;
    struct spending spent; /* before this node */
};

struct turn {
    size_t index; /* of its point */
    int choice;
};

/* A thread that was preempted in this run, and the stretch of log since. */
struct absence {
    int thread; /* NO_THREAD once it is back */
    size_t start, end;
};

static struct {
    struct policy policy;
    int bound;
    struct spending allowance;
    bool prunes;

    /* The plan. A run makes these turns, and adds nodes only after the last. */
    struct turn turns[MAX_TURNS];
    size_t turn_count;
    struct node path[MAX_NODES];
    size_t length;

    /* The run. These two arrays go by the count of earlier preemptions. */
    size_t turns_made;
    struct spending spent;
    struct absence absences[MAX_TURNS];
    struct footprint meanwhile[MAX_BOUND]; /* over all runs from one node */
} search;

static bool is_pick(const struct point *point)
{
    return point->runnable == 0;
}

static bool turn_is_free(const struct point *point, struct spending spent)
{
    return is_pick(point) ? spent.has_free_stale : point->current == NO_THREAD;
}

static int list_moves(const struct point *point, struct move *moves)
{
    int count = 0;

    if (point->current != NO_THREAD)
        moves[count++] = (struct move){.thread = point->current};
    for (int thread = 0; thread < MAX_THREADS; thread++)
        if (thread != point->current && point->runnable >> thread & 1)
            moves[count++] = (struct move){.thread = thread};
    if (point->can_leap)
        moves[count++] = (struct move){point->current, .leap = true};
    return count;
}

static void add_node(const struct point *point, int choices)
{
    if (search.length == MAX_NODES)
        machine_fail("no progress: the threads ran on without end");
    search.path[search.length++] =
        (struct node){*point, log_length, 0, choices, search.spent};
}

static int follow_plan(const struct point *point, int choices)
{
    const struct turn *turn = &search.turns[search.turns_made];

    if (search.turns_made == search.turn_count) {
        if (search.spent.preemptions < search.bound ||
            turn_is_free(point, search.spent))
            add_node(point, choices);
        return 0;
    }
    if (point->index != turn->index)
        return 0;
    if (turn->choice >= choices)
        machine_fail("the schedule does not fit this build");
    search.turns_made++;
    if (!turn_is_free(point, search.spent))
        search.absences[search.spent.preemptions++] =
            (struct absence){point->current, log_length, log_length};
    search.spent.has_free_stale &= !is_pick(point);
    return turn->choice;
}

static void end_absence(int thread)
{
    for (int i = 0; i < search.spent.preemptions; i++) {
        struct absence *absence = &search.absences[i];

        if (absence->thread == thread)
            *absence = (struct absence){NO_THREAD, absence->start, log_length};
    }
}

static struct move choose(struct policy *policy, const struct point *point)
{
    struct move moves[MAX_THREADS + 1];
    struct move move = moves[follow_plan(point, list_moves(point, moves))];

    (void)policy;
    if (!move.leap)
        end_absence(move.thread);
    if (search.turns_made < search.turn_count)
        move.next_offer = search.turns[search.turns_made].index;
    else if (search.spent.preemptions >= search.bound)
        move.next_offer = SIZE_MAX;
    return move;
}

static int pick(struct policy *policy, size_t index, int count)
{
    (void)policy;
    return follow_plan(&(struct point){index, .current = NO_THREAD}, count);
}

static void run_path(struct findings *findings)
{
    search.policy = (struct policy){choose, pick};
    search.turns_made = 0;
    search.spent = search.allowance;
    findings->failure = machine_run(&search.policy);
    findings->schedules++;
    if (!findings->failure)
        return;

    size_t used = (size_t)snprintf(findings->seed, sizeof findings->seed, "p");
    for (size_t i = 0; i < search.turn_count && used < sizeof findings->seed;
         i++)
        used += (size_t)snprintf(findings->seed + used,
                                 sizeof findings->seed - used, "-%zu.%d",
                                 search.turns[i].index, search.turns[i].choice);
}

/* In a run that ended well, every thread came back. */
static void note_footprints(void)
{
    for (int i = 0; i < search.spent.preemptions; i++)
        footprint_add(&search.meanwhile[i], search.absences[i].start,
                      search.absences[i].end);
}

/*
 * Whether the preemptions at the next node stand for those at this one. That is
 * the node which backtracking has just left, or NULL.
 */
static bool is_covered(const struct node *node, const struct node *next)
{
    return search.prunes && next &&
           next->point.current == node->point.current &&
           next->point.runnable == node->point.runnable &&
           !footprint_clashes(&search.meanwhile[node->spent.preemptions],
                              node->log_start, next->log_start);
}

/* Moves a node on to its next choice, and returns false if it has none. */
static bool advance(struct node *node, const struct node *next)
{
    if (node->point.current != NO_THREAD && node->choice == 0 &&
        node->choices > 1) {
        if (!is_covered(node, next))
            search.meanwhile[node->spent.preemptions] = (struct footprint){0};
        else if (node->point.can_leap)
            node->choice = node->choices - 2; /* the leap is the last */
        else
            return false;
    }
    return ++node->choice < node->choices;
}

/* Plans the next path, and returns false if there is none. */
static bool backtrack(void)
{
    for (const struct node *next = NULL; search.length > 0; search.length--) {
        struct node *node = &search.path[search.length - 1];

        search.turn_count -= node->choice != 0;
        if (search.turn_count < MAX_TURNS && advance(node, next)) {
            search.turns[search.turn_count++] =
                (struct turn){node->point.index, node->choice};
            return true;
        }
        next = node;
    }
    return false;
}

static bool search_paths(int depth, uint64_t cost_limit, bool prunes,
                         struct findings *findings)
{
    search.bound = depth < MAX_DEPTH ? depth / 2 : MAX_BOUND;
    search.allowance.has_free_stale = depth % 2;
    search.prunes = prunes;
    search.length = search.turn_count = 0;
    do {
        if (machine_cost() >= cost_limit)
            return false;
        run_path(findings);
        if (findings->failure)
            return false;
        note_footprints();
    } while (backtrack());
    return true;
}

bool search_exhaustively(int depth, uint64_t cost_limit,
                         struct findings *findings)
{
    return search_paths(depth, cost_limit, true, findings);
}

bool search_naively(int depth, struct findings *findings)
{
    return search_paths(depth, UINT64_MAX, false, findings);
}

int search_ever_deeper(int depth, uint64_t cost_limit,
                       struct findings *findings)
{
    search_exhaustively(depth, UINT64_MAX, findings);
    while (!findings->failure && depth < MAX_DEPTH &&
           search_exhaustively(depth + 1, cost_limit, findings))
        depth++;
    return depth;
}

const char *name_depth(int depth)
{
    static char name[16];

    snprintf(name, sizeof name, "%d%s", depth / 2, depth % 2 ? "s" : "");
    return name;
}

void replay_path(const char *path, struct findings *findings)
{
    search.bound = 0;
    search.length = search.turn_count = 0;
    while (*path == '-' && search.turn_count < MAX_TURNS) {
        char *rest;
        size_t index = strtoul(path + 1, &rest, 10);
        unsigned long choice = strtoul(rest + (*rest == '.'), &rest, 10);

        search.turns[search.turn_count++] =
            (struct turn){index, (int)(choice % MAX_CHOICES)};
        path = rest;
    }
    run_path(findings);
}
