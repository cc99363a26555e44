/* A queue's beginning and end. */
#include <string.h>

#include "backends/quickheap/fast_path.h"
#include "call.h"
#include "host_tsan.h"
#include "registry.h"

/* The size of pq_options in the first version. */
#define SMALLEST_OPTIONS offsetof(pq_options, flags)

#define USUAL_KEY_COUNT 1024
#define MAX_KEY_COUNT ((uint64_t)1 << 20)

/* Copies the caller's options, which may be of another version's size. */
static pq_status read_options(pq_options *options, const pq_options *given)
{
    const unsigned char *bytes = (const unsigned char *)given;

    if (given->struct_size < SMALLEST_OPTIONS)
        return PQ_EINVAL;
    for (size_t i = sizeof *options; i < given->struct_size; i++)
        if (bytes[i] != 0)
            return PQ_ENOTSUP;
    memcpy(options, given, min_size(sizeof *options, given->struct_size));
    return PQ_OK;
}

static bool has_traits_for(const pq_backend_info *backend,
                           const pq_options *options)
{
    uint64_t flags = backend->traits & PQ_TICKETS ? PQ_OPT_TICKETS : 0;

    return (options->flags & ~flags) == 0 &&
           (!options->compare || backend->traits & PQ_COMPARE);
}

/* Fills in the backend's defaults. Returns false if it cannot honour them. */
static bool fit_options(pq_options *options, const pq_backend_info *backend)
{
    bool fixed_keys = backend->traits & PQ_FIXED_KEYS;

    if (options->capacity == 0)
        options->capacity = backend->max_items;
    if (options->key_count == 0 && fixed_keys)
        options->key_count = USUAL_KEY_COUNT;
    return has_traits_for(backend, options) &&
           options->key_count <= (fixed_keys ? MAX_KEY_COUNT : 0) &&
           (backend->max_items == 0 || options->capacity <= backend->max_items);
}

static size_t handle_size(const struct backend *backend)
{
    return sizeof(pq_queue) + backend->state_size;
}

static const struct backend *listed(const struct backend *backend)
{
    return backend->original ? backend->original : backend;
}

static pq_status new_queue(pq_queue **made, const struct backend *backend,
                           const pq_options *options)
{
    struct thread *self = pqlf_thread_setup(pqlf_backends_prepare_thread)
                              ? pqlf_thread_self()
                              : NULL;
    pq_queue *queue =
        self ? pool_alloc(&self->cache, handle_size(backend)) : NULL;

    if (!queue)
        return PQ_ENOMEM;
    memset(queue, 0, handle_size(backend));
    queue->backend = backend;
    queue->capacity = options->capacity;
    queue->largest_key = options->key_count - 1;
    queue->horizon = NEVER;
    queue->gate = (queue->capacity || options->key_count ? GATE_LIMITED : 0) |
                  (options->flags & PQ_OPT_TICKETS ? GATE_TICKETS : 0) |
                  (pqlf_os_can_fence_all() ? 0 : GATE_FENCED);
    queue->turns.enabled =
        listed(backend) == &pqlf_quickheap && !host_has_tsan();
    if (queue->gate == 0 && !queue->turns.enabled && !host_has_tsan())
        queue->gate = GATE_DIRECT;
    start_shard(&queue->shards.common);
    start_shard(&queue->shards.first);
    upkeep_enter(self);

    pq_status status = backend->create_with
                           ? backend->create_with(queue->state, self, options)
                           : backend->create(queue->state, self);

    roster_leave(self);
    if (status == PQ_OK)
        *made = queue;
    else
        pool_free(&self->cache, queue, handle_size(backend));
    return status;
}

pq_status pq_create(pq_queue **queue, const pq_options *options)
{
    pq_options chosen = PQ_OPTIONS_INIT;

    if (!queue)
        return PQ_EINVAL;
    *queue = NULL;

    pq_status status = options ? read_options(&chosen, options) : PQ_OK;

    if (status != PQ_OK)
        return status;

    const struct backend *backend = pqlf_backend_named(chosen.backend);

    if (!backend)
        return PQ_ENOBACKEND;
    if (!fit_options(&chosen, &backend->info))
        return PQ_ENOTSUP;
    if (chosen.flags || chosen.compare)
        backend = backend->variant;
    host_tsan_enter();
    status = new_queue(queue, backend, &chosen);
    host_tsan_leave();
    return status;
}

const pq_backend_info *pq_backend_of(const pq_queue *queue)
{
    return queue ? &listed(queue->backend)->info : NULL;
}

/* self is NULL if the caller has no record and memory has run out. */
static void free_queue(pq_queue *queue, struct thread *self)
{
    struct pool_cache *cache = self ? &self->cache : NULL;

    queue->backend->destroy(queue->state, self);
    pqlf_ready_destroy(queue, cache);
    pqlf_waiters_destroy(&queue->waiters, cache);
    pqlf_shards_destroy(&queue->shards, cache);
    pool_free(cache, queue, handle_size(queue->backend));
}

static void free_and_give_back(pq_queue *queue)
{
    struct thread *self = pqlf_thread_self();

    if (unlikely(!self)) {
        free_queue(queue, NULL);
        pqlf_segment_trim(UNLIMITED_PURGE, true);
        return;
    }
    upkeep_enter(self);

    size_t surplus = self->cache.surplus;
    uint64_t inserted = pqlf_shards_sum(&queue->shards, COUNT_INSERTED);
    uint64_t most =
        queue->capacity ? min_word(queue->capacity, UINT32_MAX) : UINT32_MAX;
    size_t most_bytes =
        clamp_to_size(min_word(inserted, most) * sizeof(pq_item));

    free_queue(queue, self);
    pqlf_upkeep_after_destroy(self, surplus, most_bytes);
    roster_leave(self);
}

void pq_destroy(pq_queue *queue)
{
    if (!queue)
        return;
    host_tsan_enter();
    free_and_give_back(queue);
    host_tsan_leave();
}
