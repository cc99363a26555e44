/* Filling a pair for the insert that has claimed it. leaf.h explains it. */
#include "core/roster.h"
#include "leaf.h"

uint64_t pqlf_btree_help_fill(const struct leaf *leaf, size_t slot,
                              uint64_t claim)
{
    /* The entry is live already, so to its readers the leaf does not change. */
    struct leaf_pair *pair = (struct leaf_pair *)&leaf->pairs[slot];
    const struct leaf_pair *announcement = announcement_of(
        pqlf_roster_thread((size_t)(claim >> 32) - FIRST_CLAIM));
    /* These pair with the stores of a later insert, which follow the fill. */
    uint64_t key = load_acquire(&announcement->key);
    uint64_t value = load_acquire(&announcement->value);

    if (leaf_key(leaf, slot) == claim)
        fill_pair(pair, (pq_item){key, value});
    return leaf_key(leaf, slot);
}
