/*
 * A bucket's memory. Its header names the first chunk, a short table of the
 * next ones, and a long table of the rest. A table comes with its first chunk,
 * so a small bucket has none. Any thread may add the next chunk, even to a
 * frozen bucket.
 */
#include <string.h>

#include "bucket.h"

/* The index of each tier's first chunk, and the end. */
static const size_t tier_starts[] = {0, 1, 1 + MIDDLE_CHUNKS, BUCKET_CHUNKS};

static size_t tier_of(size_t index)
{
    return (size_t)(index >= tier_starts[1]) + (index >= tier_starts[2]);
}

static size_t tier_length(size_t tier)
{
    return tier_starts[tier + 1] - tier_starts[tier];
}

/* The size of the table that comes with that chunk, or 0. */
static size_t table_begun_by(size_t index)
{
    size_t tier = tier_of(index);

    return tier != 0 && index == tier_starts[tier]
               ? TABLE_BYTES(tier_length(tier))
               : 0;
}

/* The word that is 0 until a chunk is there. All earlier chunks must be. */
static ALWAYS_INLINE atomic_word *place_of_chunk(const struct bucket *bucket,
                                                 size_t index)
{
    size_t tier = tier_of(index);
    atomic_word *in_header = (atomic_word *)&bucket->tiers[tier];

    if (index == tier_starts[tier])
        return in_header;
    /* The table came with an earlier chunk, which the caller has seen. */
    return (atomic_word *)as_pointer(load_relaxed(in_header)) +
           (index - tier_starts[tier]);
}

/* An entry is what a chunk's place holds: the chunk, or its table. */
static pq_item *chunk_of_entry(uint64_t entry, size_t index)
{
    return as_pointer(table_begun_by(index) ? load_relaxed(as_pointer(entry))
                                            : entry);
}

pq_item *pqlf_bucket_chunk(const struct bucket *bucket, size_t index)
{
    /* The caller has acquired it: by a count in the word, or by extending. */
    return chunk_of_entry(load_relaxed(place_of_chunk(bucket, index)), index);
}

void pqlf_bucket_prefetch_place(const struct bucket *bucket, size_t index)
{
    size_t tier = tier_of(index);
    uint64_t table = tier < TIERS ? load_relaxed(&bucket->tiers[tier]) : 0;

    if (table != 0)
        __builtin_prefetch(
            (atomic_word *)as_pointer(table) + (index - tier_starts[tier]), 1);
}

/* Returns 0 if memory has run out. */
static ALWAYS_INLINE uint64_t new_entry(struct pool_cache *cache, size_t index)
{
    void *chunk = pool_alloc(cache, CHUNK_BYTES);
    size_t table_bytes = table_begun_by(index);

    if (!chunk || table_bytes == 0)
        return (uintptr_t)chunk;

    atomic_word *table = pool_alloc(cache, table_bytes);

    if (!table) {
        pool_free(cache, chunk, CHUNK_BYTES);
        return 0;
    }
    memset(table, 0, table_bytes);
    table[0] = (uintptr_t)chunk;
    return (uintptr_t)table;
}

pq_item *pqlf_bucket_extend(struct bucket *bucket, struct pool_cache *cache,
                            size_t index)
{
    atomic_word *place = place_of_chunk(bucket, index);

    if (load_relaxed(place) == 0) {
        uint64_t entry = new_entry(cache, index);

        if (!entry)
            return NULL;
        /* missing -> ours. A loser uses the winner's. */
        if (cas_seq_cst(place, 0, entry))
            return chunk_of_entry(entry, index);
        pool_free(cache, chunk_of_entry(entry, index), CHUNK_BYTES);
        if (table_begun_by(index))
            pool_free(cache, as_pointer(entry), table_begun_by(index));
    }
    return chunk_of_entry(load_acquire(place), index);
}

struct bucket *pqlf_bucket_create(struct pool_cache *cache,
                                  const pq_item *items, size_t count)
{
    struct bucket *bucket = pool_alloc(cache, sizeof *bucket);

    if (!bucket)
        return NULL;
    *bucket =
        (struct bucket){.retired.release = pqlf_bucket_release, .word = count};
    for (size_t index = 0; index * CHUNK_ITEMS < count; index++) {
        size_t used = min_size(count - index * CHUNK_ITEMS, CHUNK_ITEMS);
        uint64_t entry = new_entry(cache, index);

        if (!entry) {
            pqlf_bucket_release(cache, &bucket->retired);
            return NULL;
        }

        pq_item *chunk = chunk_of_entry(entry, index);

        *place_of_chunk(bucket, index) = entry;
        memcpy(chunk, items + index * CHUNK_ITEMS, used * sizeof *items);
        bucket->tail = make_tail(chunk + used, count);
    }
    return bucket;
}

void pqlf_bucket_release(struct pool_cache *cache, struct retired_node *retired)
{
    struct bucket *bucket = (struct bucket *)retired;

    if (bucket->tiers[0])
        pool_free(cache, as_pointer(bucket->tiers[0]), CHUNK_BYTES);
    for (size_t tier = 1; tier < TIERS && bucket->tiers[tier]; tier++) {
        atomic_word *table = as_pointer(bucket->tiers[tier]);

        for (size_t i = 0; i < tier_length(tier) && table[i]; i++)
            pool_free(cache, as_pointer(table[i]), CHUNK_BYTES);
        pool_free(cache, table, TABLE_BYTES(tier_length(tier)));
    }
    pool_free(cache, bucket, sizeof *bucket);
}
