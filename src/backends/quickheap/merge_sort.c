#include "merge_sort.h"

#include <string.h>

bool pqlf_is_in_order(const pq_item *items, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (items[i].key < items[i - 1].key)
            return false;
    return true;
}

/* It recurses once for each halving. */
void pqlf_merge_sort(const struct kernels *kernels, pq_item *items,
                     size_t count, pq_item *spare)
{
    if (pqlf_is_in_order(items, count))
        return;
    if (count <= SORT_ITEMS) {
        memcpy(spare, items, count * sizeof *items);
        kernels->sort(items, spare, count);
        return;
    }

    size_t half = count / 2;

    pqlf_merge_sort(kernels, items, half, spare);
    pqlf_merge_sort(kernels, items + half, count - half, spare);
    memcpy(spare, items, half * sizeof *items);
    for (size_t left = 0, right = half; left < half;) {
        bool from_right = right < count && items[right].key < spare[left].key;

        items[left + right - half] =
            *(from_right ? &items[right] : &spare[left]);
        right += from_right;
        left += !from_right;
    }
}
