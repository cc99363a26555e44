#include "delivery.h"

#include "insert.h"
#include "merge_sort.h"
#include "spread.h"

#define ITEMS_FOR_A_BIN 2
#define SAMPLES 9

/* Buckets are found this many at a time, so that their misses overlap. */
#define GROUP TUNED(16, 2)

/* A share's first lines are asked for. The processor follows a longer one. */
#define ITEMS_TO_PREFETCH 32

_Static_assert(GROUP <= SPINE_HAZARDS, "each bucket of a group has a hazard");
_Static_assert(INBOX_ITEMS <= SMALL_PILE_ITEMS, "a delivery has its pile");

struct share {
    struct bucket *bucket;
    uint64_t key; /* one that leads there */
    size_t start;
    size_t count;
};

struct delivery {
    struct quickheap *queue;
    struct thread *self;
    const struct bucket *inbox;
    uint64_t generation;
    size_t count;
    enum extent extent;

    /* The bucket that refused its share, or else the fullest that took one. */
    uint64_t key;
    size_t fullest;

    /* The items from the first share that it left to others, to the last. */
    size_t skipped_from;
    size_t skipped_to;
    bool may_skip;
};

enum outcome { DELIVERED, REFUSED, OVERTAKEN, NO_MEMORY };

/* Protects the queue's front, or returns NULL if the inbox has left that. */
static struct front *front_with(const struct delivery *delivery)
{
    struct front *front =
        hazard_protect_root(delivery->self, &delivery->queue->root);
    struct inbox inbox = front_inbox(front);

    return inbox.bucket == delivery->inbox || inbox.older == delivery->inbox
               ? front
               : NULL;
}

/* Finds the next few shares, from *done on, and returns how many. */
static size_t find_shares(const struct delivery *delivery,
                          const struct front *front, struct spread *spread,
                          size_t *done, size_t end_of_pass,
                          struct share *shares)
{
    size_t found = 0;

    while (found < GROUP && *done < end_of_pass) {
        uint64_t key = pqlf_spread_next_key(spread, *done);
        struct entry entry;
        uint64_t last = front->inbox.last_near;
        /* Refills without memory have taken any keys that are now near. */
        bool is_far = key > last;

        if (is_far &&
            !find_bucket_with(delivery->queue, delivery->self, front, key,
                              HAZARD_SPINE + found, &entry, &last))
            break;

        size_t end = pqlf_spread_find(spread, *done, last);

        if (is_far) {
            prefetch_to_write(delivery->queue->is_modern,
                              link_target(entry.link));
            shares[found++] = (struct share){link_target(entry.link), key,
                                             *done, end - *done};
        }
        *done = end;
    }
    return found;
}

static void prefetch_slots(const struct quickheap *queue,
                           const struct share *share)
{
    uint64_t tail = load_relaxed(&share->bucket->tail);
    size_t count = min_size(min_size(share->count, ITEMS_TO_PREFETCH),
                            -tail % CHUNK_ITEMS);

    for (size_t i = 0; i < count; i += SHORTEST_LINE / sizeof(pq_item))
        prefetch_to_write(queue->is_modern, tail_slot(tail) + i);
    if (count < share->count)
        pqlf_bucket_prefetch_place(share->bucket,
                                   (word_count(tail) + count) / CHUNK_ITEMS);
}

static enum outcome hand_over(struct delivery *delivery,
                              const struct share *share, const pq_item *items)
{
    /* Threads that deliver together would otherwise go in single file. */
    if (delivery->may_skip && bucket_is_reserved(share->bucket)) {
        delivery->skipped_from = min_size(delivery->skipped_from, share->start);
        delivery->skipped_to = share->start + share->count;
        return DELIVERED;
    }

    enum append_result result = pqlf_bucket_append_run(
        share->bucket, delivery->self, items + share->start, share->count,
        BUCKET_ITEMS, delivery->generation);
    size_t count = bucket_count(share->bucket);

    if (result != APPEND_DONE || count > delivery->fullest) {
        delivery->key = share->key;
        delivery->fullest = count;
    }
    if (result == APPEND_DONE)
        return DELIVERED;
    return result == APPEND_REFUSED ? REFUSED : NO_MEMORY;
}

/* Both ends must lie between shares. It stops at a bucket that refuses. */
static enum outcome pass(struct delivery *delivery, struct spread *spread,
                         size_t done, size_t end)
{
    enum outcome outcome = DELIVERED;

    spread_begin_walk(spread);
    while (done < end && outcome == DELIVERED) {
        const struct front *front = front_with(delivery);
        struct share shares[GROUP];

        if (!front)
            return OVERTAKEN;

        size_t found = find_shares(delivery, front, spread, &done, end, shares);

        for (size_t i = 0; i < found; i++)
            prefetch_slots(delivery->queue, &shares[i]);
        for (size_t i = 0; i < found && outcome == DELIVERED; i++)
            outcome = hand_over(delivery, &shares[i], spread->items);
    }
    return outcome;
}

