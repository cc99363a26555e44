/*
 * The quickheap's commonest cases, for the handle to inline. This is the only
 * header of a backend that the handle includes. Each try either does the whole
 * call, or returns false having done nothing; the caller then uses the vtable.
 */
#ifndef PQLF_QUICKHEAP_FAST_PATH_H
#define PQLF_QUICKHEAP_FAST_PATH_H

#include "delete.h"
#include "insert.h"
#include "tickets/fast_path.h"

/*
 * A thread that does not protect the front may come from another queue, and
 * find it cold. This many lines are all of a front of some eight items.
 */
#define LINES_TO_PREFETCH 6

/* Sets *front, and returns false unless the thread protects that already. */
static ALWAYS_INLINE bool quickheap_find_front(void *state,
                                               const struct thread *self,
                                               struct front **front)
{
    *front = as_pointer(load_seq_cst(&((struct quickheap *)state)->root));
    if (likely(hazard_holds_root(self, *front)))
        return true;
#pragma GCC unroll 8
    for (size_t line = 0; line < LINES_TO_PREFETCH; line++)
        __builtin_prefetch((char *)*front + line * SHORTEST_LINE);
    return false;
}

/* Whether an insert of that key is for quickheap_try_append. */
static ALWAYS_INLINE bool quickheap_appends(const struct front *front,
                                            uint64_t key)
{
    return key >= front->limit;
}

/*
 * The bucket for that key, if it is the inbox or in the spine, and the thread
 * protects it already. Otherwise NULL.
 */
static ALWAYS_INLINE struct bucket *
quickheap_bucket_at_hand(const struct thread *self, const struct front *front,
                         uint64_t key)
{
    struct row spine = front_spine(front);
    uint64_t link;
    size_t hazard = HAZARD_INBOX;

    if (unlikely(spine.count == 0))
        return NULL;
    if (key > front->inbox.last_near) {
        link = (uintptr_t)front->inbox.bucket;
    } else {
        size_t index = search_padded(spine.bounds, spine.count, key);

        link = spine.links[index];
        hazard = spine_hazard(spine, index);
    }
    /* Only a plain link to a bucket is an address, as a hazard is. */
    if (unlikely(load_relaxed(&self->hazards[hazard]) != opaque(link)))
        return NULL;
    if (!link)
        __builtin_unreachable();
    return as_pointer(link);
}

static ALWAYS_INLINE bool quickheap_try_append(void *state, struct thread *self,
                                               const struct front *front,
                                               pq_item item)
{
    return try_append(state, self, front, item);
}

static ALWAYS_INLINE bool quickheap_try_insert_in_front(struct thread *self,
                                                        struct front *front,
                                                        pq_item item)
{
    return try_add_cell(self, front, item);
}

/* A delete reads the state, and takes the first of these two if that is plain.
 */
static ALWAYS_INLINE bool quickheap_try_delete_from_run(struct front *front,
                                                        uint64_t state,
                                                        uint64_t max_key,
                                                        pq_item *item)
{
    return try_min_in_run(front, state, max_key, item, true) == ATTEMPT_DONE;
}

static ALWAYS_INLINE bool quickheap_try_delete(struct front *front,
                                               uint64_t state, uint64_t max_key,
                                               pq_item *item)
{
    return try_min_in_front(front, state, max_key, item, true) == ATTEMPT_DONE;
}

#endif
