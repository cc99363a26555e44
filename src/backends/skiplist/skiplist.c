/*
 * skiplist: the lock-free queue of Sundell and Tsigas (Fast and Lock-Free
 * Concurrent Priority Queues for Multi-Thread Systems, 2003), with equal keys,
 * calls by key, and hazard pointers in place of reference counts.
 *
 *   head -------------> 5 -------------> 9
 *   head ----> 3 -----> 5 ----> 5 -----> 9       the lowest level is the queue
 *
 * An insert links the lowest level and builds upward. A delete sets DELETED in
 * the node's state, marks its links so that nothing can be put after it, and
 * unlinks it. Whoever finds a deleted node in the way does those steps too. As
 * in the paper, a call backs off only when it fails again and again to link or
 * unlink, for a time that doubles and is in proportion to the threads that have
 * called the library lately.
 *
 * Order. A node enters the lowest level only after all nodes of its key, with a
 * sequence number one above the last. So ties are first in, first out, with no
 * shared counter. Every level is sorted by key, sequence and address, deleted
 * nodes included, so a search for a node cannot stop short at an equal key.
 *
 * The linearization points:
 *
 *   insert, an upsert that inserts   the CAS on the lowest level
 *   an upsert that replaces          the CAS that boxes the state and the value
 *   remove                           the CAS on the state
 *   delete-min, delete in range      the last instant before the CAS on the
 *                                    state at which the node was first in range
 *   find-min, and an empty result    the last load of a link
 *
 * A delete's linearization point may thus come before its CAS, so no other call
 * may see the item in between. Find-min sees only a node that is first. Any
 * other call that sees it changes its state, and the CAS fails: that is why an
 * upsert counts a version even if the value is the same. No delete steps over a
 * node, as the paper's does after helping; it begins again.
 *
 * Memory. Only an unmarked link is followed, and the node that holds such a
 * link is still on that level. So an unlinked node keeps no other alive, and
 * needs no pointer back. An inserter may link a level after the delete, so the
 * later of the two, as BUILDING tells, unlinks every level and retires the
 * node.
 *
 * A call repeats a step only when another has linked, deleted or replaced
 * something, so the queue is lock-free. A quarter of the nodes of a level reach
 * the next, where the paper has half, since each level costs a node three
 * atomic updates.
 *
 * Printed steps that are not kept, each with a schedule in which it fails:
 *
 *   - Every insert updates an equal key (I13), so two inserts of 5 leave one
 *     item. Here only an upsert does.
 *   - A delete takes whatever value its node has by then (D10). On {5} it reads
 *     the node. Another thread inserts 1 and then updates 5, and the delete
 *     gives a value that was never first.
 *   - A delete goes on from the node before one that it helped (D17). On {5},
 *     it reads 5 just as a second delete claims that. 1 is inserted, it helps
 *     and so stands on 1, 7 is inserted, and it gives 7.
 *   - Unlinking searches by key alone (D28). A delete claims 5, and a new 5 is
 *     linked in front. The search stops there, and the old one is freed while
 *     it is still linked.
 *   - An insert lets go of its successor before the CAS (I26). It is to put 3
 *     before 5, whose memory is then reused for a 1 in the same place.
 *   - An inserter that finds its node deleted unlinks one level (I44). A whole
 *     delete runs just before it links the second, which then dangles. Its
 *     plain store to the node's link (I36) can also erase that delete's mark.
 */
#include "list.h"

/*
 * Finds a node that was first in the range at an instant after its state was
 * read, and leaves the cursor before it. Returns false if the range was empty.
 */
