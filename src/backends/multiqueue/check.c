/* The rules that a multiqueue at rest keeps. */
#include "multiqueue.h"

static bool keys_are_between(const pq_item *items, size_t count, uint64_t low,
                             uint64_t high)
{
    for (size_t i = 0; i < count; i++)
        if (items[i].key < low || items[i].key > high)
            return false;
    return true;
}

/* Adds the bucket's items to *total. */
static const char *check_bucket(const struct lane_bucket *bucket, uint64_t low,
                                uint64_t high, size_t *total)
{
    const struct lane_chunk *chunk = newest_chunk(bucket);
    size_t count = (size_t)(bucket->end - chunk->items);
    size_t left = chunk->older_items + count;

    if (count == 0 || left > MAX_LANE_BUCKET_ITEMS)
        return "a bucket is neither empty nor overfull";
    *total += left;
    for (; chunk; chunk = chunk->older, count = LANE_CHUNK_ITEMS) {
        left -= count;
        if (chunk->older_items != left)
            return "a chunk counts the items of the older ones";
        if (!keys_are_between(chunk->items, count, low, high))
            return "a bucket's keys are within its bounds";
    }
    return left == 0 ? NULL : "a bucket has all its chunks";
}

/* No key may be below `smallest`. */
static const char *check_buckets(const struct buckets *buckets,
                                 uint64_t smallest)
{
    uint64_t high = UINT64_MAX;
    size_t total = 0;

    for (size_t i = 0; i < buckets->count; i++) {
        uint64_t low =
            i + 1 < buckets->count ? buckets->list[i].bound : smallest;
        const char *broken = check_bucket(&buckets->list[i], low, high, &total);

        if (broken)
            return broken;
        high = low;
    }
    return total == buckets->items ? NULL : "buckets count their items";
}

static const char *check_heap(const struct lazy_heap *heap)
{
    if (heap->limit != UINT64_MAX &&
        (lazy_heap_is_empty(heap) || heap->limit + 1 < heap->front[0].key))
        return "no key over the limit belongs in the front";
    if (lazy_heap_is_empty(heap))
        return lazy_heap_count(heap) == 0 && heap->buckets.count == 0
                   ? NULL
                   : "only an empty heap has an empty front";
    if (heap->front_count > heap->room || heap->buffer_count > heap->room)
        return "a front and a buffer keep to their room";
    for (size_t i = 1; i < heap->front_count; i++)
        if (heap->front[i].key > heap->front[i - 1].key)
            return "a front is in order";
    if (!keys_are_between(lazy_heap_buffer(heap), heap->buffer_count,
                          heap->front[0].key, UINT64_MAX))
        return "a buffer's items are behind the front";
    return check_buckets(&heap->buckets, heap->front[0].key);
}

static const char *check_lane(const struct lane *lane, uint64_t active)
{
    bool filled = !lazy_heap_is_empty(&lane->heap);

    if (load_relaxed(&lane->locked))
        return "every lock is free at rest";
    if (lane_in(lane->link) != lane)
        return "each lane is named by its link";
    if (load_relaxed(&lane->filled) != filled ||
        load_relaxed(&lane->top) !=
            (filled ? lazy_heap_first(&lane->heap).key : UINT64_MAX))
        return "a lane publishes its smallest key";
    if (filled && !(active & lane->bit))
        return "a lane that holds items is active";
    return check_heap(&lane->heap);
}

const char *pqlf_multiqueue_check(void *state, uint64_t *count)
{
    const struct multiqueue *queue = state;
    uint64_t active = load_relaxed(&queue->active);
    const char *broken = load_relaxed(&queue->retrying_scans)
                             ? "moves are allowed at rest"
                             : NULL;

    *count = 0;
    for (uint64_t bits = load_relaxed(&queue->present); bits;
         bits &= bits - 1) {
        const struct local_state *local = first_local(queue, bits);

        for (size_t i = 0; i < LOCAL_LANES; i++) {
            *count += lazy_heap_count(&local->lanes[i].heap);
            broken = broken ? broken : check_lane(&local->lanes[i], active);
        }
    }
    return broken;
}
