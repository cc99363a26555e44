/*
 * Three skew heaps from Herlihy's A Methodology for Implementing Highly
 * Concurrent Data Structures (1990). Each is sequential code under a protocol,
 * whose file gives the linearization points. Equal keys leave in no particular
 * order.
 *
 * skew-heap (sections 4.3 and 4.4) copies the path that a meld follows. That is
 * logarithmic when amortised, but one path can hold half of the items, and a
 * call that has to copy it can starve.
 *
 * skew-heap-lazy (4.5) inserts in constant time, and leaves the melds to the
 * next delete, which checkpoints them. One quick insert spoils all that work
 * and adds to it, so a call that keeps losing is announced, and the inserters
 * must then complete it.
 *
 * skew-heap-wf (5) is the eager heap with every call announced, find-min too.
 * With a capacity, up to MAX_RESERVED_ITEMS, its memory is a reserve, so that
 * a call is wait-free from end to end. An insert allocates a leaf and at most a
 * copy for each item, and a delete less.
 */
#include "announce.h"
#include "skew.h"

/* Each of the reserve's calls may copy the whole heap, so this is 11 MiB. */
#define MAX_RESERVED_ITEMS 16384

_Static_assert(sizeof(struct skew_node) <= RESERVED_NODE_BYTES, "a node fits");

static bool with_help(void *state, struct thread *self,
                      const struct request *request, struct result *result)
{
    return pqlf_apply_with_help(state, self, request, result);
}

static bool wait_free(void *state, struct thread *self,
                      const struct request *request, struct result *result)
{
    return pqlf_apply_wait_free(state, self, request, result);
}

DEFINE_CALLS(eager, lock_free, pqlf_skew_enqueue, pqlf_skew_dequeue,
             pqlf_skew_peek)
DEFINE_CALLS(lazy, with_help, pqlf_futures_enqueue, pqlf_futures_dequeue,
             pqlf_skew_peek)
DEFINE_CALLS(announced, wait_free, pqlf_skew_enqueue, pqlf_skew_dequeue,
             pqlf_skew_peek)

static void destroy_lock_free(void *state, struct thread *self)
{
    pqlf_skew_destroy(as_pointer(load_acquire(state)),
                      self ? &self->cache : NULL);
}

static pq_status create_helped(void *state, struct thread *self)
{
    return pqlf_helped_create(state, self) ? PQ_OK : PQ_ENOMEM;
}

static void destroy_helped(void *state, struct thread *self)
{
    struct pool_cache *cache = self ? &self->cache : NULL;

    pqlf_skew_destroy(pqlf_helped_version(state), cache);
    pqlf_helped_destroy(state, cache);
}

static pq_status create_wait_free(void *state, struct thread *self,
                                  const pq_options *options)
{
    struct helped_object *object = state;
    size_t items = clamp_to_size(options->capacity);
    pq_status status = create_helped(state, self);

    if (status != PQ_OK || !is_reserved(items, MAX_RESERVED_ITEMS))
        return status;
    object->reserve = pqlf_object_reserve_create(self, items, items + 1);
    if (object->reserve)
        return PQ_OK;
    destroy_helped(state, self);
    return PQ_ENOMEM;
}

static const char *check_lock_free(void *state, uint64_t *count)
{
    return pqlf_skew_check(as_pointer(load_acquire(state)), count);
}

static const char *check_helped(void *state, uint64_t *count)
{
    const struct helped_object *object = state;
    const char *broken = pqlf_skew_check(pqlf_helped_version(object), count);

    if (!broken && object->reserve)
        broken = pqlf_object_reserve_check(object->reserve, (size_t)*count);
    return load_relaxed(&object->starving) ? "no call starves at rest" : broken;
}

const struct backend pqlf_skew_heap = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "skew-heap",
             .summary = "a skew heap whose updates copy one path",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE},
    .state_size = sizeof(atomic_word),
    .create = create_lock_free,
    .destroy = destroy_lock_free,
    .insert = eager_insert,
    .delete_min = eager_delete_min,
    .find_min = eager_find_min,
    .check = WHEN_TESTING(check_lock_free),
};

const struct backend pqlf_skew_heap_lazy = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "skew-heap-lazy",
             .summary = "a skew heap that puts off its melds until a delete",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE},
    .state_size = sizeof(struct helped_object),
    .create = create_helped,
    .destroy = destroy_helped,
    .insert = lazy_insert,
    .delete_min = lazy_delete_min,
    .find_min = lazy_find_min,
    .check = WHEN_TESTING(check_helped),
};

const struct backend pqlf_skew_heap_wf = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "skew-heap-wf",
             .summary = "a skew heap whose threads complete each other's calls",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE | PQ_WAIT_FREE},
    .prepare_thread = pqlf_announcer_prepare,
    .state_size = sizeof(struct helped_object),
    .max_reserved = MAX_RESERVED_ITEMS,
    .create_with = create_wait_free,
    .destroy = destroy_helped,
    .insert = announced_insert,
    .delete_min = announced_delete_min,
    .find_min = announced_find_min,
    .check = WHEN_TESTING(check_helped),
};
