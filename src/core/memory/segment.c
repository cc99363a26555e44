/*
 * Each size class lists the segments that have free blocks. The thread that
 * has popped one from a list owns it (see bitmap.h) until it settles it. A
 * thread suspended there withholds that one segment, and the others map
 * another.
 *
 * Memory goes back after a delay, as in mimalloc's purge, so that a queue that
 * swings finds its pages still there. Time runs in periods, and a class has a
 * list for each of the last three:
 *
 *   this period     takes look here first, and segments are listed here
 *   the last one    segments that a sweep has kept go here
 *   the one before  a sweep empties this, and it becomes the next period's
 *
 * A trickle of takes keeps a segment from ever growing old, however little of
 * it they use. So takers watch for that themselves: see note_take.
 */
#include "core/memory/segment.h"

#include "core/memory/bitmap.h"
#include "core/memory/free_count.h"
#include "core/os.h"

/* A class's segments double from this, as mlockall makes all of one resident.
 */
#define SMALLEST_SEGMENT ((size_t)TUNED(64, 32) * 1024)
#define MIN_SEGMENT_BLOCKS 4

/*
 * A class gets huge pages once it is so large that one more wastes little.
 * Larger blocks are seldom touched in full, and never get them.
 */
#define HUGE_PAGES_FROM TUNED(4 * LARGEST_SEGMENT, SIZE_MAX)
#define LARGEST_BLOCK_ON_HUGE_PAGES 1024

/* A taker purges once this many bytes have been idle for a whole period. */
#define SLACK_WORTH_A_PURGE TUNED(LARGEST_SEGMENT / 8, 256)

enum age { THIS_PERIOD, LAST_PERIOD, EARLIER, AGES };

/* blocks_and_listed counts free blocks in these units, with LISTED below. */
#define ONE_BLOCK 2
#define LISTED 1 /* on a list, or popped by a thread that will settle it */

static struct {
    struct {
        alignas(CACHE_LINE) struct stack lists[AGES];
        atomic_word mapped_bytes;
    } classes[SIZE_CLASSES];
    atomic_word period;
} shared;

/* A stale period names a list of the wrong age, which costs only time. */
static struct stack *list_of(unsigned size_class, uint64_t period, enum age age)
{
    return &shared.classes[size_class].lists[(period + AGES - age) % AGES];
}

static size_t mapped_bytes(unsigned size_class)
{
    return (size_t)load_relaxed(&shared.classes[size_class].mapped_bytes);
}

/* Maps up to `wanted` bytes, which the caller owns as if it had popped them. */
static struct free_count *map_segment(unsigned size_class, size_t wanted)
{
    size_t block_size = class_size(size_class);
    size_t size = max_size(SMALLEST_SEGMENT, pqlf_os_page_size());
    struct free_count *free_count = pqlf_count_new();

    if (!free_count)
        return NULL;
    while (size < MIN_SEGMENT_BLOCKS * block_size ||
           2 * size <= min_size(wanted, LARGEST_SEGMENT))
        size *= 2;

    bool huge_pages =
        wanted >= HUGE_PAGES_FROM && block_size <= LARGEST_BLOCK_ON_HUGE_PAGES;
    struct segment *segment = pqlf_bitmap_map(size, block_size, huge_pages);

    if (!segment) {
        pqlf_count_recycle(free_count);
        return NULL;
    }
    fetch_add_relaxed(&shared.classes[size_class].mapped_bytes, size);
    segment->free_count = free_count;
    free_count->segment = segment;
    free_count->watched_from = load_relaxed(&shared.period);
    free_count->most_lately = 0;
    free_count->most_resident = huge_pages ? pqlf_bitmap_blocks(segment) : 0;
    store_relaxed(&free_count->quiet_from, 0);
    store_relaxed(&free_count->blocks_and_listed,
                  pqlf_bitmap_blocks(segment) * ONE_BLOCK | LISTED);
    return free_count;
}