/* The same for every thread that reads the inbox. */
static uint64_t middle_key(const struct pile *pile)
{
    pq_item samples[SAMPLES];

    for (size_t i = 0; i < SAMPLES; i++)
        samples[i] = pile->items[i * pile->count / SAMPLES];
    pqlf_merge_sort(pile->kernels, samples, SAMPLES, pile->upper);
    return samples[SAMPLES / 2].key;
}

/* Keeps the keys up to `last`, or else those above it. */
static void keep_side(struct pile *pile, uint64_t last, bool lower)
{
    pq_item *upper = pile->upper;
    size_t low = last == UINT64_MAX
                     ? pile->count
                     : pile->kernels->partition(pile->items, pile->count,
                                                last + 1, upper);

    pile->count = lower ? low : pile->count - low;
    if (!lower) {
        pile->upper = pile->items;
        pile->items = upper;
    }
}

/* Leaves on the pile what the delivery is for. False if the inbox has left. */
static bool select_items(const struct delivery *delivery, struct pile *pile)
{
    if (load_seq_cst(&delivery->inbox->word) & INBOX_HALF_DELIVERED) {
        keep_side(pile, middle_key(pile), false);
    } else if (delivery->extent == FIRST_HALF) {
        uint64_t middle = middle_key(pile);
        uint64_t last = middle;
        const struct front *front;
        struct entry entry;

        do {
            front = front_with(delivery);
            if (!front)
                return false;
        } while (middle > front->inbox.last_near &&
                 !find_bucket_with(delivery->queue, delivery->self, front,
                                   middle, HAZARD_SPINE, &entry, &last));
        keep_side(pile, middle > front->inbox.last_near ? last : middle, true);
    }
    return true;
}

static enum outcome deliver(struct delivery *delivery)
{
    struct pile pile = pile_begin(delivery->self, &delivery->queue->kernels, 0);
    struct spread spread;

    pile.count = delivery->count;
    pqlf_bucket_read(delivery->inbox, 0, pile.count, pile.items);
    if (!select_items(delivery, &pile))
        return OVERTAKEN;
    if (pile.count == 0)
        return DELIVERED;
    pqlf_spread_count(&spread, &pile, pile.count / ITEMS_FOR_A_BIN);
    pqlf_spread_move(&spread);
    delivery->fullest = 0;
    delivery->skipped_from = pile.count;
    delivery->skipped_to = 0;
    delivery->may_skip = true;

    enum outcome outcome = pass(delivery, &spread, 0, pile.count);

    delivery->may_skip = false;
    return outcome == DELIVERED
               ? pass(delivery, &spread, delivery->skipped_from,
                      delivery->skipped_to)
               : outcome;
}

/* Splits the far bucket for a key, if it has that many items. */
static pq_status split_at(struct quickheap *queue, struct thread *self,
                          struct front *front, uint64_t key, size_t from_count)
{
    struct entry entry;
    uint64_t last;

    if (front->entries == 0 || key < front->limit ||
        !find_bucket_with(queue, self, front, key, HAZARD_SPLITTING, &entry,
                          &last) ||
        bucket_count(link_target(entry.link)) < from_count)
        return RETRY;
    return pqlf_split_bucket(queue, self, front, entry, last, NULL);
}

/*
 * Far buckets tend to fill together. One split for each delivery makes room
 * faster than they fill, and keeps any one call from having to do many. It
 * is left to a later call, so that the two together do not make a long one.
 */
bool pqlf_split_overfull(struct quickheap *queue, struct thread *self)
{
    uint64_t key = load_relaxed(&queue->overfull) != 0
                       ? exchange_seq_cst(&queue->overfull, 0)
                       : 0;

    if (key != 0)
        split_at(queue, self, hazard_protect_root(self, &queue->root), key,
                 FAR_BUCKET_ITEMS);
    return key != 0;
}

pq_status pqlf_deliver(struct quickheap *queue, struct thread *self,
                       struct bucket *inbox, enum extent extent)
{
    struct delivery delivery = {.queue = queue,
                                .self = self,
                                .inbox = inbox,
                                .generation = pqlf_bucket_generation(inbox),
                                .count = bucket_count(inbox),
                                .extent = extent};
    enum outcome outcome = DELIVERED;

    /* A bucket that refuses its share gets it by being replaced. */
    while (delivery.count != 0 && !inbox_is_delivered(inbox) &&
           (outcome = deliver(&delivery)) == REFUSED) {
        struct front *front = front_with(&delivery);

        if (!front)
            return RETRY;
        if (split_at(queue, self, front, delivery.key, 0) == PQ_ENOMEM)
            return PQ_ENOMEM;
    }
    if (outcome == OVERTAKEN || outcome == NO_MEMORY)
        return outcome == OVERTAKEN ? RETRY : PQ_ENOMEM;
    /* frozen -> half delivered -> delivered. */
    fetch_or_seq_cst(&inbox->word, extent == FIRST_HALF ? INBOX_HALF_DELIVERED
                                                        : INBOX_DELIVERED);
    if (delivery.fullest >= FAR_BUCKET_ITEMS)
        store_relaxed(&queue->overfull, delivery.key);
    return PQ_OK;
}
