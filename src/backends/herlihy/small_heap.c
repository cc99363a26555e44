/*
 * small-heap: a binary heap in one block, under the small-object protocol of
 * Herlihy's A Methodology for Implementing Highly Concurrent Data Structures
 * (1990), section 4.2. protocol.c gives the linearization points.
 *
 * Every insert and delete copies the whole heap, into a block just large
 * enough, so the heap is kept small. Equal keys leave in no particular order.
 */
#include "calls.h"

#define MAX_ITEMS 256

/* An empty heap is NULL. */
struct small_heap {
    struct retired_node retired;
    size_t count;
    pq_item items[];
};

static size_t heap_bytes(size_t count)
{
    return sizeof(struct small_heap) + count * sizeof(pq_item);
}

static void release_heap(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, heap_bytes(((struct small_heap *)block)->count));
}

/* Replaces a heap by one of `count` items, and copies those that fit. */
static struct small_heap *resize(struct attempt *attempt,
                                 struct small_heap *old, size_t count)
{
    struct small_heap *heap =
        pqlf_attempt_alloc(attempt, heap_bytes(count), release_heap);

    if (!heap)
        return NULL;
    heap->count = count;
    if (!old)
        return heap;
    memcpy(heap->items, old->items,
           min_size(count, old->count) * sizeof(pq_item));
    return pqlf_attempt_free(attempt, old, heap_bytes(old->count)) ? heap
                                                                   : NULL;
}

/* Puts the item at the hole or above it. */
static void rise(struct small_heap *heap, size_t hole, pq_item item)
{
    for (; hole > 0 && item.key < heap->items[(hole - 1) / 2].key;
         hole = (hole - 1) / 2)
        heap->items[hole] = heap->items[(hole - 1) / 2];
    heap->items[hole] = item;
}

/* Drops the root, and returns the leaf at which that leaves a hole. */
static size_t sink_hole(struct small_heap *heap)
{
    size_t hole = 0;

    for (size_t child = 1; child < heap->count; child = 2 * hole + 1) {
        if (child + 1 < heap->count)
            child += heap->items[child + 1].key < heap->items[child].key;
        heap->items[hole] = heap->items[child];
        hole = child;
    }
    return hole;
}

static bool enqueue(struct attempt *attempt, void **version,
                    const uint64_t *arguments, struct result *result)
{
    struct small_heap *old = *version;
    struct small_heap *heap = resize(attempt, old, old ? old->count + 1 : 1);

    if (!heap)
        return false;
    rise(heap, heap->count - 1, item_to_insert(arguments));
    *version = heap;
    return answer(result, item_to_insert(arguments));
}

static bool dequeue(struct attempt *attempt, void **version,
                    const uint64_t *arguments, struct result *result)
{
    struct small_heap *old = *version;

    if (!old || old->items[0].key > arguments[0])
        return answer_empty(result);
    answer(result, old->items[0]);
    if (old->count == 1) {
        *version = NULL;
        return pqlf_attempt_free(attempt, old, heap_bytes(1));
    }

    struct small_heap *heap = resize(attempt, old, old->count - 1);

    if (!heap)
        return false;
    rise(heap, sink_hole(heap), old->items[heap->count]);
    *version = heap;
    return true;
}

static bool peek(struct attempt *attempt, void **version,
                 const uint64_t *arguments, struct result *result)
{
    const struct small_heap *heap = *version;

    (void)attempt;
    (void)arguments;
    return heap ? answer(result, heap->items[0]) : answer_empty(result);
}

DEFINE_CALLS(small, lock_free, enqueue, dequeue, peek)

static void destroy(void *state, struct thread *self)
{
    struct retired_node *heap = as_pointer(load_acquire(state));

    if (heap)
        release_heap(self ? &self->cache : NULL, heap);
}

static const char *check(void *state, uint64_t *count)
{
    const struct small_heap *heap = as_pointer(load_acquire(state));

    *count = heap ? heap->count : 0;
    for (size_t i = 1; i < *count; i++)
        if (heap->items[i].key < heap->items[(i - 1) / 2].key)
            return "no item is smaller than its parent";
    return *count <= MAX_ITEMS ? NULL : "the heap holds at most max_items";
}

const struct backend pqlf_small_heap = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "small-heap",
             .summary = "a small array heap, copied whole by each update",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE,
             .max_items = MAX_ITEMS},
    .state_size = sizeof(atomic_word),
    .create = create_lock_free,
    .destroy = destroy,
    .insert = small_insert,
    .delete_min = small_delete_min,
    .find_min = small_find_min,
    .check = WHEN_TESTING(check),
};
