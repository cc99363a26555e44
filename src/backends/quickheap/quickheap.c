/*
 * quickheap: a lock-free queue that sorts lazily, as the quickheap of Navarro
 * and Paredes does (On Sorting, Heaps, and Minimum Spanning Trees, 2010), so
 * that it reads and writes memory in runs. It joins Herlihy's copy-and-swap (A
 * Methodology for Implementing Highly Concurrent Data Structures, 1990) to the
 * unordered, freezable leaves of Bonnichsen (Contention Resistant Non-blocking
 * Priority Queues, 2012).
 *
 *   root -> front     [ 3  5  8  9 ]               sorted        front.h
 *           directory    12       40       900     lower bounds  directory.h
 *           buckets   [ 17 12 ] [ 77 41 ] [ ... ]  unsorted      bucket.h
 *           inbox               [ 950 48 ... ]     on their way  inbox.h
 *
 * The invariant: front and buckets, read from left to right, are in order of
 * key, and equal keys are in order of arrival. An item in the inbox counts as
 * being at the end of its bucket. Whatever leaves the structure is
 * frozen first, so a front or bucket that is not frozen is in the queue now. A
 * bucket's range never changes while it takes appends.
 *
 * The linearization points:
 *
 *   delete-min, insert below the first bound   the CAS on the front's state
 *   any other insert                           the CAS on the bucket's word
 *   find-min, and an empty result              the load of a live state
 *   a call that replaces the front             the CAS on the root (rebuild.c)
 *
 * Frozen things never change, so any thread can replace them. Each new front
 * completes the call that made it, or else drops an empty bucket, divides a
 * large one, gives one its share, or replaces an inbox. Only calls that
 * complete make more of those to do, so the queue is lock-free. Buckets have a
 * largest size, so no step does more than one bucket's work and one path's, or
 * a path's for each share of an inbox.
 *
 * tickets/tickets.c builds cancel and change-key on top of all this. Its sweeps
 * may also have to search all the entries that share one bound.
 */
#include "quickheap.h"

#include "backend.h"
#include "bucket.h"
#include "calls.h"
#include "core/vector.h"
#include "spare.h"

pq_status pqlf_quickheap_create(void *state, struct thread *self)
{
    struct quickheap *queue = state;
    struct front *front = pool_alloc(&self->cache, SMALLEST_FRONT);

    if (!front)
        return PQ_ENOMEM;
    pqlf_front_make(front, SMALLEST_FRONT, self, (struct row){0}, NO_INBOX,
                    NULL, 0);
    front_grant_all_cells(front);
    queue->root = (uintptr_t)front;
    queue->kernels = *pqlf_kernels();
    queue->is_modern = pqlf_vector_path() != VECTOR_PORTABLE;
    return PQ_OK;
}

void pqlf_quickheap_destroy(void *state, struct thread *self)
{
    struct quickheap *queue = state;
    /* Every other call happens before a destroy. */
    struct front *front = as_pointer(load_relaxed(&queue->root));
    struct pool_cache *cache = self ? &self->cache : NULL;
    struct inbox inbox = front_inbox(front);

    if (inbox.bucket)
        pqlf_bucket_release(cache, &inbox.bucket->retired);
    if (inbox.older)
        pqlf_bucket_release(cache, &inbox.older->retired);
    pqlf_directory_destroy(front_spine(front), cache);
    /* Idle threads still protect the front, and have cells in it. */
    pqlf_hazard_retire(self, &front->retired, front->size);
}

const struct backend pqlf_quickheap = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "quickheap",
             .summary = "a lock-free queue that sorts lazily, in runs",
             .traits = QUICKHEAP_TRAITS},
    .variant = &pqlf_quickheap_with_tickets,
    .state_size = sizeof(struct quickheap),
    .prepare_thread = pqlf_spare_stock,
    .create = pqlf_quickheap_create,
    .destroy = pqlf_quickheap_destroy,
    .insert = pqlf_quickheap_insert,
    .delete_min = pqlf_quickheap_delete_min,
    .find_min = pqlf_quickheap_find_min,
    .insert_many = pqlf_quickheap_insert_many,
    .delete_many = pqlf_quickheap_delete_many,
    .check = WHEN_TESTING(pqlf_quickheap_check),
};
