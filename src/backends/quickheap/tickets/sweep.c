/*
 * A sweep replaces a bucket by a sifted copy. If little is left it takes in the
 * next bucket too, so that the directory shrinks with the queue.
 *
 * The bucket is chosen at random. That needs no shared cursor, and reaches
 * buckets of equal bounds, which no key leads to. Sweeps are owed only while
 * most proxies are dead, so on average most of those that one reads are.
 */
#include "../bucket.h"
#include "../divide.h"
#include "core/random.h"
#include "sift.h"
#include "tickets.h"

#define MERGE_BELOW TUNED(768, 3)
#define USUAL_CHILDREN (FANOUT * 3 / 4)

/* About how many buckets lie under a link. */
static uint64_t weight_of(uint64_t link)
{
    uint64_t weight = 1;

    for (size_t height = link_height(link); height > 0; height--)
        weight *= USUAL_CHILDREN;
    return weight;
}

static size_t choose_in_spine(struct row spine, struct thread *self)
{
    uint64_t total = 0;
    size_t index = 0;

    for (size_t i = 0; i < spine.count; i++)
        total += weight_of(spine.links[i]);

    uint64_t pick = (uint64_t)random_below(&self->random, UINT32_MAX) << 32;

    pick =
        (pick | random_below(&self->random, UINT32_MAX)) % max_word(total, 1);
    for (; pick >= weight_of(spine.links[index]); index++)
        pick -= weight_of(spine.links[index]);
    return index;
}

/* Whether the bucket at `index` may take over the next entry's range. */
static bool can_merge(struct row row, size_t index)
{
    return index + 1 < row.count && link_height(row.links[index + 1]) == 0;
}

/*
 * Chooses a bucket, with the next if they could merge, and protects them to the
 * end of the sweep. Fails if there is none, or the front has been replaced.
 */
static bool choose(struct quickheap *queue, struct thread *self,
                   struct pieces *chosen)
{
    struct front *front = hazard_protect_root(self, &queue->root);
    struct row row = front_spine(front);

    if (row.count == 0)
        return false;

    size_t index = choose_in_spine(row, self);

    while (link_height(row.links[index]) != 0) {
        const struct node *node = link_target(row.links[index]);

        if (!protect(queue, self, front, HAZARD_INNER_NODE, node))
            return false;
        row = ROW_OF(node);
        index = random_below(&self->random, (uint32_t)row.count);
    }
    chosen->count = can_merge(row, index) ? 2 : 1;
    for (size_t i = 0; i < chosen->count; i++) {
        chosen->bounds[i] = row.bounds[index + i];
        chosen->links[i] = row.links[index + i];
        if (!protect(queue, self, front,
                     i == 0 ? HAZARD_SPLITTING : HAZARD_FAR_BUCKET,
                     link_target(chosen->links[i])))
            return false;
    }
    return true;
}

/* Freezes the second bucket if it is worth taking in, and says if it still is.
 */
static bool freeze_second(struct replacement *change, const struct pile *pile)
{
    if (change->old.count < 2 || pile->count >= MERGE_BELOW)
        return false;

    struct bucket *bucket = link_target(change->old.links[1]);
    size_t room = SMALL_PILE_ITEMS - pile->count;

    if (bucket_count(bucket) > room)
        return false;
    change->frozen_counts[1] = pqlf_bucket_freeze(bucket, pile->self);
    return change->frozen_counts[1] <= room;
}

/* Returns false if the pile has no room for all that is not dead. */
static bool add_sifted(const struct quickheap *queue, struct pile *pile,
                       size_t room, struct replacement *change, size_t index)
{
    struct reading reading = reading_begin(
        (struct entry){change->old.bounds[index], change->old.links[index]},
        change->frozen_counts[index]);

    while (reading.done < reading.count) {
        size_t before = pile->count;
        size_t part = room - before;

        if (part < reading.count - reading.done)
            part -= part % CHUNK_ITEMS;
        if (part == 0)
            return false;
        pqlf_pile_add_part(pile, &reading, part);

        size_t added = pile->count - before;

        change->sifted += sift(queue, pile->items + before, &added);
        pile->count = before + added;
    }
    return true;
}

/* Puts a bucket of the pile's items in place of the old ones. */
static pq_status replace(struct quickheap *queue, struct replacement *change,
                         const struct pile *pile)
{
    struct bucket *bucket =
        pqlf_bucket_create(&pile->self->cache, pile->items, pile->count);

    if (!bucket)
        return PQ_ENOMEM;
    change->pieces =
        (struct pieces){1, {pile->bound}, {make_link(bucket, 0, 0)}};
    return pqlf_rebuild_with(queue, pile->self, change);
}

static pq_status replace_from_reserve(struct ticket_queue *queue,
                                      struct replacement *change,
                                      const struct pile *pile)
{
    struct pool_cache *cache = &pile->self->cache;
    struct reserve *reserve =
        pqlf_reserve_spend(queue, cache, pile->count, change->sifted);

    if (!reserve)
        return PQ_ENOMEM;

    pq_status status = replace(&queue->heap, change, pile);

    /* What it retired is wanted now. */
    pqlf_hazard_leave(pile->self);
    pqlf_reserve_refill(queue, cache, reserve);
    return status;
}

/* It may give up at any step, since an insert splits a frozen bucket. */
bool pqlf_sweep(struct ticket_queue *queue, struct thread *self)
{
    struct quickheap *heap = &queue->heap;
    struct replacement change = {.is_sweep = true};

    if (!choose(heap, self, &change.old))
        return false;

    struct pile pile = pile_begin(self, &heap->kernels, change.old.bounds[0]);
    size_t count = pqlf_bucket_freeze(link_target(change.old.links[0]), self);
    size_t room = pqlf_pile_make_room(&pile, count) ? count : SMALL_PILE_ITEMS;

    change.frozen_counts[0] = count;
    if (!add_sifted(heap, &pile, room, &change, 0))
        return false;
    if (freeze_second(&change, &pile))
        add_sifted(heap, &pile, SMALL_PILE_ITEMS, &change, 1);
    else
        change.old.count = 1;

    pq_status status = replace(heap, &change, &pile);

    if (status == PQ_ENOMEM)
        status = replace_from_reserve(queue, &change, &pile);
    return status == PQ_OK && change.sifted != 0;
}

bool pqlf_sweep_for_room(struct ticket_queue *queue, struct thread *self)
{
    /* With no reserve, it would only leave one more bucket frozen. */
    if (load_relaxed(&queue->reserve) == 0)
        return false;

    bool dropped = pqlf_sweep(queue, self);

    /* Our hazards may be what keeps another sweep's bucket. */
    pqlf_hazard_leave(self);
    pqlf_reserve_stock(queue, &self->cache);
    return dropped;
}
