#include "inbox.h"

#include "delivery.h"
#include "draft.h"

/* Near buckets that keep filling call for an inbox that begins sooner. */
#define SPLITS_TO_RENEW TUNED(8, 2)

static void add_share(struct reading *reading, const struct bucket *inbox)
{
    uint64_t generation = pqlf_bucket_generation(inbox);

    if (reading->generation >= generation || !bucket_is_frozen(inbox))
        return;
    reading->generation = generation;
    /* Then the bucket would have the stamp, if there had been a share. */
    if (!inbox_is_delivered(inbox))
        reading_add_source(reading, inbox, bucket_count(inbox));
}

static bool protect_inboxes(struct quickheap *queue, struct thread *self,
                            const struct front *front)
{
    struct inbox inbox = front->inbox;

    /* The older goes first: until now it may have had the other's hazard. */
    return (!inbox.older ||
            protect(queue, self, front, HAZARD_OLDER_INBOX, inbox.older)) &&
           protect(queue, self, front, HAZARD_INBOX, inbox.bucket);
}

bool pqlf_inbox_add_shares(struct quickheap *queue, struct thread *self,
                           const struct front *front, struct reading *reading,
                           uint64_t last)
{
    struct inbox inbox = front_inbox(front);

    reading->generation =
        pqlf_bucket_generation(link_target(reading->entry.link));
    if (reading->entry.bound <= inbox.last_near)
        return true;
    if (!protect_inboxes(queue, self, front))
        return false;
    reading->last = last;
    if (inbox.older)
        add_share(reading, inbox.older);
    add_share(reading, inbox.bucket);
    return true;
}

/* Returns NULL if memory has run out. */
static struct bucket *new_inbox(struct draft *draft)
{
    struct bucket *inbox = pqlf_bucket_create(&draft->self->cache, NULL, 0);

    if (inbox) {
        /* Taken after the old front was acquired, so it is above all in use. */
        bucket_set_generation(
            inbox, fetch_add_relaxed(&draft->queue->generations, 1) + 1);
        draft_own(draft, &inbox->retired);
    }
    return inbox;
}

/* A search for the first bound that has NEAR_ITEMS ahead of it. */
struct survey {
    struct draft *draft;
    size_t passed;
    uint64_t bound; /* 0 until it is found */
};

/* It looks into nodes of buckets, but a higher one is far enough. */
static bool survey_row(struct survey *survey, struct row row)
{
    struct draft *draft = survey->draft;

    for (size_t i = 0; i < row.count && survey->bound == 0; i++) {
        const struct node *node = link_target(row.links[i]);
        size_t height = link_height(row.links[i]);

        if (survey->passed >= NEAR_ITEMS || height > 1) {
            if (row.bounds[i] > draft->spine.bounds[0])
                survey->bound = row.bounds[i];
        } else if (height == 0) {
            if (!draft_protect(draft, node))
                return false;
            survey->passed += bucket_count(link_target(row.links[i]));
        } else if (!protect(draft->queue, draft->self, draft->old,
                            HAZARD_INNER_NODE, node) ||
                   !survey_row(survey, ROW_OF(node))) {
            return draft_fail(draft, DRAFT_OUTDATED);
        }
    }
    return true;
}

/*
 * Gives the draft a new inbox. It leaves enough items near that refills will
 * not reach the far ones before it has filled, if they keep pace with inserts.
 */
static bool add_inbox(struct draft *draft)
{
    struct survey survey = {draft, 0, 0};

    if (!pqlf_directory_open(draft) || !survey_row(&survey, draft->spine))
        return false;

    struct bucket *inbox = survey.bound ? new_inbox(draft) : NULL;

    if (inbox)
        draft->inbox = (struct inbox){survey.bound - 1, inbox, NULL};
    return true;
}

/* What takes a frozen inbox's place. */
enum successor { NO_SUCCESSOR, NEW_RANGE, SAME_RANGE };

static bool change_inbox(struct draft *draft, enum successor successor)
{
    struct inbox old = draft->inbox;

    if (successor != SAME_RANGE) {
        draft_drop_inboxes(draft);
        return successor == NO_SUCCESSOR || !spine_has_nodes(draft->spine) ||
               add_inbox(draft);
    }
    if (old.older)
        draft_drop(draft, &old.older->retired, bucket_bytes(INBOX_ITEMS));
    draft->inbox = (struct inbox){old.last_near, new_inbox(draft), old.bucket};
    return draft->inbox.bucket || draft_fail(draft, DRAFT_NO_MEMORY);
}

