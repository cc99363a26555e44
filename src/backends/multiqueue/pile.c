#include "pile.h"

#include "core/random.h"

/* A pile of this many items repays a pivot from nine samples. */
#define WELL_SAMPLED_ITEMS TUNED(256, 8)

static inline uint64_t median_of(uint64_t a, uint64_t b, uint64_t c)
{
    return max_word(min_word(a, b), min_word(max_word(a, b), c));
}

/* The median of a random key from each third of the pile. */
static inline uint64_t sample(const struct lane_pile *pile, uint64_t *random)
{
    size_t third = pile->count / 3;
    const pq_item *items =
        pile->items + random_below(random, (uint32_t)(pile->count - 2 * third));

    return median_of(items[0].key, items[third].key, items[2 * third].key);
}

static uint64_t choose_pivot(const struct lane_pile *pile, uint64_t *random)
{
    uint64_t first = sample(pile, random);

    if (pile->count < WELL_SAMPLED_ITEMS)
        return first;

    uint64_t second = sample(pile, random);

    return median_of(first, second, sample(pile, random));
}

/*
 * Evens out a partition that kept only `low` items, with those that equal the
 * pivot. There is at least one. Returns how many are kept then.
 */
static size_t take_back_ties(struct lane_pile *pile, size_t low, uint64_t pivot)
{
    pq_item *high = pile->high + pile->high_count;
    size_t high_count = pile->count - low;

    for (size_t i = 0; i < high_count && low < pile->count / 2;) {
        if (high[i].key == pivot) {
            pile->items[low++] = high[i];
            high[i] = high[--high_count];
        } else {
            i++;
        }
    }
    return low;
}

void pqlf_lane_pile_cut(struct lane_pile *pile, const struct kernels *kernels,
                        size_t min_part, uint64_t *random)
{
    uint64_t pivot = choose_pivot(pile, random);
    size_t low = kernels->partition(pile->items, pile->count, pivot,
                                    pile->high + pile->high_count);
    size_t parts = pile->part_count;

    if (unlikely(low <= pile->count / 16))
        low = take_back_ties(pile, low, pivot);
    if (parts == 0 ||
        (parts < MAX_PARTS && pile->parts[parts - 1].count >= min_part))
        pile->parts[pile->part_count++].count = 0;

    struct lane_part *part = &pile->parts[pile->part_count - 1];

    part->bound = pivot;
    part->count += pile->count - low;
    pile->high_count += pile->count - low;
    pile->count = low;
}
