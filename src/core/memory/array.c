#include "core/memory/array.h"

#include <string.h>

#include "core/os.h"

#define MAX_POOLED TUNED(LARGEST_BLOCK, 1024)

static bool is_pooled(size_t size)
{
    return size <= MAX_POOLED;
}

/* As with malloc, no array takes half of all addresses. So its size can double.
 */
static bool may_map(size_t size)
{
    return size <= PTRDIFF_MAX && pqlf_audit_permits();
}

/* Finishes a mapping that has just grown to `size`, unless that failed. */
static void *note_growth(void *pages, size_t old_size, size_t size)
{
    if (!pages)
        return NULL;
    pqlf_audit_count((ptrdiff_t)(size - old_size));
    if (size >= MIN_ON_HUGE_PAGES)
        pqlf_os_use_huge_pages(pages, size, true);
    return pages;
}

void *pqlf_array_alloc(struct pool_cache *cache, size_t size)
{
    if (is_pooled(size))
        return pool_alloc(cache, size);
    if (!may_map(size))
        return NULL;
    return note_growth(pqlf_segment_map_apart(size), 0, size);
}

void *pqlf_array_alloc_zeroed(struct pool_cache *cache, size_t size)
{
    void *array = pqlf_array_alloc(cache, size);

    return array && is_pooled(size) ? memset(array, 0, size) : array;
}

static void *new_copy(struct pool_cache *cache, const void *array,
                      size_t new_size, size_t used)
{
    void *copy = pqlf_array_alloc(cache, new_size);

    return copy ? memcpy(copy, array, used) : NULL;
}

/* At a limit, the pool's free segments may be what is in the way. */
static void *remap(void *pages, size_t size, size_t new_size)
{
    void *moved = pqlf_os_remap(pages, size, new_size);

    if (moved)
        return moved;
    pqlf_segment_trim(UNLIMITED_PURGE, false);
    return pqlf_os_remap(pages, size, new_size);
}

void *pqlf_array_grow(struct pool_cache *cache, void *array, size_t size,
                      size_t new_size, size_t used)
{
    /* ThreadSanitizer does not follow mremap, and would keep stale history. */
    if (is_pooled(size) || UNDER_THREAD_SANITIZER) {
        void *copy = new_copy(cache, array, new_size, used);

        if (copy)
            pqlf_array_free(cache, array, size);
        return copy;
    }
    if (!may_map(new_size))
        return NULL;
    return note_growth(remap(array, size, new_size), size, new_size);
}

/* Gives up all of a mapping but the pages that hold its first `kept` bytes. */
static struct surplus cut_mapping(char *pages, size_t size, size_t kept)
{
    size_t spare = kept != 0 ? pqlf_os_split(pages, size, kept) : size;

    pqlf_audit_count(-(ptrdiff_t)(size - kept));
    return (struct surplus){pages + size - spare, spare};
}

void *pqlf_array_shrink(struct pool_cache *cache, void *array, size_t size,
                        size_t new_size, size_t used, struct surplus *surplus)
{
    if (!is_pooled(new_size)) {
        *surplus = cut_mapping(array, size, new_size);
        return array;
    }

    void *copy = new_copy(cache, array, new_size, used);

    if (!copy)
        return NULL;
    if (is_pooled(size))
        pool_free(cache, array, size);
    else
        *surplus = cut_mapping(array, size, 0);
    return copy;
}

void pqlf_surplus_release(struct surplus surplus)
{
    if (surplus.size != 0)
        pqlf_os_unmap(surplus.pages, surplus.size);
}

void pqlf_array_free(struct pool_cache *cache, void *array, size_t size)
{
    if (is_pooled(size))
        pool_free(cache, array, size);
    else
        pqlf_surplus_release(cut_mapping(array, size, 0));
}
