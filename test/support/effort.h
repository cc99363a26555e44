/*
 * How hard the tests try. PQLF_EFFORT is a percentage of the usual: sanitized
 * and emulated runs lower it, and a soak raises it.
 */
#ifndef TEST_EFFORT_H
#define TEST_EFFORT_H

#include <stdlib.h>

static inline size_t effort_percent(void)
{
    const char *text = getenv("PQLF_EFFORT");
    size_t percent = text ? strtoul(text, NULL, 10) : 0;
    return percent ? percent : 100;
}

/* A count of calls, rounds or seeds, scaled. It is at least 1. */
static inline size_t effort(size_t usual)
{
    size_t scaled = usual * effort_percent() / 100;
    return scaled ? scaled : 1;
}

/* The same, but never over `times` the usual. */
static inline size_t effort_up_to(size_t usual, size_t times)
{
    return effort(usual) < usual * times ? effort(usual) : usual * times;
}

#endif