static struct free_count *grow_class(unsigned size_class)
{
    struct free_count *free_count =
        map_segment(size_class, mapped_bytes(size_class));

    if (free_count)
        return free_count;
    /* At a limit, other classes' free segments may be what is in the way. */
    pqlf_segment_trim(UNLIMITED_PURGE, false);
    return map_segment(size_class, 0);
}

/*
 * Changes the count of free blocks, and lists the segment if it has some and
 * nobody else will. A thread that frees sets its bits before it counts them, so
 * the count can dip below zero, but never promises a block that is not there.
 */
static void settle(struct stack *list, struct free_count *free_count,
                   int64_t change, bool popped)
{
    uint64_t state;
    bool push;

    for (;;) {
        state = load_relaxed(&free_count->blocks_and_listed);

        int64_t count = (int64_t)(state & ~LISTED) + change * ONE_BLOCK;
        bool listed_by_another = !popped && (state & LISTED);

        push = count > 0 && !listed_by_another;
        if (cas_seq_cst(&free_count->blocks_and_listed, state,
                        (uint64_t)count | (push || listed_by_another)))
            break;
    }
    if (push)
        push_count(list, free_count);
}

static struct free_count *pop_youngest(unsigned size_class, uint64_t period)
{
    struct free_count *free_count = NULL;

    for (enum age age = THIS_PERIOD; !free_count && age < AGES; age++)
        free_count = pqlf_count_pop(list_of(size_class, period, age));
    return free_count;
}

/* Purges a popped segment whose use has stayed far below what it once was. */
static void note_take(struct free_count *free_count, size_t taken,
                      uint64_t period)
{
    struct segment *segment = free_count->segment;
    size_t blocks = pqlf_bitmap_blocks(segment);
    /* A listed segment's count is above zero. */
    size_t free =
        (size_t)load_relaxed(&free_count->blocks_and_listed) / ONE_BLOCK;
    size_t in_use = min_size(blocks - free + taken, blocks);
    size_t lately = max_size(free_count->most_lately, in_use);

    free_count->most_lately = lately;
    free_count->most_resident = max_size(free_count->most_resident, lately);
    if (period <= free_count->watched_from + 1)
        return;
    if (2 * lately <= blocks &&
        (free_count->most_resident - lately) * segment->block_size >=
            SLACK_WORTH_A_PURGE) {
        pqlf_bitmap_discard(segment);
        free_count->most_resident = in_use;
    }
    free_count->watched_from = period;
    free_count->most_lately = in_use;
}

size_t pqlf_segment_take(unsigned size_class, void **blocks, size_t count)
{
    uint64_t period = load_relaxed(&shared.period);
    size_t taken = 0;

    while (taken == 0) {
        struct free_count *free_count = pop_youngest(size_class, period);

        if (!free_count)
            free_count = grow_class(size_class);
        /* Another thread may have moved a segment past the first look. */
        if (!free_count)
            free_count = pop_youngest(size_class, period);
        if (!free_count)
            return 0;
        taken = pqlf_bitmap_take(free_count->segment, blocks, count);
        note_take(free_count, taken, period);
        settle(list_of(size_class, period, THIS_PERIOD), free_count,
               -(int64_t)taken, true);
    }
    return taken;
}

void pqlf_segment_give(unsigned size_class, void *const *blocks, size_t count)
{
    uint64_t period = load_relaxed(&shared.period);

    while (count != 0) {
        struct segment *segment = segment_of(blocks[0]);
        struct free_count *free_count = segment->free_count;
        size_t given = pqlf_bitmap_give(segment, blocks, count);

        store_relaxed(&free_count->quiet_from, period + 1);
        /* Once its blocks are counted, the segment may be unmapped. */
        settle(list_of(size_class, period, THIS_PERIOD), free_count,
               (int64_t)given, false);
        blocks += given;
        count -= given;
    }
}

static void charge(struct purge_budget *budget, size_t bytes, size_t calls)
{
    budget->bytes -= min_size(bytes + calls * SYSTEM_CALL_BYTES, budget->bytes);
}

