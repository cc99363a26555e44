/* Moves blocks between a thread's cache and the segments. */
#include "core/memory/pool.h"

static size_t take(struct pool_cache *cache, unsigned size_class, void **blocks,
                   size_t count)
{
    count = pqlf_segment_take(size_class, blocks, count);
    cache->surplus -= min_size(count * class_size(size_class), cache->surplus);
    return count;
}

static void give(struct pool_cache *cache, unsigned size_class,
                 void *const *blocks, size_t count)
{
    pqlf_segment_give(size_class, blocks, count);
    if (cache)
        cache->surplus += count * class_size(size_class);
}

static void fill(struct pool_cache *cache, unsigned size_class)
{
    void **blocks = cache->blocks[size_class];
    size_t most = min_size(CACHE_BLOCKS, CACHE_BYTES / class_size(size_class));

    /* Batches start small, so that a thread that does little holds little. */
    size_t batch = min_size(
        max_size((size_t)cache->last_batch[size_class] * 2, 1), most / 2);
    size_t count = take(cache, size_class, blocks, batch);

    /* The cache is a stack: reversed, it hands them out in rising order. */
    for (size_t i = 0; i < count / 2; i++) {
        void *block = blocks[i];

        blocks[i] = blocks[count - 1 - i];
        blocks[count - 1 - i] = block;
    }
    cache->last_batch[size_class] = (uint32_t)batch;
    cache->count[size_class] = (uint32_t)count;
}

void *pqlf_pool_take(struct pool_cache *cache, unsigned size_class)
{
    void *block;

    if (size_class >= CACHED_CLASSES)
        return take(cache, size_class, &block, 1) ? block : NULL;
    fill(cache, size_class);
    return cache->count[size_class]
               ? cache->blocks[size_class][--cache->count[size_class]]
               : NULL;
}

/* Hands the older half of a class back to the segments. */
static void spill(struct pool_cache *cache, unsigned size_class)
{
    void **blocks = cache->blocks[size_class];
    size_t older = cache->count[size_class] / 2;
    size_t newer = cache->count[size_class] - older;

    give(cache, size_class, blocks, older);
    /* An exiting thread comes here, so no memmove: see host_tsan.h. */
    for (size_t i = 0; i < newer; i++)
        blocks[i] = as_pointer(opaque((uintptr_t)blocks[older + i]));
    cache->count[size_class] = (uint32_t)newer;
}

void pqlf_pool_give(struct pool_cache *cache, unsigned size_class, void *block)
{
    if (!cache || size_class >= CACHED_CLASSES) {
        give(cache, size_class, &block, 1);
        return;
    }
    spill(cache, size_class);
    cache->blocks[size_class][cache->count[size_class]++] = block;
}

void pqlf_pool_flush(struct pool_cache *cache)
{
    for (unsigned size_class = 0; size_class < CACHED_CLASSES; size_class++) {
        if (cache->count[size_class] != 0)
            give(cache, size_class, cache->blocks[size_class],
                 cache->count[size_class]);
        cache->count[size_class] = 0;
        cache->last_batch[size_class] = 0;
    }
}
