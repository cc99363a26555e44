#include "buckets.h"

#include <string.h>

#define FIRST_CAPACITY TUNED(16, 2)

#define MIN_FULL_ITEMS (TUNED(16, 2) * LANE_CHUNK_ITEMS)

/* Searches that run side by side, since each step waits for the last. */
#define SEARCHES 4

_Static_assert(sizeof(struct lane_chunk) == LANE_CHUNK_BYTES, "no padding");
_Static_assert(MAX_ADDED_ITEMS % SEARCHES == 0, "whole groups of searches");

static size_t list_bytes(size_t count)
{
    return count * sizeof(struct lane_bucket);
}

static bool reserve_list(struct buckets *buckets, struct pool_cache *cache,
                         size_t more)
{
    while (unlikely(buckets->count + more > buckets->capacity)) {
        size_t capacity =
            max_size(2 * (size_t)buckets->capacity, FIRST_CAPACITY);
        struct lane_bucket *list =
            buckets->list ? pqlf_array_grow(cache, buckets->list,
                                            list_bytes(buckets->capacity),
                                            list_bytes(capacity),
                                            list_bytes(buckets->count))
                          : pqlf_array_alloc(cache, list_bytes(capacity));

        if (!list)
            return false;
        buckets->list = list;
        buckets->capacity = (uint32_t)capacity;
    }
    return true;
}

static inline void add_spare(struct spare_chunks *spares,
                             struct lane_chunk *chunk)
{
    chunk->older = spares->newest;
    spares->newest = chunk;
    spares->count++;
}

static bool reserve_spares(struct spare_chunks *spares,
                           struct pool_cache *cache, size_t count)
{
    while (spares->count < count) {
        struct lane_chunk *chunk = pool_alloc(cache, sizeof *chunk);

        if (unlikely(!chunk))
            return false;
        add_spare(spares, chunk);
    }
    return true;
}

static void free_chunks(struct lane_chunk *chunk, struct pool_cache *cache)
{
    while (chunk) {
        struct lane_chunk *older = chunk->older;

        pool_free(cache, chunk, sizeof *chunk);
        chunk = older;
    }
}

static inline void prefetch_chunk(const struct lane_chunk *chunk)
{
#pragma GCC unroll 16
    for (size_t offset = 0; offset < sizeof *chunk; offset += SHORTEST_LINE)
        __builtin_prefetch((const char *)chunk + offset);
}

/* Copies a bucket to an empty pile, and makes spares of its chunks. */
static void gather(const struct lane_bucket *bucket, struct lane_pile *pile,
                   struct spare_chunks *spares)
{
    struct lane_chunk *chunk = newest_chunk(bucket);
    size_t count = (size_t)(bucket->end - chunk->items);

    pile->count = chunk->older_items + count;
    while (chunk) {
        struct lane_chunk *older = chunk->older;

        if (older)
            prefetch_chunk(older);
        memcpy(pile->items + chunk->older_items, chunk->items,
               count * sizeof(pq_item));
        add_spare(spares, chunk);
        chunk = older;
        count = LANE_CHUNK_ITEMS;
    }
}

/* Makes a bucket of one or more items, from spares that must be enough. */
static void deal(struct lane_bucket *bucket, uint64_t bound,
                 const pq_item *items, size_t count,
                 struct spare_chunks *spares)
{
    struct lane_chunk *older = NULL;

    for (size_t done = 0;; done += LANE_CHUNK_ITEMS) {
        struct lane_chunk *chunk = spares->newest;
        size_t share = min_size(count - done, LANE_CHUNK_ITEMS);

        spares->newest = chunk->older;
        spares->count--;
        chunk->older = older;
        chunk->older_items = done;
        memcpy(chunk->items, items + done, share * sizeof *items);
        if (done + share == count) {
            *bucket = (struct lane_bucket){bound, chunk->items + share};
            return;
        }
        older = chunk;
    }
}

static NEVER_INLINE bool split(struct buckets *buckets, struct thread *self,
                               size_t index)
{
    struct lane_pile *pile = empty_pile(self);
    struct spare_chunks spares = {0};

    /* Two buckets need at most one chunk more than one does. */
    if (!reserve_list(buckets, &self->cache, 1) ||
        !reserve_spares(&spares, &self->cache, 1))
        return false;

    struct lane_bucket *bucket = &buckets->list[index];

    gather(bucket, pile, &spares);
    pqlf_lane_pile_cut(pile, pqlf_kernels(), 0, &self->random);
    memmove(bucket + 1, bucket, list_bytes(buckets->count++ - index));
    deal(&bucket[0], pile->parts[0].bound, pile->high, pile->high_count,
         &spares);
    deal(&bucket[1], bucket[1].bound, pile->items, pile->count, &spares);
    free_chunks(spares.newest, &self->cache);
    return true;
}

/* Sets homes[i] to the bucket for items[i]. It may set a few more. */
static void find_homes(const struct buckets *buckets, const pq_item *items,
                       size_t count, struct lane_bucket **homes)
{
    for (size_t first = 0; first < count; first += SEARCHES) {
        struct lane_bucket *found[SEARCHES];
        uint64_t keys[SEARCHES];

#pragma GCC unroll 4
        for (size_t i = 0; i < SEARCHES; i++) {
            keys[i] = items[min_size(first + i, count - 1)].key;
            found[i] = buckets->list;
        }
        for (size_t left = buckets->count; left > 1; left -= left / 2) {
#pragma GCC unroll 4
            for (size_t i = 0; i < SEARCHES; i++) {
                struct lane_bucket *later = found[i] + left / 2;

                found[i] =
                    unpredictable(later[-1].bound > keys[i]) ? later : found[i];
            }
        }
#pragma GCC unroll 4
        for (size_t i = 0; i < SEARCHES; i++)
            homes[first + i] = found[i];
    }
}

