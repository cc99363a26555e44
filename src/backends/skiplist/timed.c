/*
 * skiplist-rt: the skiplist with the timestamps of section 6 of Sundell and
 * Tsigas's paper (2003).
 *
 * An insert ends by drawing a stamp from the queue's clock and writing it in
 * the node. A delete or find-min begins by reading the clock. The rule:
 *
 *   It passes over every item whose stamp was drawn after that reading, or is
 *   not yet written, and gives the smallest of the rest. If that leaves nothing
 *   within its bound, though it passed over something and the clock has moved,
 *   it begins again with a new reading.
 *
 * So it never overlooks an item whose insert returned before it began, and it
 * gives a newer item only when no older one is left for it. That is all that
 * waiters need: an unstamped item's insert has yet to wake them.
 *
 * The queue is not linearizable. It holds 5 and 9, and a delete reads the
 * clock. Another thread inserts 7 and then deletes 5. The first delete gives 9,
 * which was never the minimum.
 *
 * An upsert that finds its key draws a stamp, and writes it and the new value
 * as a pair (core/pair.h). So under the rule the old item leaves, and a new one
 * takes its place. That never makes a result empty, since the stamp has moved
 * the clock. It can make find-min give a later key, so the handle tells timer
 * waiters of a replacement as it does of an insert.
 *
 * The upsert itself ignores no node, or two upserts of a new key could both
 * insert. Replacing an unstamped item lets deletes at a node whose insert is
 * still running, so a node stays BUILDING until its inserter has tried to stamp
 * it.
 *
 * Printed steps that are not kept, besides those in skiplist.c:
 *
 *   - A delete that finds only newer items reports empty. On {5} it reads the
 *     clock, another thread inserts 9 and deletes 5, and it reports empty a
 *     queue that never was.
 *   - An update leaves the stamp alone (I14), and section 6 concedes that the
 *     rule does not cover it. On {5, 9} a delete reads the clock, and another
 *     thread inserts 1 and then updates 5. The delete ignores the 1, yet gives
 *     a value that came after it. Here it gives 9.
 *   - An update may thus leave no stamp at all. An insert links 5 and is
 *     suspended. Another thread updates 5, returns, deletes, and finds nothing.
 *
 * It is lock-free: nobody waits for a stamp, and the clock moves once for each
 * insert and each try at a replacement, which fails only if another call has
 * changed the node. The clock has 60 bits, so stamps need none of the paper's
 * recycling.
 */
#include "list.h"

static bool is_stamped_before(uint64_t state, uint64_t time)
{
    return (state & STAMPED) && pair_states_apart(time, state) > 0;
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct node *node =
        pqlf_skiplist_new_node(state, self, (pq_item){key, value}, true);

    if (unlikely(!node))
        return PQ_ENOMEM;
    pqlf_skiplist_append(state, self, node);
    return PQ_OK;
}

static pq_status upsert(void *state, struct thread *self, uint64_t key,
                        uint64_t value, bool may_insert, uint64_t *old_value)
{
    return pqlf_skiplist_upsert(state, self, (pq_item){key, value}, true,
                                may_insert, old_value);
}

/* Finds the first live node stamped before `time`, or returns false. */
static inline bool first_before(struct skiplist *list, struct thread *self,
                                uint64_t time, uint64_t max_key,
                                struct snapshot *seen, bool *passed_any)
{
    struct cursor gap = cursor_at_head(list);

    for (;;) {
        if (!cursor_read(&gap, self, 0, NULL)) {
            gap = cursor_at_head(list);
        } else if (!gap.node || gap.node->key > max_key) {
            *passed_any = gap.links != list->head;
            return false;
        } else if (read_live(gap.node, seen)) {
            if (is_stamped_before(seen->state, time))
                return true;
            cursor_pass(&gap);
        }
    }
}

static inline pq_status get_min(struct skiplist *list, struct thread *self,
                                uint64_t max_key, pq_item *item, bool remove)
{
    uint64_t time = load_seq_cst(&list->clock);

    for (;;) {
        bool passed_any = false;
        struct snapshot seen;

        if (!first_before(list, self, time, max_key, &seen, &passed_any)) {
            uint64_t now = passed_any ? load_seq_cst(&list->clock) : time;

            if (now == time)
                return PQ_EMPTY;
            time = now;
        } else if (remove ? pqlf_skiplist_take(list, self, seen.node, seen.word)
                          : is_unchanged(&seen)) {
            *item = seen.item;
            return PQ_OK;
        }
    }
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    return get_min(state, self, max_key, item, true);
}

static pq_status find_min(void *state, struct thread *self, pq_item *item)
{
    return get_min(state, self, UINT64_MAX, item, false);
}

const struct backend pqlf_skiplist_rt = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "skiplist-rt",
             .summary = "a lock-free skiplist whose deletes ignore newer items",
             .traits = PQ_LOCK_FREE | PQ_UPSERT},
    .state_size = sizeof(struct skiplist),
    .create = pqlf_skiplist_create,
    .destroy = pqlf_skiplist_destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = find_min,
    .upsert = upsert,
    .check = WHEN_TESTING(pqlf_skiplist_check),
};
