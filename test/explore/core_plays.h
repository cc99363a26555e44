/*
 * Races on the core's parts alone. Under a queue, its own accesses order so
 * much that a missing order in the core would seldom show.
 */
#ifndef EXPLORE_CORE_PLAYS_H
#define EXPLORE_CORE_PLAYS_H

#include "machine.h"

struct core_play {
    const char *name;
    struct program program;
};

enum { CORE_PLAYS = 8 };

extern const struct core_play core_plays[CORE_PLAYS];

#endif
