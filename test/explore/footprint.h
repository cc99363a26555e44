/*
 * The shared words that each step of a run touched. Two steps that have no word
 * in common, or only read it, could have come in either order.
 */
#ifndef EXPLORE_FOOTPRINT_H
#define EXPLORE_FOOTPRINT_H

#include "fiber.h"
#include "inner.h"

enum { FOOTPRINT_BITS = 2048, LOG_ROOM = 1 << 20 };

/* Sets of hashed addresses. A collision only makes two steps seem to clash. */
struct footprint {
    uint64_t touched[FOOTPRINT_BITS / 64];
    uint64_t written[FOOTPRINT_BITS / 64];
    bool everything;
};

extern uint16_t log_entries[LOG_ROOM]; /* twice a bit, plus 1 for a write */
extern size_t log_length;

static inline void log_entry(unsigned entry)
{
    if (log_length < LOG_ROOM)
        log_entries[log_length++] = (uint16_t)entry;
}

static inline void log_touch(const void *word, bool write)
{
    /* A number for the address that is the same in every process. */
    uint64_t steady =
        arena_offset(word) < ARENA_BYTES
            ? arena_offset(word)
            : (uintptr_t)word - (uintptr_t)fiber_stacks + ARENA_BYTES;
    uint64_t place = (steady * 0x9e3779b97f4a7c15u >> 40) % FOOTPRINT_BITS;

    log_entry(2 * (unsigned)place + write);
}

/* Notes a step that clashes with every other. */
void log_touch_everything(void);

/*
 * Notes a step that clashes with any later preemption: the start of a call, or
 * a wake that lets another thread run.
 */
void log_landmark(void);

/* Notes that another thread takes over. */
void log_handover(void);

/*
 * These take a stretch of the log, from `start` up to `end`. The first skips to
 * the first handover in it.
 */
void footprint_add(struct footprint *footprint, size_t start, size_t end);
bool footprint_clashes(const struct footprint *footprint, size_t start,
                       size_t end);

#endif