static bool begin_first_bucket(struct buckets *buckets,
                               struct pool_cache *cache, const pq_item *item)
{
    struct spare_chunks spares = {0};

    if (!reserve_list(buckets, cache, 1) || !reserve_spares(&spares, cache, 1))
        return false;
    deal(&buckets->list[buckets->count++], 0, item, 1, &spares);
    buckets->items++;
    return true;
}

/*
 * For a bucket whose newest chunk has no room. A split shifts the list, so
 * buckets are allowed to be larger when there are many.
 */
static inline bool is_full(const struct buckets *buckets,
                           const struct lane_bucket *bucket)
{
    size_t count = newest_chunk(bucket)->older_items + LANE_CHUNK_ITEMS;

    return count >= MIN_FULL_ITEMS &&
           count >= min_size(buckets->count, MAX_LANE_BUCKET_ITEMS);
}

/* For a bucket whose newest chunk has no room. An item must follow. */
static bool add_chunk(struct lane_bucket *bucket, struct pool_cache *cache)
{
    struct lane_chunk *chunk = pool_alloc(cache, sizeof *chunk);

    if (unlikely(!chunk))
        return false;
    chunk->older = newest_chunk(bucket);
    chunk->older_items = chunk->older->older_items + LANE_CHUNK_ITEMS;
    bucket->end = chunk->items;
    return true;
}

bool pqlf_buckets_add(struct buckets *buckets, struct thread *self,
                      const pq_item *items, uint32_t *count)
{
    struct lane_bucket *homes[MAX_ADDED_ITEMS];

    if (unlikely(buckets->count == 0)) {
        if (!begin_first_bucket(buckets, &self->cache, &items[*count - 1]))
            return false;
        --*count;
    }

    size_t left = *count;

    find_homes(buckets, items, left, homes);
    for (; left > 0; left--) {
        struct lane_bucket *home = homes[left - 1];

        if (unlikely((uintptr_t)home->end % LANE_CHUNK_BYTES == 0) &&
            (is_full(buckets, home) || !add_chunk(home, &self->cache)))
            break;
        *home->end++ = items[left - 1];
    }
    buckets->items += *count - left;
    *count = (uint32_t)left;
    return left == 0 ||
           (is_full(buckets, homes[left - 1]) &&
            split(buckets, self, (size_t)(homes[left - 1] - buckets->list)));
}

struct spare_chunks pqlf_buckets_take_first(struct buckets *buckets,
                                            struct lane_pile *pile)
{
    struct spare_chunks spares = {0};

    gather(&buckets->list[--buckets->count], pile, &spares);
    buckets->items -= pile->count;
    return spares;
}

/* Whether each part can be a bucket, with all the memory that that takes. */
static bool reserve_for_parts(struct buckets *buckets, struct pool_cache *cache,
                              const struct lane_pile *pile,
                              struct spare_chunks *spares)
{
    size_t chunks = 0;

    for (size_t i = 0; i < pile->part_count; i++) {
        if (unlikely(pile->parts[i].count > MAX_LANE_BUCKET_ITEMS))
            return false;
        chunks += (pile->parts[i].count - 1) / LANE_CHUNK_ITEMS + 1;
    }
    return reserve_list(buckets, cache, pile->part_count) &&
           reserve_spares(spares, cache, chunks);
}

size_t pqlf_buckets_put_back(struct buckets *buckets, struct pool_cache *cache,
                             const struct lane_pile *pile,
                             struct spare_chunks spares)
{
    /* If there are spares, the bucket that they come from has left a slot. */
    size_t sure = min_size(pile->high_count, spares.count * LANE_CHUNK_ITEMS);
    size_t left = 0;

    if (likely(reserve_for_parts(buckets, cache, pile, &spares))) {
        const pq_item *items = pile->high;

        for (size_t i = 0; i < pile->part_count; i++) {
            struct lane_part part = pile->parts[i];

            deal(&buckets->list[buckets->count++], part.bound, items,
                 part.count, &spares);
            items += part.count;
        }
    } else {
        left = pile->high_count - sure;
        if (sure != 0)
            deal(&buckets->list[buckets->count++], 0, pile->high + left, sure,
                 &spares);
    }
    buckets->items += pile->high_count - left;
    free_chunks(spares.newest, cache);
    return left;
}

struct surplus pqlf_buckets_tend(struct buckets *buckets,
                                 struct pool_cache *cache)
{
    size_t capacity = FIRST_CAPACITY;
    struct surplus surplus = {0};

    while (capacity < 2 * (size_t)buckets->count)
        capacity *= 2;
    if (capacity >= buckets->capacity)
        return surplus;

    struct lane_bucket *list = pqlf_array_shrink(
        cache, buckets->list, list_bytes(buckets->capacity),
        list_bytes(capacity), list_bytes(buckets->count), &surplus);

    if (list) {
        buckets->list = list;
        buckets->capacity = (uint32_t)capacity;
    }
    return surplus;
}

void pqlf_buckets_destroy(struct buckets *buckets, struct pool_cache *cache)
{
    for (size_t i = 0; i < buckets->count; i++)
        free_chunks(newest_chunk(&buckets->list[i]), cache);
    if (buckets->list)
        pqlf_array_free(cache, buckets->list, list_bytes(buckets->capacity));
}
