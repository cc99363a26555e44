/*
 * The record of every line that a run has touched, and the checks on it that
 * each access passes. Most of a search's time goes here, so they are inline.
 * memory.c owns the data.
 */
#ifndef EXPLORE_SHADOW_H
#define EXPLORE_SHADOW_H

#include "fiber.h"
#include "inner.h"
#include "views.h"

#include "core/compiler.h"

enum { LINE = 64, WORD = 8, TABLE_SLOTS = 1 << 19 };

enum access { PLAIN_READ, PLAIN_WRITE, ATOMIC_READ, ATOMIC_WRITE, ACCESSES };

/* What is known of one word. */
struct shadow {
    /* Each thread's last access of each kind: its epoch, and the bytes. */
    vector_clock last[ACCESSES];
    vector_clock preceding; /* of its seq_cst accesses: see struct view */
    /* See stores.h. It is NULL if no atomic write has come since a plain one.
     */
    struct store *newest;
    uint8_t stale_in_a_row[MAX_THREADS];
};

struct saved_line {
    char *address;
    uint64_t written; /* a bit for each byte */
    char bytes[LINE];
};

struct line {
    unsigned shadows_in_use; /* a bit for each */
    bool has_a_past;         /* it is on a stack, or was mapped in this run */
    struct line **slot;
    struct saved_line saved;
    struct shadow shadows[LINE / WORD];
};

extern struct line *line_table[TABLE_SLOTS];

extern uint8_t freed_words[ARENA_BYTES / LINE]; /* a bit for each */

/*
 * A thread's plain accesses to its own stack are many and seldom matter. Until
 * a run has a line on that stack, each write only leaves a stamp: the number of
 * the run, and below that the epoch.
 */
extern bool stack_has_lines[FIBERS + 1];
extern uint64_t stack_stamps[sizeof fiber_stacks / WORD];
extern uint64_t stamp_of_the_run;

/* The slow paths of what follows. */
struct line *shadow_find_line(char *address);
void shadow_recall_write(struct shadow *shadow, const void *word);
void shadow_check_bytes(const struct shadow *shadow, int bytes,
                        enum access kind, const void *code);
_Noreturn void shadow_refuse(const void *code);

static ALWAYS_INLINE size_t first_slot(const char *address)
{
    return (uintptr_t)address / LINE % TABLE_SLOTS;
}

static ALWAYS_INLINE struct line *line_of(const void *inside)
{
    char *address = (char *)((uintptr_t)inside / LINE * LINE);
    struct line *line = line_table[first_slot(address)];

    return likely(line && line->saved.address == address)
               ? line
               : shadow_find_line(address);
}

static ALWAYS_INLINE struct shadow *shadow_of(struct line *line,
                                              const void *inside)
{
    size_t index = (uintptr_t)inside % LINE / WORD;
    struct shadow *shadow = &line->shadows[index];

    if (!(line->shadows_in_use >> index & 1)) {
        line->shadows_in_use |= 1u << index;
        for (int kind = 0; kind < ACCESSES; kind++)
            shadow->last[kind] = (vector_clock){0};
        shadow->preceding = (vector_clock){0};
        shadow->newest = NULL;
        if (unlikely(line->has_a_past))
            shadow_recall_write(shadow, inside);
    }
    return shadow;
}

/* Prepares to undo a write. */
static ALWAYS_INLINE void save(struct line *line, uint64_t bytes)
{
    struct bytes {
        char all[LINE];
    } __attribute__((may_alias));

    if (!line->saved.written)
        *(struct bytes *)line->saved.bytes =
            *(struct bytes *)line->saved.address;
    line->saved.written |= bytes;
}

static ALWAYS_INLINE bool is_a_write(enum access kind)
{
    return kind == PLAIN_WRITE || kind == ATOMIC_WRITE;
}

static ALWAYS_INLINE bool conflicts(enum access kind, enum access other)
{
    return (is_a_write(kind) || is_a_write(other)) &&
           (kind < ATOMIC_READ || other < ATOMIC_READ);
}

static ALWAYS_INLINE void check_race(struct shadow *shadow, int bytes,
                                     enum access kind, const void *code)
{
    int thread = running;
    vector_clock unordered = {0};

#pragma GCC unroll 4
    for (enum access other = 0; other < ACCESSES; other++)
        if (conflicts(kind, other))
            unordered |= shadow->last[other] > views[thread].ordered;
    if (unlikely(any_lane(unordered)))
        shadow_check_bytes(shadow, bytes, kind, code);

    int32_t epoch = views[thread].ordered[thread];
    int32_t last = shadow->last[kind][thread];

    shadow->last[kind][thread] =
        bytes | ((last | (EPOCH - 1)) == epoch ? last : epoch - (EPOCH - 1));
    /* Every access to come either sees this write, or races with it. */
    if (kind == PLAIN_WRITE)
        shadow->newest = NULL;
}

static ALWAYS_INLINE bool is_freed(const void *address)
{
    size_t offset = arena_offset(address);

    return offset < ARENA_BYTES &&
           freed_words[offset / LINE] >> offset / WORD % 8 & 1;
}

/*
 * Begins an access within one word. Returns the word's shadow, for the check
 * for a race, or NULL on MAIN_THREAD.
 */
static ALWAYS_INLINE struct shadow *touch(const void *address, size_t size,
                                          enum access kind, const void *code)
{
    if (unlikely(--fuel < 0 || is_freed(address)))
        shadow_refuse(code);
    if (running == MAIN_THREAD && !is_a_write(kind))
        return NULL;

    struct line *line = line_of(address);

    if (is_a_write(kind))
        save(line, ((UINT64_C(1) << size) - 1) << (uintptr_t)address % LINE);
    return running == MAIN_THREAD ? NULL : shadow_of(line, address);
}

/* Returns whether a stamp is all that the access needs. */
static ALWAYS_INLINE bool stamp_own_stack(const void *address, enum access kind)
{
    if (fiber_owning(address) != running || stack_has_lines[running])
        return false;
    if (is_a_write(kind) && running != MAIN_THREAD)
        stack_stamps[((uintptr_t)address - (uintptr_t)fiber_stacks) / WORD] =
            stamp_of_the_run + (uint32_t)views[running].ordered[running];
    return true;
}

/* The rest of an access within one word, if it is no step. */
static ALWAYS_INLINE void access_word(const void *address, size_t size,
                                      enum access kind, const void *code)
{
    struct shadow *shadow = touch(address, size, kind, code);

    if (shadow)
        check_race(shadow, ((1 << size) - 1) << (uintptr_t)address % WORD, kind,
                   code);
}

#endif
