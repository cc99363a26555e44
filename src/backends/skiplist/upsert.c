/* The update in place, which skiplist and skiplist-rt share. */
#include "list.h"

static uint64_t next_state(struct skiplist *list, const struct snapshot *seen)
{
    if (seen->node->timed)
        return draw_stamp(list) | (seen->state & BUILDING);
    return ((seen->state + 1) & PAIR_STATE) | (seen->state & BUILDING);
}

/*
 * Replaces the value of a key's oldest node, which stays the oldest for as long
 * as it is live. Returns false if it has been deleted.
 */
static bool replace(struct skiplist *list, struct thread *self,
                    struct node *oldest, uint64_t value, uint64_t *old_value)
{
    struct snapshot seen;

    while (read_live(oldest, &seen)) {
        struct pair_view next = {.first = next_state(list, &seen),
                                 .second = value};

        if (pair_change_both(self, &oldest->state_and_value, seen.word,
                             &next)) {
            *old_value = seen.item.value;
            return true;
        }
    }
    return false;
}

pq_status pqlf_skiplist_upsert(struct skiplist *list, struct thread *self,
                               pq_item item, bool timed, bool may_insert,
                               uint64_t *old_value)
{
    struct node *node = NULL;
    struct path path;

    for (unsigned failures = 0;;) {
        pqlf_skiplist_search(list, self, before_key(item.key), 0, &path);

        struct node *next = path.at[0].node;

        if (next && next->key == item.key) {
            if (replace(list, self, next, item.value, old_value))
                break;
            continue;
        }
        if (!may_insert)
            return PQ_FULL;
        if (!node)
            node = pqlf_skiplist_new_node(list, self, item, timed);
        if (!node)
            return PQ_ENOMEM;
        /* Any insert of this key since the search has changed the gap. */
        if (pqlf_skiplist_link(list, self, node, &path))
            return PQ_OK;
        pqlf_skiplist_back_off(self, ++failures);
    }
    if (node)
        pqlf_skiplist_free_node(&self->cache, &node->retired);
    return PQ_REPLACED;
}
