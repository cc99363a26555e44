/*
 * Batches. A delete takes a run from the front by one CAS.
 *
 * An insert must go in in order: its thread may stop at any step while others
 * drain the queue, and they must find no gap. So only neighbours in the array
 * that are bound for one place, the front, a bucket or the inbox, go in by one
 * step.
 */
#include "bucket.h"
#include "calls.h"
#include "inbox.h"
#include "insert.h"

/* A shorter run is as quick to insert singly. */
#define SHORTEST_RUN TUNED(8, 2)

/* How many of the first items have keys from `low` to `last`. */
static size_t count_within(const pq_item *items, size_t count, uint64_t low,
                           uint64_t last)
{
    size_t within = 0;

    while (within < count && items[within].key - low <= last - low)
        within++;
    return within;
}

static size_t try_append_run(struct bucket *bucket, struct thread *self,
                             const pq_item *items, size_t count, size_t limit)
{
    return count >= SHORTEST_RUN &&
                   pqlf_bucket_append_run(bucket, self, items, count, limit,
                                          0) == APPEND_DONE
               ? count
               : 0;
}

/* Inserts the first items by one step if it can, and returns how many. */
static size_t try_insert_run(struct quickheap *queue, struct thread *self,
                             const pq_item *items, size_t count)
{
    struct front *front = hazard_protect_root(self, &queue->root);
    struct entry entry;
    uint64_t last;

    if (items->key < front->limit) {
        count = count_within(items, min_size(count, RUN_ITEMS), 0,
                             front->limit - 1);
        return count >= SHORTEST_RUN &&
                       pqlf_rebuild_for_insert(queue, self, front, items,
                                               count) == PQ_OK
                   ? count
                   : 0;
    }
    if (front->entries == 0)
        return 0;

    struct inbox inbox = front->inbox;

    if (items->key > inbox.last_near) {
        count = count_within(items, count, inbox.last_near + 1, UINT64_MAX);
        return protect(queue, self, front, HAZARD_INBOX, inbox.bucket)
                   ? try_append_run(inbox.bucket, self, items, count,
                                    INBOX_ITEMS)
                   : 0;
    }
    if (!find_bucket(queue, self, front, items->key, &entry, &last))
        return 0;
    return try_append_run(link_target(entry.link), self, items,
                          count_within(items, count, entry.bound, last),
                          bucket_limit(queue, front));
}

pq_status pqlf_quickheap_insert_many(void *state, struct thread *self,
                                     const pq_item *items, size_t count,
                                     size_t *done)
{
    struct quickheap *queue = state;
    size_t next = 0;

    pqlf_inbox_do_chore(queue, self);
    /* Each look for a run that finds none doubles the way to the next look. */
    for (size_t singles = SHORTEST_RUN; next < count;) {
        size_t run =
            count - next < SHORTEST_RUN
                ? 0
                : try_insert_run(queue, self, items + next, count - next);

        next += run;
        if (run != 0)
            continue;
        for (size_t end = min_size(next + singles, count); next < end; next++) {
            if (!try_insert(queue, self, items[next]) &&
                pqlf_quickheap_insert_slowly(queue, self, items[next]) !=
                    PQ_OK) {
                *done = next;
                return PQ_ENOMEM;
            }
        }
        singles *= 2;
    }
    *done = count;
    return PQ_OK;
}

/* Returns how many it took: 0 in all but the plain case. */
static size_t try_take_run(struct front *front, pq_item *items, size_t most)
{
    uint64_t state = front_state(front);
    uint64_t without = state;
    size_t count = state_is_frozen(state)
                       ? 0
                       : pqlf_front_read(front, &without, items, most);

    /* with the items -> without them. */
    return count != 0 && cas_seq_cst(&front->state, state, without) ? count : 0;
}

pq_status pqlf_quickheap_delete_many(void *state, struct thread *self,
                                     pq_item *items, size_t count, size_t *done)
{
    struct quickheap *queue = state;

    for (*done = 0; *done < count;) {
        *done += try_take_run(hazard_protect_root(self, &queue->root),
                              items + *done, count - *done);
        if (*done == count)
            break;

        /* A single delete knows how to refill, and how to lose a race. */
        pq_status status =
            pqlf_quickheap_delete_min(queue, self, UINT64_MAX, items + *done);

        if (status != PQ_OK)
            return status;
        ++*done;
    }
    return PQ_OK;
}
