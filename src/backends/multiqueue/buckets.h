/*
 * The bulk of a lazy heap: unsorted buckets, each for a range of keys. A bucket
 * is a stack of chunks, of which only the newest may have room. It is never
 * empty, and is split when it is full, so no step handles more than
 * MAX_LANE_BUCKET_ITEMS items. A split also shifts the list of buckets, which
 * takes about 0.6 MB in a lane of 10^8 items.
 */
#ifndef PQLF_MULTIQUEUE_BUCKETS_H
#define PQLF_MULTIQUEUE_BUCKETS_H

#include "core/memory/array.h"
#include "pile.h"

#define LANE_CHUNK_BYTES TUNED(1024, 64)
#define LANE_CHUNK_ITEMS (LANE_CHUNK_BYTES / sizeof(pq_item) - 1)
#define MAX_LANE_BUCKET_ITEMS (TUNED(96, 4) * LANE_CHUNK_ITEMS)

/* The most items that one call may add. */
#define MAX_ADDED_ITEMS TUNED(128, 4)

/* The pool aligns it to its size. */
struct lane_chunk {
    struct lane_chunk *older;
    size_t older_items; /* in all older chunks of its bucket */
    alignas(sizeof(pq_item)) pq_item items[LANE_CHUNK_ITEMS];
};

struct lane_bucket {
    /*
     * No key in this bucket is smaller, and none in an earlier one is larger.
     * The first bucket's means nothing: that one takes any small key.
     */
    uint64_t bound;
    pq_item *end; /* past the newest item */
};

/* Zeroed, there are none. */
struct buckets {
    struct lane_bucket *list; /* the first bucket last */
    uint32_t count;
    uint32_t capacity;
    size_t items;
};

/* Chunks that a rebuild has in hand. Zeroed, there are none. */
struct spare_chunks {
    struct lane_chunk *newest;
    size_t count;
};

static inline struct lane_chunk *newest_chunk(const struct lane_bucket *bucket)
{
    return (struct lane_chunk *)((uintptr_t)(bucket->end - 1) &
                                 -(uintptr_t)LANE_CHUNK_BYTES);
}

/*
 * Moves items from the end of an array into their buckets, and lowers *count.
 * It stops early after splitting a bucket. Returns false if memory has run out.
 */
bool pqlf_buckets_add(struct buckets *buckets, struct thread *self,
                      const pq_item *items, uint32_t *count);

/* Removes the first bucket, into an empty pile, and returns its chunks. */
struct spare_chunks pqlf_buckets_take_first(struct buckets *buckets,
                                            struct lane_pile *pile);

/*
 * Puts a pile's parts ahead of all buckets, and frees the spare chunks that are
 * left. If memory has run out, it makes one bucket of as many items as the
 * spares hold. Returns how many it has left at the start of pile->high.
 */
size_t pqlf_buckets_put_back(struct buckets *buckets, struct pool_cache *cache,
                             const struct lane_pile *pile,
                             struct spare_chunks spares);

/* Shrinks a list that is mostly unused. The caller releases the surplus. */
struct surplus pqlf_buckets_tend(struct buckets *buckets,
                                 struct pool_cache *cache);

void pqlf_buckets_destroy(struct buckets *buckets, struct pool_cache *cache);

#endif