static ALWAYS_INLINE bool find_first(struct skiplist *list, struct thread *self,
                                     uint64_t min_key, uint64_t max_key,
                                     struct cursor *gap, struct snapshot *seen)
{
    for (;;) {
        if (min_key == 0) {
            *gap = cursor_at_head(list);
            cursor_read(gap, self, 0, NULL);
        } else {
            struct path path;

            pqlf_skiplist_search(list, self, before_key(min_key), 0, &path);
            *gap = path.at[0];
        }
        if (!gap->node || gap->node->key > max_key)
            return false;
        if (read_live(gap->node, seen) &&
            load_seq_cst(&gap->links[0]) == (uintptr_t)gap->node)
            return true;
    }
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct node *node =
        pqlf_skiplist_new_node(state, self, (pq_item){key, value}, false);

    if (unlikely(!node))
        return PQ_ENOMEM;
    pqlf_skiplist_append(state, self, node);
    return PQ_OK;
}

static inline pq_status delete_in_range(void *state, struct thread *self,
                                        uint64_t min_key, uint64_t max_key,
                                        pq_item *item)
{
    struct cursor gap;
    struct snapshot seen;

    while (find_first(state, self, min_key, max_key, &gap, &seen)) {
        if (pqlf_skiplist_take(state, self, seen.node, seen.word)) {
            *item = seen.item;
            return PQ_OK;
        }
    }
    return PQ_EMPTY;
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    return delete_in_range(state, self, 0, max_key, item);
}

static pq_status find_min(void *state, struct thread *self, pq_item *item)
{
    struct cursor gap;
    struct snapshot seen;

    while (find_first(state, self, 0, UINT64_MAX, &gap, &seen)) {
        if (is_unchanged(&seen)) {
            *item = seen.item;
            return PQ_OK;
        }
    }
    return PQ_EMPTY;
}

enum scan { SCAN_FOUND, SCAN_ABSENT, SCAN_RETRY };

/*
 * Looks for a value among the nodes of one key, starting from the oldest.
 * Inserts go after all of them, so none lands behind the scan. An upsert can,
 * but only on the oldest node, which is therefore looked at again at the end.
 */
static enum scan scan_ties(struct thread *self, struct cursor gap,
                           uint64_t value, struct snapshot *seen)
{
    const struct snapshot oldest = *seen;

    if (oldest.item.value == value)
        return SCAN_FOUND;
    hazard_publish(self, HAZARD_OLDEST, oldest.node);
    if (!is_unchanged(&oldest))
        return SCAN_RETRY;
    do {
        cursor_pass(&gap);
        do {
            if (!cursor_read(&gap, self, 0, NULL))
                return SCAN_RETRY;
            if (!gap.node || gap.node->key != oldest.item.key)
                return is_unchanged(&oldest) ? SCAN_ABSENT : SCAN_RETRY;
        } while (!read_live(gap.node, seen));
    } while (seen->item.value != value);
    return SCAN_FOUND;
}

static pq_status remove_item(void *state, struct thread *self, uint64_t key,
                             uint64_t value)
{
    struct cursor gap;
    struct snapshot seen;

    while (find_first(state, self, key, key, &gap, &seen)) {
        enum scan result = scan_ties(self, gap, value, &seen);

        if (result == SCAN_ABSENT)
            break;
        if (result == SCAN_FOUND &&
            pqlf_skiplist_take(state, self, seen.node, seen.word))
            return PQ_OK;
    }
    return PQ_EMPTY;
}

static pq_status upsert(void *state, struct thread *self, uint64_t key,
                        uint64_t value, bool may_insert, uint64_t *old_value)
{
    return pqlf_skiplist_upsert(state, self, (pq_item){key, value}, false,
                                may_insert, old_value);
}

const struct backend pqlf_skiplist = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "skiplist",
             .summary = "a lock-free skiplist, with calls by key",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE | PQ_FIFO_TIES |
                       PQ_KEYED | PQ_UPSERT},
    .state_size = sizeof(struct skiplist),
    .create = pqlf_skiplist_create,
    .destroy = pqlf_skiplist_destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = find_min,
    .delete_in_range = delete_in_range,
    .remove = remove_item,
    .upsert = upsert,
    .check = WHEN_TESTING(pqlf_skiplist_check),
};
