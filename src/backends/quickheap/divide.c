#include "divide.h"

#include "bucket.h"
#include "core/random.h"
#include "merge_sort.h"
#include "spread.h"

#define SAMPLES 7

/* Slices are made of whole bins. */
#define ITEMS_FOR_A_BIN TUNED(16, 2)

/* Items that have left the pile, all of them after those that stay. */
struct upper {
    uint64_t bound;
    size_t count;
    pq_item *items;
};

bool pqlf_pile_make_room(struct pile *pile, size_t count)
{
    if (count <= SMALL_PILE_ITEMS)
        return true;

    pq_item *items = pqlf_thread_large_scratch(pile->self);

    if (!items)
        return false;
    pile->items = items;
    pile->upper = items + PILE_ARRAY(LARGEST_PILE);
    return true;
}

/* Whether the next item is in the range, and refills have left it. */
static bool is_left(struct reading *reading, pq_item item, uint64_t last)
{
    uint64_t bound = reading->entry.bound;

    if (item.key > last || item.key < bound)
        return false;
    if (item.key != bound || reading->taken == 0)
        return true;
    reading->taken--;
    return false;
}

void pqlf_pile_add_part(struct pile *pile, struct reading *reading, size_t most)
{
    pq_item *items = pile->items + pile->count;
    size_t source = 0;
    size_t start = 0;

    while (reading->done >= reading->ends[source])
        start = reading->ends[source++];

    bool in_inbox = source != 0;
    size_t count = min_size(reading->ends[source] - reading->done, most);

    pqlf_bucket_read(reading->sources[source], reading->done - start, count,
                     items);
    reading->done += count;
    if (likely(!in_inbox && link_taken(reading->entry.link) == 0)) {
        pile->count += count;
        return;
    }
    for (size_t i = 0; i < count; i++)
        if (is_left(reading, items[i], in_inbox ? reading->last : UINT64_MAX))
            pile->items[pile->count++] = items[i];
}

static uint64_t largest_key(const struct pile *pile)
{
    uint64_t largest = 0;

    for (size_t i = 0; i < pile->count; i++)
        largest = max_word(largest, pile->items[i].key);
    return largest;
}

bool pqlf_pile_add_smallest(struct pile *pile, struct reading reading)
{
    size_t count = reading.count;
    bool dropped = false;
    uint64_t cutoff = 0; /* from here up, an item may follow a dropped one */

    while (reading.done < count) {
        if (pile->count + min_size(count - reading.done, CHUNK_ITEMS) >
            SMALL_PILE_ITEMS) {
            pqlf_pile_shrink(pile, RUN_ITEMS, NULL);
            dropped = true;
            cutoff = largest_key(pile);
        }

        size_t kept = pile->count;

        pqlf_pile_add_part(pile, &reading, CHUNK_ITEMS);
        for (size_t i = kept; i < pile->count; i++)
            if (!dropped || pile->items[i].key < cutoff)
                pile->items[kept++] = pile->items[i];
        pile->count = kept;
    }
    return dropped;
}

_Static_assert(RUN_ITEMS + CHUNK_ITEMS <= SMALL_PILE_ITEMS,
               "dropping makes room");

/*
 * A key of the pile with about `below` items under it. The samples are placed
 * at random, so that no order of keys is a bad one.
 */
static uint64_t choose_pivot(const struct pile *pile, size_t below)
{
    uint32_t count = (uint32_t)pile->count;
    uint32_t offset = random_below(&pile->self->random, count);
    uint64_t samples[SAMPLES];

    for (uint32_t i = 0; i < SAMPLES; i++)
        samples[i] = pile->items[(i * count + offset) / SAMPLES].key;

    /* The smallest sample that has more than `wanted` at or under it. */
    uint32_t wanted = (uint32_t)below * SAMPLES / count;
    uint64_t pivot = UINT64_MAX;

    for (size_t i = 0; i < SAMPLES; i++) {
        uint32_t rank = 0;

        for (size_t j = 0; j < SAMPLES; j++)
            rank += samples[j] <= samples[i];
        pivot = min_word(pivot, samples[i] | -(uint64_t)(rank <= wanted));
    }
    return pivot;
}

/* Moves the keys from the pivot up, unless that would be all of them. */
static bool cut_at_key(struct pile *pile, struct upper *upper, uint64_t pivot)
{
    pq_item *high = upper->items + upper->count;
    size_t low =
        pile->kernels->partition(pile->items, pile->count, pivot, high);

    if (low == 0) {
        memcpy(pile->items, high, pile->count * sizeof *high);
        return false;
    }
    upper->bound = pivot;
    upper->count += pile->count - low;
    pile->count = low;
    return true;
}

/* Moves one item or more, and keeps one or more: about `keep`. */
static void cut(struct pile *pile, struct upper *upper, size_t keep)
{
    uint64_t pivot = choose_pivot(pile, keep);

    if (pivot > pile->bound && cut_at_key(pile, upper, pivot))
        return;

    /* The pivot is the smallest key. Keep only that, and its oldest items. */
    if (pivot != UINT64_MAX)
        cut_at_key(pile, upper, pivot + 1);
    if (pile->count > keep) {
        memcpy(upper->items + upper->count, pile->items + keep,
               (pile->count - keep) * sizeof(pq_item));
        upper->bound = pivot;
        upper->count += pile->count - keep;
        pile->count = keep;
    }
}

/* Cuts until half of the items beyond `keep` have gone, or more. */
static struct upper peel(struct pile *pile, size_t keep)
{
    struct upper upper = {.items = pile->upper};
    size_t enough = (pile->count - keep + 1) / 2;

