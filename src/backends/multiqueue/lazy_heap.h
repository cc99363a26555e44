/*
 * A sequential priority queue that sorts lazily, after the quickheap of Navarro
 * and Paredes (On Sorting, Heaps, and Minimum Spanning Trees, 2010).
 *
 *   front    [ 9 8 5 3 ]                    the smallest items, sorted
 *   buffer   [ 77 12 950 ]                  the newest of the others
 *   buckets  [ 17 12 ] [ 41 60 ] [ 900 ]    the rest, unsorted (buckets.h)
 *
 * The front and the buffer are the MultiQueue paper's deletion and insertion
 * buffers. A full buffer is emptied into the buckets. An empty front is
 * refilled from the first bucket, which is partitioned until few enough items
 * are left to sort. Equal keys leave in no set order.
 *
 * A push that finds no memory loses nothing, and a pop needs none.
 */
#ifndef PQLF_MULTIQUEUE_LAZY_HEAP_H
#define PQLF_MULTIQUEUE_LAZY_HEAP_H

#include "buckets.h"

/* The front and the buffer start small, and double up to this many items. */
#define MAX_ROOM MAX_ADDED_ITEMS

/* The most items that one move takes. */
#define MAX_MOVED_ITEMS (MAX_ROOM / 2)

/* A zeroed lazy heap is valid and empty, once `limit` has been set. */
struct lazy_heap {
    pq_item *front; /* the smallest last; the buffer follows, in one block */
    uint32_t front_count; /* 0 only if the heap is empty */
    uint32_t buffer_count;
    uint64_t limit; /* any larger key belongs in the buffer: see set_limit */
    size_t room;    /* in each of the two */
    struct buckets buckets;
};

static inline pq_item *lazy_heap_buffer(const struct lazy_heap *heap)
{
    return heap->front + heap->room;
}

static inline bool lazy_heap_is_empty(const struct lazy_heap *heap)
{
    return heap->front_count == 0;
}

static inline size_t lazy_heap_count(const struct lazy_heap *heap)
{
    return heap->buckets.items + heap->front_count + heap->buffer_count;
}

/* The smallest item, which must exist. */
static inline pq_item lazy_heap_first(const struct lazy_heap *heap)
{
    return heap->front[heap->front_count - 1];
}

/* The commonest push, which leaves the first item first. It may decline. */
static inline bool lazy_heap_try_buffer(struct lazy_heap *heap, pq_item item)
{
    if (unlikely(item.key <= heap->limit || heap->buffer_count == heap->room))
        return false;
    lazy_heap_buffer(heap)[heap->buffer_count++] = item;
    return true;
}

/* Returns false, without the item, if memory has run out. */
bool pqlf_lazy_heap_push(struct lazy_heap *heap, struct thread *self,
                         pq_item item);

/* Fills an empty front with the smallest items, if there are any. */
void pqlf_lazy_heap_refill(struct lazy_heap *heap, struct thread *self);

/* Takes the smallest item, which must exist. */
static inline pq_item lazy_heap_pop(struct lazy_heap *heap, struct thread *self)
{
    pq_item item = heap->front[--heap->front_count];

    if (unlikely(heap->front_count == 0))
        pqlf_lazy_heap_refill(heap, self);
    return item;
}

/*
 * The commonest pop, which also gives the key that is then the smallest. It
 * declines if the front has no second item.
 */
static inline bool lazy_heap_try_pop(struct lazy_heap *heap, pq_item *item,
                                     uint64_t *next_key)
{
    if (unlikely(heap->front_count < 2))
        return false;

    const pq_item *end = heap->front + heap->front_count;

    *item = end[-1];
    *next_key = end[-2].key;
    heap->front_count--;
    return true;
}

/*
 * Moves up to max_count of the smallest items, and returns how many. They come
 * from one front, and have no key above max_key or above any in `to`.
 */
size_t pqlf_lazy_heap_move(struct lazy_heap *from, struct lazy_heap *to,
                           struct thread *self, uint64_t max_key,
                           size_t max_count);

void pqlf_lazy_heap_destroy(struct lazy_heap *heap, struct pool_cache *cache);

#endif
