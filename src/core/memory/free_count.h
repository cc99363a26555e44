/*
 * The records by which segments are listed. A late pop may read one, so they
 * outlive their segments: each passes to a later one, and is never unmapped.
 */
#ifndef PQLF_CORE_MEMORY_FREE_COUNT_H
#define PQLF_CORE_MEMORY_FREE_COUNT_H

#include "core/stack.h"

/* A segment's count of free blocks. segment.c explains the fields. */
struct free_count {
    alignas(CACHE_LINE) struct stack_node node;
    atomic_word blocks_and_listed;
    /* The period after that of the last give, or 0 if a purge came since. */
    atomic_word quiet_from;
    struct segment *segment;
    uint32_t number; /* constant */

    /* Owner only. Takes go lowest first, so they touch only so many blocks. */
    uint64_t watched_from; /* a period */
    size_t most_lately;    /* the most blocks in use since then */
    size_t most_resident;  /* and since the last purge */
};

/* NULL if memory has run out. */
struct free_count *pqlf_count_new(void);
void pqlf_count_recycle(struct free_count *free_count);

static inline void push_count(struct stack *list, struct free_count *free_count)
{
    stack_push(list, &free_count->node, free_count->number);
}

/* NULL if the list is empty. */
struct free_count *pqlf_count_pop(struct stack *list);

/* For tests: see pqlf_wrap_counters_after. */
void pqlf_count_restart_counters(void);

#endif
