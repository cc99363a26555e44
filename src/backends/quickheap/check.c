/* The quickheap's invariants. Linked into test builds only. */
#include "bucket.h"
#include "quickheap.h"

/* A walk from left to right. */
struct walk {
    uint64_t count;
    uint64_t highest; /* of the keys and bounds passed */
    size_t taken;     /* by refills, of items that no bucket held */
    const char *(*visit)(void *context, pq_item item); /* may be NULL */
    void *context;
    const char *complaint; /* the visitor's first */
};

static void count_item(struct walk *walk, pq_item item)
{
    walk->count++;
    if (walk->visit && !walk->complaint)
        walk->complaint = walk->visit(walk->context, item);
}

static pq_item item_in(const struct bucket *bucket, size_t index)
{
    return pqlf_bucket_chunk(bucket, index / CHUNK_ITEMS)[index % CHUNK_ITEMS];
}

static const char *check_bucket(struct walk *walk, struct entry entry)
{
    const struct bucket *bucket = link_target(entry.link);
    size_t count = bucket_count(bucket);
    size_t taken = link_taken(entry.link);

    if (entry.bound < walk->highest)
        return "a bound is at least every key and bound before it";
    walk->highest = entry.bound;
    for (size_t i = 0; i < count; i++) {
        pq_item item = item_in(bucket, i);
        uint64_t key = item.key;

        if (key < entry.bound && link_taken(entry.link) == 0)
            return "a key is at least its bucket's bound";
        if (key == entry.bound && taken > 0)
            taken--;
        else if (key >= entry.bound)
            count_item(walk, item);
        walk->highest = max_word(walk->highest, key);
    }
    walk->taken += taken;
    return NULL;
}

static const char *check_entry(struct walk *walk, struct entry entry)
{
    const struct node *node = link_target(entry.link);
    const char *broken = NULL;

    if (link_height(entry.link) == 0)
        return check_bucket(walk, entry);
    if (node->count < FANOUT / 2 || node->count > FANOUT)
        return "a node is at least half full";
    if (node->bounds[0] != entry.bound)
        return "a node's bound is its first child's";
    for (size_t i = 0; !broken && i < node->count; i++) {
        if (link_height(node->links[i]) != link_height(entry.link) - 1)
            return "a node is one level above its children";
        broken =
            check_entry(walk, (struct entry){node->bounds[i], node->links[i]});
    }
    return broken;
}

static const char *check_spine(struct walk *walk, struct row spine)
{
    const char *broken = NULL;

    for (size_t i = 0; !broken && i < spine.count; i++) {
        size_t height = link_height(spine.links[i]);

        if (i > 0 && height < link_height(spine.links[i - 1]))
            return "heights rise along the spine";
        if (i >= FANOUT && height == link_height(spine.links[i - FANOUT]))
            return "the spine has at most FANOUT entries of one height";
        broken = check_entry(walk, row_entry(spine, i));
    }
    return broken;
}

static struct entry entry_for(struct row row, uint64_t key)
{
    size_t index = row.count - 1;

    while (index > 0 && row.bounds[index] > key)
        index--;

    const struct node *node = link_target(row.links[index]);

    return link_height(row.links[index]) == 0 ? row_entry(row, index)
                                              : entry_for(ROW_OF(node), key);
}

static const char *check_inbox(struct walk *walk, const struct front *front,
                               struct bucket *bucket)
{
    uint64_t last_near = front->inbox.last_near;
    uint64_t generation = pqlf_bucket_generation(bucket);
    bool frozen = bucket_is_frozen(bucket);

    if (entry_for(front_spine(front), last_near + 1).bound != last_near + 1)
        return "the inbox begins at a bound";
    for (size_t i = 0; i < bucket_count(bucket); i++) {
        pq_item item = item_in(bucket, i);
        struct entry entry = entry_for(front_spine(front), item.key);

        if (item.key <= last_near ||
            pqlf_bucket_generation(link_target(entry.link)) >= generation) {
            if (!frozen)
                return "an open inbox has given nothing away";
        } else if (inbox_is_delivered(bucket)) {
            return "a delivered inbox has no share left";
        } else if (item.key == entry.bound && link_taken(entry.link) != 0 &&
                   walk->taken > 0) {
            walk->taken--;
        } else {
            count_item(walk, item);
        }
    }
    return NULL;
}

const char *pqlf_quickheap_walk(const struct quickheap *queue, uint64_t *count,
                                const char *(*visit)(void *, pq_item),
                                void *context)
{
    const struct front *front = as_pointer(load_acquire(&queue->root));
    pq_item items[FRONT_ITEMS];
    uint64_t seen = front_state(front);
    size_t in_front = pqlf_front_read(front, &seen, items, FRONT_ITEMS);
    struct walk walk = {.visit = visit, .context = context};

    for (size_t i = 0; i < in_front; i++) {
        count_item(&walk, items[i]);
        if (items[i].key < walk.highest)
            return "the front is sorted";
        walk.highest = items[i].key;
    }
    if (front->limit != (front->entries ? front->bounds[0] : UINT64_MAX))
        return "the front's limit is the first bound";
    if ((char *)(front->items + front->end + 1) > (char *)front + front->size)
        return "the front's parts fit in its block";
    if (spine_has_nodes(front_spine(front)) && front->size != LARGEST_FRONT)
        return "a front with nodes has room to open them";

    const char *broken = check_spine(&walk, front_spine(front));

    if (!broken && front_inbox(front).older)
        broken = check_inbox(&walk, front, front->inbox.older);
    if (!broken && front_inbox(front).bucket)
        broken = check_inbox(&walk, front, front->inbox.bucket);
    if (!broken && walk.taken != 0)
        broken = "a bucket or the inbox held the items taken from it";
    *count = walk.count;
    return broken ? broken : walk.complaint;
}

const char *pqlf_quickheap_check(void *state, uint64_t *count)
{
    return pqlf_quickheap_walk(state, count, NULL, NULL);
}
