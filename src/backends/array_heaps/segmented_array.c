#include "segmented_array.h"

#include "core/memory/array.h"

static size_t part_bytes(unsigned part, size_t element_size)
{
    return (FIRST_PART_LENGTH << part) * element_size;
}

void pqlf_segmented_add_part(struct segmented_array *array,
                             struct pool_cache *cache, unsigned part,
                             size_t element_size)
{
    size_t bytes = part_bytes(part, element_size);
    void *elements = pqlf_array_alloc_zeroed(cache, bytes);

    if (elements && !cas_seq_cst(&array->parts[part], 0, (uintptr_t)elements))
        pqlf_array_free(cache, elements, bytes);
}

void pqlf_segmented_destroy(struct segmented_array *array,
                            struct pool_cache *cache, size_t element_size)
{
    for (unsigned part = 0; part < MAX_PARTS; part++) {
        void *elements = as_pointer(load_relaxed(&array->parts[part]));

        if (elements)
            pqlf_array_free(cache, elements, part_bytes(part, element_size));
    }
}
