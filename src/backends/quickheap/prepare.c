/*
 * The long steps that come before a refill: delivering the inbox, and cutting a
 * large bucket into runs. They are published by themselves, so their work lasts
 * if an insert replaces the front first. A large queue takes them a few runs
 * early, while other threads still have items to delete.
 */
#include "bucket.h"
#include "inbox.h"

#define RUNS_AHEAD TUNED(8, 1)

/* Protects the entry's first bucket, and makes *entry that bucket's. */
static bool descend(const struct quickheap *queue, struct thread *self,
                    const struct front *front, struct entry *entry)
{
    for (;;) {
        const struct node *node = link_target(entry->link);

        if (!protect(queue, self, front, HAZARD_DRAFTING, node))
            return false;
        if (link_height(entry->link) == 0)
            return true;
        entry->link = node->links[0];
    }
}

pq_status pqlf_prepare_refill(struct quickheap *queue, struct thread *self,
                              struct front *front)
{
    if (front->entries == 0 || !front_is_used_up(front))
        return PQ_OK;
    if (front->limit > front->inbox.last_near)
        return pqlf_inbox_renew(queue, self, front, RENEW_IF_USED);

    struct entry first = row_entry(front_spine(front), 0);

    if (!descend(queue, self, front, &first))
        return RETRY;

    const struct bucket *bucket = link_target(first.link);

    if (bucket_count(bucket) <= SLICE_ABOVE)
        return PQ_OK;
    if (bucket_is_frozen(bucket) && link_taken(first.link) == 0 &&
        pqlf_await_long_step(queue, self, front))
        return RETRY;
    return retry_unless_no_memory(
        pqlf_split_into_runs(queue, self, front, first));
}

void pqlf_prepare_ahead(struct quickheap *queue, struct thread *self)
{
    struct front *front = hazard_protect_root(self, &queue->root);
    struct row spine = front_spine(front);
    size_t index = 0;

    if (!spine_has_nodes(spine))
        return;
    while (index < RUNS_AHEAD && link_height(spine.links[index]) == 0)
        index++;

    struct entry entry = row_entry(spine, index);

    if (entry.bound > front->inbox.last_near) {
        if (protect(queue, self, front, HAZARD_INBOX, front->inbox.bucket) &&
            !bucket_is_frozen(front->inbox.bucket))
            pqlf_inbox_renew(queue, self, front, RENEW_IF_USED);
    } else if (descend(queue, self, front, &entry) &&
               bucket_count(link_target(entry.link)) > SLICE_ABOVE &&
               !bucket_is_frozen(link_target(entry.link))) {
        pqlf_split_into_runs(queue, self, front, entry);
    }
}
