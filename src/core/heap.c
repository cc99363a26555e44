#include "core/heap.h"

#define ARITY 4

/* Unused items before the root, which put its children on a line boundary. */
#define PADDING (ARITY - 1)

#define FIRST_BYTES TUNED(256, 128)

/* An array of this size is not worth shrinking. */
#define KEPT_BYTES TUNED(4096, 128)

static size_t bytes_for(size_t count)
{
    return (count + PADDING) * sizeof(pq_item);
}

/* Takes an array for the heap's own. Returns false if it is NULL. */
static bool adopt(struct heap *heap, pq_item *array, size_t bytes)
{
    if (!array)
        return false;
    heap->items = array + PADDING;
    heap->capacity = bytes / sizeof *array - PADDING;
    heap->sparse_below = bytes > KEPT_BYTES ? heap->capacity / 4 : 0;
    heap->shrink_at = 0;
    return true;
}

static NEVER_INLINE bool grow(struct heap *heap, struct pool_cache *cache)
{
    if (!heap->items)
        return adopt(heap, pqlf_array_alloc(cache, FIRST_BYTES), FIRST_BYTES);

    size_t bytes = bytes_for(heap->capacity);
    pq_item *array = pqlf_array_grow(cache, heap->items - PADDING, bytes,
                                     2 * bytes, bytes_for(heap->count));

    return adopt(heap, array, 2 * bytes);
}

/* Leaves room for twice `count` items. */
static struct surplus shrink(struct heap *heap, struct pool_cache *cache,
                             size_t count)
{
    size_t old_bytes = bytes_for(heap->capacity);
    size_t bytes = KEPT_BYTES;
    struct surplus surplus = {0};

    while (bytes < bytes_for(2 * count))
        bytes *= 2;
    /* If memory has run out, a larger size may need none. */
    for (; bytes < old_bytes; bytes *= 2) {
        pq_item *array =
            pqlf_array_shrink(cache, heap->items - PADDING, old_bytes, bytes,
                              bytes_for(heap->count), &surplus);

        if (adopt(heap, array, bytes))
            break;
    }
    return surplus;
}

struct surplus pqlf_heap_tend(struct heap *heap, struct pool_cache *cache,
                              size_t count, uint64_t now)
{
    if (!heap_is_sparse(heap) || now < heap->shrink_at)
        return (struct surplus){0};

    bool has_waited = heap->shrink_at != 0;

    /* A shrink that fails is tried again after the same wait. */
    heap->shrink_at = now + SPARSE_NANOSECONDS;
    return has_waited ? shrink(heap, cache, count) : (struct surplus){0};
}

/* Puts the item at the hole or above it. */
static inline void rise(pq_item *items, size_t hole, pq_item item)
{
    while (hole > 0 && item.key < items[(hole - 1) / ARITY].key) {
        items[hole] = items[(hole - 1) / ARITY];
        hole = (hole - 1) / ARITY;
    }
    items[hole] = item;
}

static inline void add(struct heap *heap, pq_item item)
{
    size_t hole = heap->count++;

    if (unlikely(heap->count == heap->sparse_below))
        heap->shrink_at = 0;
    rise(heap->items, hole, item);
}

bool pqlf_heap_push(struct heap *heap, struct pool_cache *cache, pq_item item)
{
    if (unlikely(heap->count == heap->capacity) && !grow(heap, cache))
        return false;
    add(heap, item);
    return true;
}

bool pqlf_heap_reserve(struct heap *heap, struct pool_cache *cache,
                       size_t count)
{
    while (heap->capacity < count)
        if (!grow(heap, cache))
            return false;
    return true;
}

void pqlf_heap_push_reserved(struct heap *heap, const pq_item *items,
                             size_t count)
{
    for (size_t i = 0; i < count; i++)
        add(heap, items[i]);
}

/* The index of the smallest of four siblings, found without a branch. */
static inline size_t smallest_of_four(const pq_item *siblings)
{
    uint64_t keys[] = {siblings[0].key, siblings[1].key, siblings[2].key,
                       siblings[3].key};
    size_t left = keys[1] < keys[0];
    size_t right = 2 + (size_t)(keys[3] < keys[2]);
    bool go_right = min_word(keys[2], keys[3]) < min_word(keys[0], keys[1]);

    return left + ((right - left) & -(size_t)go_right);
}

pq_item pqlf_heap_pop(struct heap *heap)
{
    pq_item *items = heap->items;
    pq_item minimum = items[0];
    size_t count = --heap->count;
    size_t hole = 0;
    size_t child = 1;

    /*
     * The last item belongs near the bottom: sink the hole all the way first.
     */
    while (child + ARITY <= count) {
        for (size_t i = 0; i < ARITY; i++)
            __builtin_prefetch(items +
                               min_size((child + i) * ARITY + 1, count));
        child += smallest_of_four(items + child);
        items[hole] = items[child];
        hole = child;
        child = hole * ARITY + 1;
    }
    if (child < count) {
        size_t smallest = child;

        while (++child < count)
            smallest =
                items[child].key < items[smallest].key ? child : smallest;
        items[hole] = items[smallest];
        hole = smallest;
    }
    rise(items, hole, items[count]);
    return minimum;
}

void pqlf_heap_destroy(struct heap *heap, struct pool_cache *cache)
{
    if (heap->items)
        pqlf_array_free(cache, heap->items - PADDING,
                        bytes_for(heap->capacity));
}

bool pqlf_heap_is_ordered(const struct heap *heap)
{
    for (size_t i = 1; i < heap->count; i++)
        if (heap->items[i].key < heap->items[(i - 1) / ARITY].key)
            return false;
    return true;
}
