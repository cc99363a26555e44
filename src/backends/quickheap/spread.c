#include "spread.h"

#include "core/random.h"
#include "merge_sort.h"

#define SAMPLES TUNED(32, 4)

/* A bin of more than this is sorted, if it has to be divided. */
#define SHORT_BIN TUNED(16, 2)

_Static_assert(LARGEST_PILE <= UINT16_MAX, "a bin's end holds any index");

/* The lowest sample but one and the highest but one, so no lone outlier. */
static void sample(const struct pile *pile, uint64_t *low, uint64_t *high)
{
    uint32_t count = (uint32_t)pile->count;
    uint32_t offset = random_below(&pile->self->random, count);
    uint64_t lowest = UINT64_MAX;
    uint64_t highest = 0;

    *low = UINT64_MAX;
    *high = 0;
    for (uint32_t i = 0; i < SAMPLES; i++) {
        uint64_t key = pile->items[(i * count + offset) / SAMPLES].key;

        *low = min_word(*low, max_word(lowest, key));
        lowest = min_word(lowest, key);
        *high = max_word(*high, min_word(highest, key));
        highest = max_word(highest, key);
    }
}

static void choose_bins(struct spread *spread, size_t bins)
{
    const struct pile *pile = spread->pile;
    uint64_t low;
    uint64_t high;

    sample(pile, &low, &high);

    uint64_t margin = (high - low) / 4 + 1;

    spread->lowest = low - min_word(margin, low - pile->bound);

    uint64_t range = high + min_word(margin, ~high) - spread->lowest;

    spread->shift = 0;
    if (range >= bins)
        spread->shift = 64 - (unsigned)__builtin_clzll(range / bins);
    spread->last_bin = (size_t)(range >> spread->shift);
}

size_t pqlf_spread_count(struct spread *spread, struct pile *pile, size_t bins)
{
    uint16_t *ends = work_space_of(pile->self)->bin_ends;
    size_t fullest = 0;
    size_t start = 0;

    *spread = (struct spread){.pile = pile, .items = pile->upper, .ends = ends};
    choose_bins(spread, min_size(max_size(bins, 2), MAX_BINS));

    const struct spread rule = *spread;

    memset(ends, 0, (rule.last_bin + 1) * sizeof *ends);
#pragma GCC unroll 4
    for (size_t i = 0; i < pile->count; i++)
        ends[bin_of(&rule, pile->items[i].key)]++;

#pragma GCC unroll 4
    for (size_t bin = 0; bin <= rule.last_bin; bin++) {
        size_t count = ends[bin];

        ends[bin] = (uint16_t)start;
        start += count;
        fullest = max_size(fullest, count);
    }
    return fullest;
}

/* Each bin's end begins at its start, and moves as it fills. */
void pqlf_spread_move(struct spread *spread)
{
    const struct spread rule = *spread;
    const pq_item *items = spread->pile->items;
    size_t count = spread->pile->count;

#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        rule.items[rule.ends[bin_of(&rule, items[i].key)]++] = items[i];
}

/* Sorts what is left of a long bin, once. */
static void sort_rest(struct spread *spread, size_t from, size_t end)
{
    if (end > spread->sorted_to)
        pqlf_merge_sort(spread->pile->kernels, spread->items + from, end - from,
                        spread->pile->items);
    spread->sorted_to = end;
}

uint64_t pqlf_spread_next_key(struct spread *spread, size_t from)
{
    if (from == spread->known_at)
        return spread->known_key;

    const pq_item *items = spread->items;
    uint64_t key = items[from].key;
    size_t end = spread->ends[bin_of(spread, key)];

    if (end - from > SHORT_BIN) {
        sort_rest(spread, from, end);
        return items[from].key;
    }
    for (size_t i = from + 1; i < end; i++)
        key = min_word(key, items[i].key);
    return key;
}

/* A stable partition, which notes the smallest key of the upper part. */
static size_t part_short_bin(struct spread *spread, size_t from, size_t end,
                             uint64_t last)
{
    pq_item *items = spread->items;
    pq_item upper[SHORT_BIN];
    uint64_t nearest = UINT64_MAX; /* above `last`, less one */
    size_t lower = from;

    for (size_t i = from; i < end; i++) {
        pq_item item = items[i];

        upper[i - lower] = item;
        items[lower] = item;
        lower += item.key <= last;
        /* A lower key wraps round, to more than any upper one. */
        nearest = min_word(nearest, item.key - last - 1);
    }
    if (lower < end) {
        memcpy(items + lower, upper, (end - lower) * sizeof *upper);
        spread->known_at = lower;
        spread->known_key = last + 1 + nearest;
    }
    return lower;
}

size_t pqlf_spread_find(struct spread *spread, size_t from, uint64_t last)
{
    size_t bin = bin_of(spread, last);
    size_t end = spread->ends[bin];

    from = max_size(from, bin_start(spread, bin));
    if (likely(end - from <= SHORT_BIN))
        return part_short_bin(spread, from, end, last);
    sort_rest(spread, from, end);
    while (from < end && spread->items[from].key <= last)
        from++;
    return from;
}
