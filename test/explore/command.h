/*
 * What `explore` does with an argument:
 *
 *   BACKEND/SCENARIO/SCHEDULE  replays a failure, step by step
 *   BACKEND/SCENARIO/b2        searches to two preemptions
 *   BACKEND/SCENARIO/b2s       the same, with a stale access besides
 *   BACKEND/SCENARIO           searches in every way, as hard as a soak would
 */
#ifndef EXPLORE_COMMAND_H
#define EXPLORE_COMMAND_H

/* Returns the status for main, which is 1 if a run failed. */
int run_command(char *argument);

#endif