    while (upper.count < enough)
        cut(pile, &upper, keep);
    return upper;
}

/* Pieces are made from the highest down; see put_in_order. */
static bool add_piece(struct pieces *pieces, const struct pile *pile,
                      struct upper part)
{
    struct pool_cache *cache = &pile->self->cache;
    struct bucket *bucket = pqlf_bucket_create(cache, part.items, part.count);

    if (!bucket) {
        pqlf_pieces_discard(pieces, cache);
        return false;
    }
    bucket_set_generation(bucket, pile->generation);
    pieces->bounds[pieces->count] = part.bound;
    pieces->links[pieces->count++] = make_link(bucket, 0, 0);
    return true;
}

static void reverse(uint64_t *words, size_t count)
{
    for (size_t i = 0; i < count / 2; i++) {
        uint64_t word = words[i];

        words[i] = words[count - 1 - i];
        words[count - 1 - i] = word;
    }
}

static void put_in_order(struct pieces *pieces)
{
    reverse(pieces->bounds, pieces->count);
    reverse(pieces->links, pieces->count);
}

/* The last piece to be made takes all that is left. */
static bool add_rest(struct pieces *pieces, const struct pile *pile)
{
    if (!add_piece(pieces, pile,
                   (struct upper){pile->bound, pile->count, pile->items}))
        return false;
    put_in_order(pieces);
    return true;
}

static bool halve(struct pile *pile, size_t most, struct pieces *pieces)
{
    if (pieces)
        pieces->count = 0;
    while (pile->count > most) {
        struct upper upper = peel(pile, pile->count / 2);

        if (pieces && !add_piece(pieces, pile, upper))
            return false;
    }
    return true;
}

bool pqlf_pile_shrink(struct pile *pile, size_t most, struct pieces *pieces)
{
    if (!halve(pile, most, pieces))
        return false;
    if (pieces)
        put_in_order(pieces);
    return true;
}

/*
 * A pile with a share of the inbox can be more than a bucket holds, and so can
 * what a poor pivot cuts from it. This puts the lower half of that back.
 */
static void return_half(struct pile *pile, struct upper *upper)
{
    size_t half = upper->count / 2;
    pq_item *end = pile->items + pile->count;

    pqlf_merge_sort(pile->kernels, upper->items, upper->count, end);
    memcpy(end, upper->items, half * sizeof *end);
    pile->count += half;
    upper->items += half;
    upper->count -= half;
    upper->bound = upper->items->key;
}

bool pqlf_pile_split(struct pile *pile, struct pieces *pieces)
{
    size_t share = max_size(pile->count, SHORT_BUCKET_ITEMS) / SPLIT_WAYS;

    pieces->count = 0;
    while (pile->count > min_size(share + share / 2, BUCKET_ITEMS)) {
        struct upper upper = peel(pile, pile->count - share);

        if (unlikely(upper.count > BUCKET_ITEMS))
            return_half(pile, &upper);
        if (!add_piece(pieces, pile, upper))
            return false;
    }
    return add_rest(pieces, pile);
}

/* Makes a piece of each stretch of bins that has at most `most` items. */
static bool slice_bins(const struct spread *spread, size_t most,
                       struct pieces *pieces)
{
    const struct pile *pile = spread->pile;
    size_t start = 0;
    uint64_t bound = pile->bound;

    pieces->count = 0;
    for (size_t bin = 1; bin <= spread->last_bin; bin++) {
        size_t end = bin_start(spread, bin);

        if (spread->ends[bin] - start <= most || end == start ||
            spread->ends[bin] == end)
            continue;
        if (pieces->count == MAX_PIECES - 1)
            break;
        if (!add_piece(
                pieces, pile,
                (struct upper){bound, end - start, spread->items + start}))
            return false;
        start = end;
        bound = spread->lowest + ((uint64_t)bin << spread->shift);
    }
    return add_piece(
        pieces, pile,
        (struct upper){bound, pile->count - start, spread->items + start});
}

/* For a pile that is in order already, as ties and rising keys are. */
static bool slice_by_position(const struct pile *pile, size_t most,
                              struct pieces *pieces)
{
    struct upper part = {pile->bound, 0, pile->items};

    pieces->count = 0;
    for (size_t left = pile->count;; part.bound = part.items->key) {
        part.count =
            pieces->count == MAX_PIECES - 1 ? left : min_size(left, most);
        if (!add_piece(pieces, pile, part))
            return false;
        left -= part.count;
        if (left == 0)
            return true;
        part.items += part.count;
    }
}

bool pqlf_pile_slice(struct pile *pile, size_t most, struct pieces *pieces)
{
    struct spread spread;

    if (pqlf_is_in_order(pile->items, pile->count))
        return slice_by_position(pile, most, pieces);
    /* Where ties or clusters crowd into one bin, pivots do better. */
    if (pile->count <= most ||
        pqlf_spread_count(&spread, pile, pile->count / ITEMS_FOR_A_BIN) >
            pile->count / TUNED(4, 2))
        return halve(pile, most, pieces) && add_rest(pieces, pile);
    pqlf_spread_move(&spread);
    return slice_bins(&spread, most, pieces);
}

void pqlf_pieces_discard(struct pieces *pieces, struct pool_cache *cache)
{
    for (size_t i = 0; i < pieces->count; i++)
        pqlf_bucket_release(cache, link_target(pieces->links[i]));
    pieces->count = 0;
}
