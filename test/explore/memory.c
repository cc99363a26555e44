/*
 * The machine's memory: an arena for the library's mappings, which of it is
 * free, and the lines of shadow.h, by which each run is undone.
 */
#include "footprint.h"
#include "shadow.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { MAX_LINES = 1 << 17, MAX_MAPPINGS = 1 << 12 };

static struct line lines[MAX_LINES];
static size_t line_count;
struct line *line_table[TABLE_SLOTS];

char *arena;
static size_t arena_used;
uint8_t freed_words[ARENA_BYTES / LINE];

/* Those of the racing threads. Each counts as a write of all its bytes. */
static struct mapping {
    size_t start;
    int thread;
    int32_t epoch;
} mappings[MAX_MAPPINGS];
static size_t mapping_count;

bool stack_has_lines[FIBERS + 1];
uint64_t stack_stamps[sizeof fiber_stacks / WORD];
uint64_t stamp_of_the_run;

static struct {
    size_t arena_used;
    uint8_t freed[ARENA_BYTES / LINE];
    struct saved_line lines[MAX_LINES]; /* as they were before that */
    size_t line_count;
} kept;

bool memory_is_mapped(const void *address)
{
    return arena_offset(address) < arena_used;
}

static struct line **slot_of(const char *address)
{
    for (size_t place = first_slot(address);; place++) {
        struct line **slot = &line_table[place % TABLE_SLOTS];
        if (!*slot || (*slot)->saved.address == address)
            return slot;
    }
}

struct line *shadow_find_line(char *address)
{
    struct line **slot = slot_of(address);

    if (*slot)
        return *slot;
    if (line_count == MAX_LINES)
        machine_fail("the run touched too much memory");

    struct line *line = &lines[line_count++];
    line->saved.address = address;
    line->saved.written = 0;
    line->slot = slot;
    line->shadows_in_use = 0;
    line->has_a_past =
        fiber_owning(address) != FIBER_HOME ||
        (memory_is_mapped(address) && arena_offset(address) >= kept.arena_used);
    stack_has_lines[fiber_owning(address)] = true;
    return *slot = line;
}

static void recall_mapping(struct shadow *shadow, size_t offset)
{
    for (size_t i = mapping_count; i-- > 0;) {
        if (mappings[i].start <= offset) {
            shadow->last[PLAIN_WRITE][mappings[i].thread] = mappings[i].epoch;
            break;
        }
    }
}

static void recall_stamp(struct shadow *shadow, const void *word)
{
    uint64_t epoch =
        stack_stamps[((uintptr_t)word - (uintptr_t)fiber_stacks) / WORD] -
        stamp_of_the_run;

    if (epoch <= INT32_MAX && fiber_owning(word) != MAIN_THREAD)
        shadow->last[PLAIN_WRITE][fiber_owning(word)] = (int32_t)epoch;
}

void shadow_recall_write(struct shadow *shadow, const void *word)
{
    if (memory_is_mapped(word))
        recall_mapping(shadow, arena_offset(word));
    else
        recall_stamp(shadow, word);
}

void shadow_check_bytes(const struct shadow *shadow, int bytes,
                        enum access kind, const void *code)
{
    for (enum access other = 0; other < ACCESSES; other++)
        for (int thread = 0; thread < MAX_THREADS; thread++)
            if (conflicts(kind, other) && shadow->last[other][thread] & bytes &&
                shadow->last[other][thread] > views[running].ordered[thread])
                machine_fail("a data race with thread %d, in %s", thread,
                             name_code(code));
}

void shadow_refuse(const void *code)
{
    if (fuel < 0)
        machine_fail("no progress: the threads ran on without end");
    machine_fail("a use of freed memory, in %s", name_code(code));
}

static void mark(const void *block, size_t size, bool is_free)
{
    size_t word = arena_offset(block) / WORD;
    size_t end = (arena_offset(block) + size + WORD - 1) / WORD;

    while (word < end) {
        size_t whole = word % 8 ? 0 : (end - word) / 8;

        if (whole)
            __real_memset(&freed_words[word / 8], is_free ? 0xff : 0, whole);
        else if (is_free)
            freed_words[word / 8] |= 1u << word % 8;
        else
            freed_words[word / 8] &= ~(1u << word % 8);
        word += whole ? 8 * whole : 1;
    }
}

