#include "lazy_heap.h"

#include <string.h>

#define FIRST_ROOM TUNED(8, 2)

/* A heap of fewer items takes each new one straight into its front. */
#define FEW_ITEMS TUNED(8, 2)

/* Smaller buckets would waste most of their chunk. */
#define MIN_PART_ITEMS TUNED(16, 1)

_Static_assert(MAX_LANE_BUCKET_ITEMS + MAX_ROOM <= MAX_PILE_ITEMS,
               "a pile holds a bucket and a buffer");

static size_t block_bytes(size_t room)
{
    return 2 * room * sizeof(pq_item);
}

static inline void copy_items(pq_item *to, const pq_item *from, size_t count)
{
    memcpy(to, from, count * sizeof *to);
}

static inline bool is_all_front(const struct lazy_heap *heap)
{
    return lazy_heap_count(heap) == heap->front_count &&
           heap->front_count < FEW_ITEMS;
}

/* Needed whenever the front's largest key may have risen, or it has emptied. */
static inline void set_limit(struct lazy_heap *heap)
{
    heap->limit =
        is_all_front(heap) ? UINT64_MAX : max_word(heap->front[0].key, 1) - 1;
}

static bool grow(struct lazy_heap *heap, struct pool_cache *cache)
{
    size_t room = max_size(2 * heap->room, FIRST_ROOM);
    pq_item *block = pool_alloc(cache, block_bytes(room));

    if (!block)
        return false;
    if (heap->front) {
        copy_items(block, heap->front, heap->front_count);
        copy_items(block + room, lazy_heap_buffer(heap), heap->buffer_count);
        pool_free(cache, heap->front, block_bytes(heap->room));
    }
    heap->front = block;
    heap->room = room;
    return true;
}

static bool reserve_buffer(struct lazy_heap *heap, struct thread *self,
                           size_t more)
{
    while (heap->buffer_count + more > heap->room)
        if (!(heap->room < MAX_ROOM ? grow(heap, &self->cache)
                                    : pqlf_buckets_add(&heap->buckets, self,
                                                       lazy_heap_buffer(heap),
                                                       &heap->buffer_count)))
            return false;
    return true;
}

/* Moves the front's largest items to the buffer, so that it is half full. */
static bool spill(struct lazy_heap *heap, struct thread *self)
{
    uint32_t kept = MAX_ROOM - MAX_MOVED_ITEMS;
    uint32_t count = heap->front_count - kept;

    if (!reserve_buffer(heap, self, count))
        return false;
    copy_items(lazy_heap_buffer(heap) + heap->buffer_count, heap->front, count);
    memmove(heap->front, heap->front + count, kept * sizeof(pq_item));
    heap->buffer_count += count;
    heap->front_count = kept;
    return true;
}

/* `more` is at most MAX_MOVED_ITEMS. */
static NEVER_INLINE bool reserve_front(struct lazy_heap *heap,
                                       struct thread *self, size_t more)
{
    while (heap->front_count + more > heap->room)
        if (!(heap->room < MAX_ROOM ? grow(heap, &self->cache)
                                    : spill(heap, self)))
            return false;
    return true;
}

static inline bool belongs_in_front(const struct lazy_heap *heap, uint64_t key)
{
    return is_all_front(heap) || key < heap->front[0].key;
}

bool pqlf_lazy_heap_push(struct lazy_heap *heap, struct thread *self,
                         pq_item item)
{
    if (unlikely(heap->front_count == heap->room) &&
        belongs_in_front(heap, item.key) && !reserve_front(heap, self, 1))
        return false;

    /* After a spill, the item may belong behind. */
    if (belongs_in_front(heap, item.key)) {
        pq_item *front = heap->front;
        size_t hole = heap->front_count++;

        for (; hole > 0 && front[hole - 1].key < item.key; hole--)
            front[hole] = front[hole - 1];
        front[hole] = item;
    } else if (reserve_buffer(heap, self, 1)) {
        lazy_heap_buffer(heap)[heap->buffer_count++] = item;
    } else {
        return false;
    }
    set_limit(heap);
    return true;
}

/* Adds to the pile the buffer's items that are ahead of every bucket. */
static void draw_from_buffer(struct lazy_heap *heap, struct lane_pile *pile,
                             const struct kernels *kernels)
{
    const struct buckets *buckets = &heap->buckets;
    pq_item *drawn = pile->items + pile->count;
    size_t count = heap->buffer_count;

    copy_items(drawn, lazy_heap_buffer(heap), count);
    if (buckets->count != 0) {
        count = kernels->partition(
            drawn, count, buckets->list[buckets->count - 1].bound, pile->high);
        if (count != 0)
            copy_items(lazy_heap_buffer(heap), pile->high,
                       heap->buffer_count - count);
    }
    heap->buffer_count -= (uint32_t)count;
    pile->count += count;
}

static void sort_into_front(struct lazy_heap *heap, struct lane_pile *pile,
                            const struct kernels *kernels)
{
    size_t count = pile->count;

    kernels->sort(pile->high, pile->items, count);
    for (size_t i = 0; i < count; i++)
        heap->front[i] = pile->high[count - 1 - i];
    heap->front_count = (uint32_t)count;
}

void pqlf_lazy_heap_refill(struct lazy_heap *heap, struct thread *self)
{
    if (lazy_heap_count(heap) == 0) {
        set_limit(heap);
        return;
    }

    const struct kernels *kernels = pqlf_kernels();
    struct lane_pile *pile = empty_pile(self);
    bool has_buckets = heap->buckets.count != 0;
    struct spare_chunks spares = {0};

    if (has_buckets)
        spares = pqlf_buckets_take_first(&heap->buckets, pile);
    draw_from_buffer(heap, pile, kernels);
    while (pile->count > min_size(kernels->longest_run, MAX_ROOM))
        pqlf_lane_pile_cut(pile, kernels, MIN_PART_ITEMS, &self->random);

    /* What the buckets leave is no more than was drawn from the buffer. */
    size_t left =
        has_buckets
            ? pqlf_buckets_put_back(&heap->buckets, &self->cache, pile, spares)
            : pile->high_count;

    if (unlikely(left != 0)) {
        copy_items(lazy_heap_buffer(heap) + heap->buffer_count, pile->high,
                   left);
        heap->buffer_count += (uint32_t)left;
    }
    sort_into_front(heap, pile, kernels);
    set_limit(heap);
}

size_t pqlf_lazy_heap_move(struct lazy_heap *from, struct lazy_heap *to,
                           struct thread *self, uint64_t max_key,
                           size_t max_count)
{
    size_t count = 0;

    if (!lazy_heap_is_empty(to))
        max_key = min_word(max_key, lazy_heap_first(to).key);
    max_count =
        min_size(max_count, min_size(from->front_count, MAX_MOVED_ITEMS));
    while (count < max_count &&
           from->front[from->front_count - 1 - count].key <= max_key)
        count++;
    if (count == 0 || !reserve_front(to, self, count))
        return 0;
    from->front_count -= (uint32_t)count;
    copy_items(to->front + to->front_count, from->front + from->front_count,
               count);
    to->front_count += (uint32_t)count;
    if (from->front_count == 0)
        pqlf_lazy_heap_refill(from, self);
    return count;
}

void pqlf_lazy_heap_destroy(struct lazy_heap *heap, struct pool_cache *cache)
{
    pqlf_buckets_destroy(&heap->buckets, cache);
    if (heap->front)
        pool_free(cache, heap->front, block_bytes(heap->room));
}
