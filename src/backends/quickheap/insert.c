/* Inserts: into the front's list, or at the end of a bucket. */
#include "insert.h"

#include "calls.h"
#include "inbox.h"

static pq_status insert_in_front(struct quickheap *queue, struct thread *self,
                                 struct front *front, pq_item item)
{
    uint64_t *note = own_cells(front, self);

    /* No cell may hold the largest key, which marks the end of the list. */
    while (item.key < front->limit) {
        uint64_t state = front_state(front);

        if (state_is_frozen(state)) {
            if (pqlf_await_successor(queue, self, front))
                return RETRY;
            break;
        }
        if (!has_cell(*note) && !pqlf_front_reserve(front, note))
            break;
        if (state_is_full(state)) {
            uint64_t absorbed = pqlf_front_absorb(front, state);

            if (absorbed == 0)
                break;
            /* a full list -> the same items, in the run. */
            cas_seq_cst(&front->state, state, absorbed);
            continue;
        }
        if (try_insert_in_front(front, note, state, item))
            return PQ_OK;
        back_off(self);
    }
    return pqlf_rebuild_for_insert(queue, self, front, &item, 1);
}

static pq_status insert_in_inbox(struct quickheap *queue, struct thread *self,
                                 struct front *front, pq_item item)
{
    if (!protect(queue, self, front, HAZARD_INBOX, front->inbox.bucket))
        return RETRY;

    enum append_result result =
        pqlf_bucket_append(front->inbox.bucket, self, item, INBOX_ITEMS);

    size_t count = bucket_count(front->inbox.bucket);

    if (result == APPEND_NO_MEMORY)
        return PQ_ENOMEM;
    if (result == APPEND_DONE) {
        /* One for each new chunk, apart from the call that made the inbox. */
        if (count % CHUNK_ITEMS == 1 && count > TUNED(1, 0))
            pqlf_inbox_do_chore(queue, self);
        return PQ_OK;
    }
    if (result == APPEND_CROWDED)
        return pqlf_inbox_renew(queue, self, front, RENEW_NEVER);
    /* Once refills need a renewal, rotations would keep getting in before it.
     */
    return count == INBOX_ITEMS && front->limit <= front->inbox.last_near
               ? pqlf_inbox_rotate(queue, self, front)
               : pqlf_inbox_renew(queue, self, front, RENEW_ALWAYS);
}

static pq_status insert_in_bucket(struct quickheap *queue, struct thread *self,
                                  struct front *front, pq_item item)
{
    struct entry entry;
    uint64_t last;

    if (!find_bucket(queue, self, front, item.key, &entry, &last))
        return RETRY;

    struct bucket *bucket = link_target(entry.link);
    enum append_result result =
        pqlf_bucket_append(bucket, self, item, bucket_limit(queue, front));

    if (result == APPEND_CROWDED)
        return RETRY;
    if (result != APPEND_REFUSED)
        return result == APPEND_DONE ? PQ_OK : PQ_ENOMEM;

    bool another_is_at_work =
        bucket_is_frozen(bucket) || state_is_frozen(front_state(front));

    if (another_is_at_work && pqlf_await_successor(queue, self, front))
        return RETRY;

    pq_status status =
        pqlf_split_bucket(queue, self, front, entry, last, &item);

    if (status == PQ_OK && !queue->has_tickets)
        pqlf_inbox_note_split(queue, self);
    return status;
}

pq_status pqlf_quickheap_insert_slowly(struct quickheap *queue,
                                       struct thread *self, pq_item item)
{
    pq_status status;

    do {
        struct front *front = hazard_protect_root(self, &queue->root);

        if (item.key < front->limit || front->entries == 0)
            status = insert_in_front(queue, self, front, item);
        else if (item.key > front->inbox.last_near)
            status = insert_in_inbox(queue, self, front, item);
        else
            status = insert_in_bucket(queue, self, front, item);
    } while (status == RETRY);
    return status;
}

pq_status pqlf_quickheap_insert(void *state, struct thread *self, uint64_t key,
                                uint64_t value)
{
    struct quickheap *queue = state;
    pq_item item = {key, value};

    if (try_insert(queue, self, item))
        return PQ_OK;
    return pqlf_quickheap_insert_slowly(queue, self, item);
}