/*
 * Gives back what it can of a popped segment, and returns true if that was all
 * of it. One that is over half in use keeps its pages, which may be huge.
 */
static bool purge(unsigned size_class, struct free_count *free_count,
                  struct purge_budget *budget, bool partly_free)
{
    struct segment *segment = free_count->segment;
    size_t blocks = pqlf_bitmap_blocks(segment);
    /* Pairs with the CAS in settle: those who freed them have left. */
    size_t free =
        (size_t)load_acquire(&free_count->blocks_and_listed) / ONE_BLOCK;

    if (free == blocks) {
        charge(budget, segment->size, 1);
        fetch_add_relaxed(&shared.classes[size_class].mapped_bytes,
                          -(uint64_t)segment->size);
        pqlf_bitmap_unmap(segment);
        pqlf_count_recycle(free_count);
        return true;
    }
    if (partly_free && 2 * free >= blocks &&
        exchange_seq_cst(&free_count->quiet_from, 0) != 0) {
        charge(budget, free * segment->block_size,
               pqlf_bitmap_discard(segment));
        free_count->most_resident = free_count->most_lately = blocks - free;
    }
    return false;
}

static bool is_spent(const struct purge_budget *budget)
{
    return budget->visits == 0 || budget->bytes == 0;
}

static struct free_count *visit(struct stack *list, struct purge_budget *budget)
{
    struct free_count *free_count =
        is_spent(budget) ? NULL : pqlf_count_pop(list);

    budget->visits -= free_count != NULL;
    return free_count;
}

bool pqlf_segment_sweep(struct purge_budget budget)
{
    uint64_t period = load_relaxed(&shared.period);

    for (unsigned size_class = 0; size_class < SIZE_CLASSES; size_class++) {
        struct stack *oldest = list_of(size_class, period, EARLIER);

        for (struct free_count *next; (next = visit(oldest, &budget));)
            if (load_relaxed(&next->quiet_from) >= period ||
                !purge(size_class, next, &budget, true))
                push_count(list_of(size_class, period, LAST_PERIOD), next);
    }
    return !is_spent(&budget);
}

void pqlf_segment_age(void)
{
    fetch_add_relaxed(&shared.period, 1);
}

/* What it keeps goes to another list at once, so that it withholds just one. */
static void trim_list(unsigned size_class, struct stack *from, struct stack *to,
                      struct purge_budget *budget, bool partly_free)
{
    /* Other threads may keep putting segments back. */
    size_t most = mapped_bytes(size_class) / SMALLEST_SEGMENT;

    for (struct free_count *next; most-- > 0 && (next = visit(from, budget));)
        if (!purge(size_class, next, budget, partly_free))
            push_count(to, next);
}

void pqlf_segment_trim(struct purge_budget budget, bool partly_free)
{
    static const enum age moves[][2] = {{THIS_PERIOD, LAST_PERIOD},
                                        {EARLIER, LAST_PERIOD},
                                        {LAST_PERIOD, EARLIER}};
    uint64_t period = load_relaxed(&shared.period);

    for (size_t move = 0; move < sizeof moves / sizeof *moves; move++)
        for (unsigned size_class = 0; size_class < SIZE_CLASSES; size_class++)
            trim_list(size_class, list_of(size_class, period, moves[move][0]),
                      list_of(size_class, period, moves[move][1]), &budget,
                      partly_free);
}

void *pqlf_segment_map_apart(size_t size)
{
    void *pages = pqlf_os_map(size, 0);

    if (pages)
        return pages;
    pqlf_segment_trim(UNLIMITED_PURGE, false);
    return pqlf_os_map(size, 0);
}

void pqlf_segment_restart_counters(void)
{
    pqlf_count_restart_counters();
    for (unsigned size_class = 0; size_class < SIZE_CLASSES; size_class++)
        for (size_t list = 0; list < AGES; list++)
            stack_restart_count(&shared.classes[size_class].lists[list]);
}
