/*
 * The shipped partition and sort of each path that this processor runs, against
 * plain code. Each array ends at a page that cannot be touched.
 */
#include "../support/effort.h"
#include "../support/processor.h"
#include "../support/random.h"
#include "../support/suite.h"

#include "core/kernels.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const struct path {
    const char *name;
    const struct kernels *kernels;
} paths[] = {
    {"portable", &pqlf_kernels_portable},
#ifdef __x86_64__
    {"avx2", &pqlf_kernels_avx2},
    {"avx512", &pqlf_kernels_avx512},
#elif defined(__aarch64__)
    {"neon", &pqlf_kernels_neon},
#endif
};

enum { PATHS = sizeof paths / sizeof *paths };

static const struct path *usable[PATHS];

enum pattern {
    ANY_KEYS,
    ALL_EQUAL,
    RISING,
    FALLING,
    ONE_MISPLACED, /* sorted but for one pair of neighbours */
    TWO_KEYS,      /* which differ in one bit */
    EXTREMES,      /* near the ends and the middles of 32 and 64 bits */
    ANY_WIDTH,     /* a range of any size, at any place */
    ONE_OUTLIER,   /* so that the tags of all the others collide */
    ONE_COLLISION, /* of two keys among well spread ones */
    CLUSTERS,      /* within clusters within clusters */
    ANY_MAGNITUDE,
    PATTERNS
};

enum { MAX_ITEMS = 2 * SORT_ITEMS, ROOM = MAX_ITEMS + 2 * PARTITION_SLACK };

static uint64_t seed;

/* What a pattern keeps constant over one array. */
struct choices {
    uint64_t base;
    unsigned shift;
    size_t place;
    size_t count;
};

static uint64_t key_at(enum pattern pattern, const struct choices *c, size_t i)
{
    static const uint64_t edges[] = {0, UINT64_C(1) << 31, UINT64_C(1) << 32,
                                     UINT64_C(1) << 63};
    uint64_t word = random_word(&seed);

    switch (pattern) {
    case ALL_EQUAL:
        return c->base;
    case RISING:
        return c->base / 2 + i / (1 + c->shift % 3);
    case FALLING:
        return c->base / 2 - i / (1 + c->shift % 3);
    case ONE_MISPLACED:
        return c->base / 2 + 2 * i + (i == c->place ? 3 : 0);
    case TWO_KEYS:
        return c->base ^ (word & 1) << c->shift;
    case EXTREMES:
        return edges[word % 4] + word / 4 % 4 - 2;
    case ANY_WIDTH:
        return c->base + (word >> c->shift);
    case ONE_OUTLIER:
        return i == c->place ? ~c->base : c->base ^ word >> 24 >> c->shift % 40;
    case ONE_COLLISION:
        if (i == (c->place + 1 + c->shift) % c->count)
            return c->base + ((uint64_t)c->place << 56) - 1;
        return c->base + ((uint64_t)i << 56);
    case CLUSTERS:
        return word & UINT64_C(0x8000010000080003) * (1 + c->shift % 2 * 2);
    case ANY_MAGNITUDE:
        return word >> random_below(&seed, 64);
    default:
        return word;
    }
}

static void fill(pq_item *items, size_t count, enum pattern pattern)
{
    struct choices choices = {.base = random_word(&seed), .count = count};

    choices.shift = (unsigned)random_below(&seed, 64);
    choices.place = random_below(&seed, max_size(count, 1));
    for (size_t i = 0; i < count; i++) {
        items[i].key = key_at(pattern, &choices, i);
        items[i].value = random_word(&seed);
    }
}

/* Returns the end of room for ROOM items. */
static pq_item *map_guarded(void)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t bytes = (ROOM * sizeof(pq_item) + page - 1) / page * page;
    char *start = mmap(NULL, bytes + page, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    ck_assert_ptr_ne(start, MAP_FAILED);
    ck_assert_int_eq(mprotect(start + bytes, page, PROT_NONE), 0);
    return (pq_item *)(start + bytes);
}