/* A free must follow every access to its block, as a write would. */
static void check_free(const char *block, size_t size, const void *code)
{
    for (const char *at = block - (uintptr_t)block % LINE; at < block + size;
         at += LINE) {
        struct line *line = *slot_of(at);

        for (unsigned left = line ? line->shadows_in_use : 0; left;
             left &= left - 1) {
            size_t i = (size_t)__builtin_ctz(left);

            if (at + i * WORD >= block && at + i * WORD < block + size)
                check_race(&line->shadows[i], EPOCH - 1, PLAIN_WRITE, code);
        }
    }
}

void memory_set_free(void *block, size_t size, const void *code)
{
    if (is_freed(block))
        machine_fail("a block was freed twice, in %s", name_code(code));
    if (running != MAIN_THREAD)
        check_free(block, size, code);
    mark(block, size, true);
}

void memory_check_unused(const void *memory, size_t size, const void *code)
{
    for (size_t done = 0; done < size; done += LINE)
        if (freed_words[(arena_offset(memory) + done) / LINE] != UINT8_MAX)
            machine_fail("memory in use was discarded, in %s", name_code(code));
    if (running != MAIN_THREAD)
        check_free(memory, size, code);
}

void memory_set_used(void *block, size_t size)
{
    mark(block, size, false);
}

void memory_fill(void *block, size_t size, int byte)
{
    for (char *at = (char *)block - (uintptr_t)block % LINE;
         at < (char *)block + size; at += LINE, fuel--)
        save(line_of(at), UINT64_MAX);
    __real_memset(block, byte, size);
}

static void __attribute__((constructor)) make_arena(void)
{
    char *pages = mmap(NULL, 2 * ARENA_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (pages == MAP_FAILED) {
        perror("no room for the arena");
        exit(EXIT_FAILURE);
    }
    arena = pages + ARENA_BYTES - (uintptr_t)pages % ARENA_BYTES;
}

/* Addresses are not used twice in a run. */
void *memory_map(size_t size, size_t alignment)
{
    log_touch(&arena_used, true);
    alignment = alignment ? alignment : 4096;

    size_t start = (arena_used + alignment - 1) / alignment * alignment;
    if (start + size > ARENA_BYTES || mapping_count == MAX_MAPPINGS)
        return NULL;
    if (is_racing())
        mappings[mapping_count++] =
            (struct mapping){start, running, views[running].ordered[running]};
    arena_used = (start + size + LINE - 1) / LINE * LINE;
    return arena + start;
}

static void restore(const struct saved_line *saved)
{
    if (!saved->written || fiber_owning(saved->address) != FIBER_HOME)
        return;
    /* Outside the arena, the rest of the line may be the machine's own. */
    if (memory_is_mapped(saved->address))
        __builtin_memcpy(saved->address, saved->bytes, LINE);
    else
        for (uint64_t left = saved->written; left; left &= left - 1)
            saved->address[__builtin_ctzl(left)] =
                saved->bytes[__builtin_ctzl(left)];
}

static void forget_lines(void)
{
    while (line_count > 0)
        *lines[--line_count].slot = NULL;
    for (int fiber = 0; fiber < FIBERS; fiber++)
        stack_has_lines[fiber] = false;
    mapping_count = 0;
    stamp_of_the_run += UINT64_C(1) << 32;
}

void memory_keep(void)
{
    for (size_t i = 0; i < line_count; i++)
        kept.lines[i] = lines[i].saved;
    kept.line_count = line_count;
    kept.arena_used = arena_used;
    __real_memcpy(kept.freed, freed_words, arena_used / LINE);
    forget_lines();
}

static void shrink_arena(size_t used)
{
    __real_memset(freed_words + used / LINE, 0, (arena_used - used) / LINE);
    arena_used = used;
}

void memory_undo(void)
{
    for (size_t i = 0; i < line_count; i++)
        restore(&lines[i].saved);
    forget_lines();
    __real_memcpy(freed_words, kept.freed, kept.arena_used / LINE);
    shrink_arena(kept.arena_used);
}

void memory_reset(void)
{
    while (kept.line_count > 0)
        restore(&kept.lines[--kept.line_count]);
    kept.arena_used = 0;
    shrink_arena(0);
}
