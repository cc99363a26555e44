/* Walks an array heap at rest, for tests. */
#include "store.h"

static const char *check_slot(const struct store *store, size_t index,
                              size_t slot_size)
{
    uint64_t entry = entry_at_rest(store, index, slot_size);

    if (entry == 0 || kind_of(entry) != KIND_VALUE)
        return "every slot up to the size holds an item";
    if (tag_of(entry) != SETTLED && tag_of(entry) != SINKING)
        return "an item at rest is settled or sinking";
    while ((index /= 2) >= ROOT) {
        uint64_t above = entry_at_rest(store, index, slot_size);

        if (tag_of(above) == SETTLED)
            return key_of(above) <= key_of(entry)
                       ? NULL
                       : "no item is smaller than a settled one above it";
    }
    return NULL;
}

const char *pqlf_store_check(const struct store *store, size_t slot_size,
                             uint64_t *count)
{
    const char *broken = NULL;

    *count = entry_at_rest(store, SIZE_SLOT, slot_size) / ONE_ITEM;
    if (entry_at_rest(store, (size_t)*count + 1, slot_size) != 0)
        return "the slot after the last is empty";
    for (size_t i = ROOT; i <= *count && !broken; i++)
        broken = check_slot(store, i, slot_size);
    return broken;
}