/* `old` is protected, or NULL. Returns RETRY if another thread came first. */
static pq_status replace(struct quickheap *queue, struct thread *self,
                         const struct bucket *old, enum successor successor)
{
    for (size_t tries = 0; tries < PUBLISH_TRIES; tries++) {
        struct front *front = hazard_protect_root(self, &queue->root);
        struct draft draft;

        if (front_inbox(front).bucket != old)
            return RETRY;
        draft_begin(&draft, queue, self, front);
        if (change_inbox(&draft, successor)) {
            pqlf_draft_take_items(&draft);
            if (pqlf_draft_publish(&draft, 0))
                return PQ_OK;
        }
        pqlf_draft_abandon(&draft);
        if (draft.fault == DRAFT_NO_MEMORY)
            return PQ_ENOMEM;
    }
    return RETRY;
}

/*
 * Returns PQ_OK, with the inbox protected, if the one before it is delivered.
 * If that took a delivery, the front may be gone and the result is RETRY.
 */
static pq_status finish_older(struct quickheap *queue, struct thread *self,
                              const struct front *front)
{
    struct bucket *older = front->inbox.older;

    if (!protect_inboxes(queue, self, front))
        return RETRY;
    if (!older || inbox_is_delivered(older))
        return PQ_OK;
    return retry_unless_no_memory(
        pqlf_deliver(queue, self, older, ALL_THE_REST));
}

pq_status pqlf_inbox_rotate(struct quickheap *queue, struct thread *self,
                            struct front *front)
{
    struct bucket *inbox = front->inbox.bucket;
    pq_status status = finish_older(queue, self, front);

    if (status != PQ_OK)
        return status;
    if (bucket_is_frozen(inbox) && pqlf_await_successor(queue, self, front))
        return RETRY;
    pqlf_bucket_freeze(inbox, self);
    status = replace(queue, self, inbox, SAME_RANGE);
    /* If memory runs out now, the next rotation will say so. */
    if (status == PQ_OK)
        pqlf_deliver(queue, self, inbox, FIRST_HALF);
    return retry_unless_no_memory(status);
}

void pqlf_inbox_do_chore(struct quickheap *queue, struct thread *self)
{
    const uint64_t steps =
        INBOX_HALF_DELIVERED | INBOX_REST_BEGUN | INBOX_DELIVERED;

    if (pqlf_split_overfull(queue, self))
        return;

    const struct front *front = hazard_protect_root(self, &queue->root);
    struct bucket *older = front_inbox(front).older;

    /* half delivered -> ours to finish. The next rotation does if we do not. */
    if (older && protect(queue, self, front, HAZARD_OLDER_INBOX, older) &&
        (load_relaxed(&older->word) & steps) == INBOX_HALF_DELIVERED &&
        !(fetch_or_seq_cst(&older->word, INBOX_REST_BEGUN) & INBOX_REST_BEGUN))
        pqlf_deliver(queue, self, older, ALL_THE_REST);
}

pq_status pqlf_inbox_renew(struct quickheap *queue, struct thread *self,
                           struct front *front, enum renewal renewal)
{
    struct bucket *inbox = front_inbox(front).bucket;
    bool wanted = renewal == RENEW_ALWAYS;

    if (inbox) {
        pq_status status = finish_older(queue, self, front);

        if (status != PQ_OK)
            return status;
        /* After a refill without memory it is frozen with nobody at work. */
        if (bucket_is_frozen(inbox) && link_taken(front->links[0]) == 0 &&
            pqlf_await_long_step(queue, self, front))
            return RETRY;

        bool used = pqlf_bucket_freeze(inbox, self) != 0 || front->inbox.older;

        wanted |= used && renewal == RENEW_IF_USED;
        status = pqlf_deliver(queue, self, inbox, ALL_THE_REST);
        if (status != PQ_OK)
            return status;
    }
    return retry_unless_no_memory(
        replace(queue, self, inbox, wanted ? NEW_RANGE : NO_SUCCESSOR));
}

void pqlf_inbox_note_split(struct quickheap *queue, struct thread *self)
{
    struct front *front = hazard_protect_root(self, &queue->root);

    if (spine_has_nodes(front_spine(front)) &&
        (!front->inbox.bucket ||
         fetch_add_relaxed(&queue->near_splits, 1) % SPLITS_TO_RENEW == 0))
        pqlf_inbox_renew(queue, self, front, RENEW_ALWAYS);
}
