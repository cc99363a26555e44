/* The plain cases of an insert, inlined into single calls and batches alike. */
#ifndef PQLF_QUICKHEAP_INSERT_H
#define PQLF_QUICKHEAP_INSERT_H

#include "bucket.h"
#include "quickheap.h"

/*
 * Adds the item to the front's list. The state must be live and not full, and
 * the thread's note must have a cell.
 */
static ALWAYS_INLINE bool try_insert_in_front(struct front *front,
                                              uint64_t *note, uint64_t state,
                                              pq_item item)
{
    size_t cell = next_cell(*note);

    front->items[cell] = item;
    /* list -> list with the cell. A loser's cell stays its own, and unused. */
    if (unlikely(!cas_seq_cst(&front->state, state,
                              state_with_cell(front, state, cell, item.key))))
        return false;
    *note = without_next_cell(*note);
    return true;
}

/* In place of a hazard, for each bucket's usual one. */
#define USUAL_HAZARD HAZARD_ROOT

/*
 * Finds and protects the bucket for a key at or above the first bound. Fails if
 * the front has been replaced. Keys from its bound to *last lead there too.
 */
static ALWAYS_INLINE bool find_bucket_with(const struct quickheap *queue,
                                           struct thread *self,
                                           const struct front *front,
                                           uint64_t key, size_t chosen,
                                           struct entry *entry, uint64_t *last)
{
    struct row spine = front_spine(front);
    size_t index = search_padded(spine.bounds, spine.count, key);
    size_t hazard = spine_hazard(spine, index);

    *entry = row_entry(spine, index);
    *last = index + 1 < spine.count ? spine.bounds[index + 1] - 1 : UINT64_MAX;
    for (;;) {
        size_t height = link_height(entry->link);
        const struct node *node = link_target(entry->link);

        if (chosen != USUAL_HAZARD)
            hazard = height == 0 ? chosen : HAZARD_INNER_NODE;
        if (unlikely(!protect(queue, self, front, hazard, node)))
            return false;
        if (height == 0)
            return true;
        index = search_node(node->bounds, node->count, key);
        *entry = (struct entry){node->bounds[index], node->links[index]};
        if (index + 1 < node->count)
            *last = node->bounds[index + 1] - 1;
        hazard = height == 1 ? HAZARD_FAR_BUCKET : HAZARD_INNER_NODE;
    }
}

static ALWAYS_INLINE bool find_bucket(const struct quickheap *queue,
                                      struct thread *self,
                                      const struct front *front, uint64_t key,
                                      struct entry *entry, uint64_t *last)
{
    return find_bucket_with(queue, self, front, key, USUAL_HAZARD, entry, last);
}

/* These three return false, having done nothing, in all but the plain case. */

static ALWAYS_INLINE bool try_append(const struct quickheap *queue,
                                     struct thread *self,
                                     const struct front *front, pq_item item)
{
    struct entry entry;
    uint64_t last;

    if (unlikely(front->entries == 0))
        return false;
    if (item.key > front->inbox.last_near) {
        entry.link = (uintptr_t)front->inbox.bucket;
        if (unlikely(!protect(queue, self, front, HAZARD_INBOX,
                              front->inbox.bucket)))
            return false;
    } else if (unlikely(
                   !find_bucket(queue, self, front, item.key, &entry, &last))) {
        return false;
    }
    if (self->backoff.window == 0)
        prefetch_to_write(queue->is_modern, link_target(entry.link));
    return bucket_try_append(link_target(entry.link), self, item);
}

static ALWAYS_INLINE bool try_add_cell(struct thread *self, struct front *front,
                                       pq_item item)
{
    uint64_t state = front_state(front);
    uint64_t *note = own_cells(front, self);

    return likely(state_takes_a_cell(state) && has_cell(*note) &&
                  try_insert_in_front(front, note, state, item));
}

static ALWAYS_INLINE bool try_insert(struct quickheap *queue,
                                     struct thread *self, pq_item item)
{
    struct front *front = hazard_protect_root(self, &queue->root);

    return item.key < front->limit ? try_add_cell(self, front, item)
                                   : try_append(queue, self, front, item);
}

/* Inserts in any state of the queue, rebuilding it if need be. */
pq_status pqlf_quickheap_insert_slowly(struct quickheap *queue,
                                       struct thread *self, pq_item item);

#endif