static const pq_item blank[PARTITION_SLACK];

/* A zeroed array that ends at `end`, with zeros before it too. */
static pq_item *array_before(pq_item *end, size_t count)
{
    memset(end - count - PARTITION_SLACK, 0,
           sizeof blank + count * sizeof *end);
    return end - count;
}

static bool same(const pq_item *a, const pq_item *b, size_t count)
{
    return memcmp(a, b, count * sizeof *a) == 0;
}

static bool blank_before(const pq_item *array)
{
    return same(array - PARTITION_SLACK, blank, PARTITION_SLACK);
}

static void sort_plainly(pq_item *sorted, const pq_item *items, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        size_t hole = i;

        for (; hole > 0 && items[i].key < sorted[hole - 1].key; hole--)
            sorted[hole] = sorted[hole - 1];
        sorted[hole] = items[i];
    }
}

START_TEST(sort_is_stable_at_every_count)
{
    const struct path *path = usable[_i / PATTERNS];
    pq_item *items_end = map_guarded();
    pq_item *sorted_end = map_guarded();
    pq_item expected[SORT_ITEMS];

    for (size_t run = 0; run < effort(8) * (SORT_ITEMS + 1); run++) {
        size_t count = run % (SORT_ITEMS + 1);
        pq_item *items = array_before(items_end, count);
        pq_item *sorted = array_before(sorted_end, count);

        fill(items, count, (enum pattern)(_i % PATTERNS));
        sort_plainly(expected, items, count);
        path->kernels->sort(sorted, items, count);
        ck_assert_msg(same(sorted, expected, count) && blank_before(sorted),
                      "%s, %zu items", path->name, count);
    }
}
END_TEST

static uint64_t some_pivot(const pq_item *items, size_t count)
{
    uint64_t kind = random_below(&seed, 16);

    if (count == 0 || kind < 2)
        return kind == 0 ? 0 : UINT64_MAX;
    return items[random_below(&seed, count)].key + kind % 2;
}

/* Copies the items on one side of the pivot, and returns their number. */
static size_t select_side(pq_item *side, const pq_item *items, size_t count,
                          uint64_t pivot, bool low)
{
    size_t taken = 0;

    for (size_t i = 0; i < count; i++)
        if ((items[i].key < pivot) == low)
            side[taken++] = items[i];
    return taken;
}

START_TEST(partition_is_stable_at_every_count)
{
    const struct path *path = usable[_i / PATTERNS];
    pq_item *items_end = map_guarded();
    pq_item *high_end = map_guarded();
    pq_item lows[MAX_ITEMS];
    pq_item highs[MAX_ITEMS];

    for (size_t run = 0; run < effort(4) * (MAX_ITEMS + 1); run++) {
        size_t count = run % (MAX_ITEMS + 1);
        pq_item *items = array_before(items_end, count + PARTITION_SLACK);

        fill(items, count, (enum pattern)(_i % PATTERNS));

        uint64_t pivot = some_pivot(items, count);
        size_t low = select_side(lows, items, count, pivot, true);
        size_t rest = select_side(highs, items, count, pivot, false);
        pq_item *high = array_before(high_end, rest + PARTITION_SLACK);

        ck_assert_msg(path->kernels->partition(items, count, pivot, high) ==
                              low &&
                          same(items, lows, low) && same(high, highs, rest) &&
                          blank_before(items) && blank_before(high),
                      "%s, %zu items", path->name, count);
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("kernels");
    size_t count = 0;

    for (size_t p = 0; p < PATHS; p++) {
        if (processor_runs(paths[p].name))
            usable[count++] = &paths[p];
        else
            printf("left out: this processor lacks %s\n", paths[p].name);
    }
    add_test(suite, sort_is_stable_at_every_count, count * PATTERNS);
    add_test(suite, partition_is_stable_at_every_count, count * PATTERNS);
    return run_suite(suite);
}
