/*
 * dcas-heap: the array heap of Acharya (Non-Blocking Concurrent Operations on
 * Heap, 2012), in which each step is one double compare-and-swap (dcas.h).
 *
 * An insert appends a rising item. A delete takes a settled root, and puts the
 * last item there, sinking. Any thread may move any item one step:
 *
 *   rising    HELPUP: under a settled parent, swap with it or settle; at the
 *             root, settle
 *   sinking   HELPDOWN: over children that are not sinking, swap with the
 *             smaller, which keeps its tag, or settle
 *
 * If an item cannot move yet, the thread first helps the neighbour in its way.
 * A delete touches three words, so it takes three DCASes. Anyone may do the
 * second and third:
 *
 *   size, root   count down, and put in a blank node, CLAIMED (GETMINVAL)
 *   root, last   mark the last item LEAVING (COPYLAST), so that it stays put
 *   root, last   with that item copied to the blank, let it sink, and empty
 *                the last slot
 *
 * The invariant: an item that is not sinking is no larger than any item below
 * it that is not rising. So a settled root is the minimum of the items that are
 * not rising.
 *
 * The linearization point of an insert is the step at which its item stops
 * rising. That of a delete is the step that takes the settled root, and that of
 * find-min or an empty result is the read of the root.
 *
 * A sinking step need not hold the larger child still. While the parent stays,
 * nothing below that child can settle with a key below the one that was read.
 * And it does stay if its entry compares equal: thanks to the copy a node sinks
 * only once, and a hazard pointer keeps its address from reuse. The price is
 * that a delete can get PQ_ENOMEM, before its claim.
 *
 * Every call is lock-free: a DCAS fails only after another has succeeded, and
 * an item takes at most one step a level. So calls take O(log n) steps,
 * amortised. Steps allocate nothing. As in the thesis, there is no backoff.
 *
 * Departures, each with the run that fails without it. [a b c] is the array
 * from the root on, and (12) is the thesis's Procedure 12.
 *
 *   - A slot is one word, a tagged pointer, and not a key and an info word. In
 *     [5 7 9 3] a helper stops before it swaps the keys 7 and 3 (12). The 3
 *     rises, is deleted and is inserted again, and the late swap buries it
 *     under 5. Likewise a delete reads 5 in [5 6], others delete 5 and insert
 *     8, and its claim returns 5 again (18). With one word a swap is one DCAS,
 *     so SWAPUP and SWAPDOWN go.
 *   - An insert raises the size and adds its item in one DCAS, so ADDVAL goes.
 *     Between the two (17), a sinking parent lifts whatever the slot last held.
 *   - An insert that finds its slot full helps the root. The slot of a delete
 *     that stops just after its claim has no owner to help (17).
 *   - A rising item helps a sinking parent. In [15 10] with 15 sinking, a new
 *     12 would pass it and settle above 10 (14).
 *   - The only item is taken in one DCAS. As printed, the claimed root is the
 *     last node too, and helps itself without end (15).
 *   - Find-min helps until the root is settled, so it is not wait-free: a
 *     stream of deletes can keep it helping for ever. The thesis searches below
 *     the root (16), but in [9 2 3] it reads 9, the 9 and 2 swap, and it reads
 *     9 and 3 and returns 3. A sinking step (13) does not use that search
 *     either: it compares the children themselves, once neither is sinking.
 *
 * Tags name no owner, and threads have no record of their item's position,
 * which would be a third and fourth word in each swap. A call looks for its
 * item along that item's path. Slips that break a run of one thread are
 * corrected without remark. The array grows, and ties leave in no set order.
 */
#include "dcas.h"
#include "store.h"

struct slot {
    atomic_word entry;
};

/* Hazards: one for an item, and two for its parent or its two children. */
enum { HAZARD_ITEM = HAZARD_ROOT + 1, HAZARD_OTHER, HAZARD_RIGHT };

/* No item has this index. A step returns it if no neighbour needs help. */
enum { NO_SLOT = 0 };

/* A slot as it was at one instant. */
struct view {
    struct slot *slot;
    uint64_t entry;
};

static inline struct view read_slot(const struct caller *caller,
                                    struct slot *slot)
{
    return (struct view){slot, dcas_load(caller->own, &slot->entry)};
}

/* Changes nothing, and returns false, if a view is out of date. */
static bool replace_two(const struct caller *caller, struct view upper,
                        uint64_t upper_entry, struct view lower,
                        uint64_t lower_entry)
{
    return pqlf_dcas(
        caller->own,
        (struct dcas_part){&upper.slot->entry, upper.entry, upper_entry},
        (struct dcas_part){&lower.slot->entry, lower.entry, lower_entry});
}

static inline struct slot *slot_at(const struct caller *caller, size_t index)
{
    return array_element(&caller->store->slots, index, sizeof(struct slot));
}

/*
 * Reads a slot with no hazard, so its node must not be read. A slot that does
 * not exist yet reads as empty.
 */
static ALWAYS_INLINE struct view view_at(const struct caller *caller,
                                         size_t index)
{
    struct slot *slot = slot_at(caller, index);

    return slot ? read_slot(caller, slot) : (struct view){0};
}

/* Reads a slot, and protects its node until that hazard is used again. */
static ALWAYS_INLINE struct view protect_at(const struct caller *caller,
                                            size_t index, size_t hazard)
{
    struct view view = view_at(caller, index);

    while (view.entry) {
        /* The key is wanted next, and can load during the fence. */
        __builtin_prefetch(node_of(view.entry));
        if (!hazard_publish(caller->self, hazard, node_of(view.entry)))
            break;
        view = read_slot(caller, view.slot);
    }
    return view;
}

static inline bool is_settled(struct view view)
{
    return view.entry != 0 && tag_of(view.entry) == SETTLED;
}

static inline bool is_child(struct view view)
{
    return view.entry != 0 && tag_of(view.entry) != LEAVING;
}

/* moving -> settled. A loser looks at the slot again. */
static inline void settle(struct view item)
{
    cas_seq_cst(&item.slot->entry, item.entry, tagged(item.entry, SETTLED));
}

/* Tries a rising step. Returns a slot that needs help first, or NO_SLOT. */
static inline size_t rise(const struct caller *caller, size_t index,
                          struct view item)
{
    if (index == ROOT) {
        settle(item);
        return NO_SLOT;
    }

    struct view parent = protect_at(caller, index / 2, HAZARD_OTHER);

    if (!is_settled(parent))
        return index / 2;
    if (key_of(item.entry) < key_of(parent.entry))
        replace_two(caller, parent, item.entry, item, parent.entry);
    else
        replace_two(caller, parent, parent.entry, item,
                    tagged(item.entry, SETTLED));
    return NO_SLOT;
}

/* Tries a sinking step. Returns a slot that needs help first, or NO_SLOT. */
static inline size_t sink(const struct caller *caller, size_t index,
                          struct view item)
{
    struct view least = item;

    for (size_t side = 0; side < 2; side++) {
        struct view child =
            protect_at(caller, 2 * index + side, HAZARD_OTHER + side);

        if (tag_of(child.entry) == SINKING)
            return 2 * index + side;
        if (is_child(child) && key_of(child.entry) < key_of(least.entry))
            least = child;
    }
    if (least.slot == item.slot)
        settle(item);
    else
        replace_two(caller, item, least.entry, least, item.entry);
    return NO_SLOT;
}

/*
 * Tries a step for a delete that has left the root CLAIMED. Returns a slot that
 * needs help first, or NO_SLOT.
 */
static size_t refill_root(const struct caller *caller, struct view root)
{
    /* The size cannot change while the root is claimed. */
    size_t size = size_in(view_at(caller, SIZE_SLOT).entry);
    struct view last = protect_at(caller, size + 1, HAZARD_OTHER);

    /* If the root has changed, `last` may belong to a later delete. */
    if (read_slot(caller, root.slot).entry != root.entry)
        return NO_SLOT;
    if (tag_of(last.entry) == SINKING)
        return size + 1;
    if (tag_of(last.entry) != LEAVING) {
        replace_two(caller, root, root.entry, last,
                    tagged(last.entry, LEAVING));
        return NO_SLOT;
    }
    /* Every helper writes the same item, however late. */
    set_item(root.entry, item_of(last.entry));
    if (replace_two(caller, root, tagged(root.entry, SINKING), last, 0))
        retire_node(caller->self, last.entry);
    return NO_SLOT;
}

/*
 * Tries one step of the item in a slot, or of the one that holds it up. A
 * rising item is held up by its parent, and any other by a sinking item below
 * it, so the chain changes direction at most once unless another thread takes a
 * step.
 */
static void step(const struct caller *caller, size_t index)
{
    while (index != NO_SLOT) {
        struct view item = protect_at(caller, index, HAZARD_ITEM);

        if (tag_of(item.entry) == RISING)
            index = rise(caller, index, item);
        else if (tag_of(item.entry) == SINKING)
            index = sink(caller, index, item);
        else if (tag_of(item.entry) == CLAIMED)
            index = refill_root(caller, item);
        else
            return;
    }
}

/*
 * Steps an item until it stops rising. It only moves up, so until then it is on
 * the path from `index` to the root.
 */
static void follow_up(const struct caller *caller, size_t index, uint64_t riser)
{
    while (index >= ROOT) {
        uint64_t entry = view_at(caller, index).entry;

        if (entry == riser)
            step(caller, index);
        else if (entry == tagged(riser, SETTLED))
            return;
        else
            index /= 2;
    }
}

/*
 * Steps an item until it stops sinking. If other threads move it two levels
 * meanwhile, this loses track of it. That is harmless: it goes on sinking when
 * it is next in somebody's way.
 */
static void follow_down(const struct caller *caller, uint64_t sinker)
{
    size_t index = ROOT;

    while (view_at(caller, ROOT).entry == tagged(sinker, CLAIMED))
        step(caller, ROOT);
    for (;;) {
        if (view_at(caller, index).entry == sinker)
            step(caller, index);
        else if (view_at(caller, 2 * index).entry == sinker)
            index = 2 * index;
        else if (view_at(caller, 2 * index + 1).entry == sinker)
            index = 2 * index + 1;
        else
            return;
    }
}

/* Returns the item's slot, or NO_SLOT if memory has run out. */
static size_t append(const struct caller *caller, uint64_t riser)
{
    for (;;) {
        struct view size = view_at(caller, SIZE_SLOT);
        size_t index = size_in(size.entry) + 1;
        struct slot *slot = array_ensure(
            &caller->store->slots, &caller->self->cache, index, sizeof *slot);

        if (!slot)
            return NO_SLOT;

        struct view end = read_slot(caller, slot);

        if (end.entry != 0)
            step(caller, ROOT); /* a delete may have yet to empty it */
        else if (replace_two(caller, size, size.entry + ONE_ITEM, end, riser))
            return index;
    }
}

/* Helps the root until it is settled or empty. */
static struct view settled_root(const struct caller *caller)
{
    for (;;) {
        struct view root = protect_at(caller, ROOT, HAZARD_ITEM);

        if (root.entry == 0 || is_settled(root))
            return root;
        step(caller, ROOT);
    }
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct caller caller = enter(state, self);
    uint64_t riser = caller.own ? pqlf_store_new_node(self, RISING) : 0;

    if (!riser)
        return PQ_ENOMEM;
    set_item(riser, (pq_item){key, value});

    size_t index = append(&caller, riser);

    if (index == NO_SLOT) {
        pqlf_store_free_node(&self->cache, riser);
        return PQ_ENOMEM;
    }
    follow_up(&caller, index, riser);
    return PQ_OK;
}

/*
 * Takes the root of a heap of two or more, and sets *sinker to the entry that
 * will sink from there. PQ_EMPTY means that a view was out of date.
 */
static pq_status take_root(const struct caller *caller, struct view size,
                           struct view root, uint64_t *sinker)
{
    uint64_t blank = pqlf_store_new_node(caller->self, CLAIMED);

    if (!blank)
        return PQ_ENOMEM;
    if (!replace_two(caller, size, size.entry - ONE_ITEM, root, blank)) {
        pqlf_store_free_node(&caller->self->cache, blank);
        return PQ_EMPTY;
    }
    *sinker = tagged(blank, SINKING);
    return PQ_OK;
}

/* As take_root, for any size. Taking the only item sets *sinker to 0. */
static pq_status try_delete(const struct caller *caller, struct view root,
                            uint64_t *sinker)
{
    struct view size = view_at(caller, SIZE_SLOT);

    *sinker = 0;
    if (size.entry > ONE_ITEM)
        return take_root(caller, size, root, sinker);
    return size.entry == ONE_ITEM && replace_two(caller, size, 0, root, 0)
               ? PQ_OK
               : PQ_EMPTY;
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    struct caller caller = enter(state, self);
    struct view root;
    uint64_t sinker;
    pq_status status;

    if (!caller.own)
        return PQ_ENOMEM;
    do {
        root = settled_root(&caller);
        if (root.entry == 0 || key_of(root.entry) > max_key)
            return PQ_EMPTY;
    } while ((status = try_delete(&caller, root, &sinker)) == PQ_EMPTY);
    if (status != PQ_OK)
        return status;
    *item = item_of(root.entry);
    retire_node(self, root.entry);
    if (sinker)
        follow_down(&caller, sinker);
    return PQ_OK;
}

static pq_status find_min(void *state, struct thread *self, pq_item *item)
{
    struct caller caller = enter(state, self);

    if (!caller.own)
        return PQ_ENOMEM;

    struct view root = settled_root(&caller);

    if (root.entry == 0)
        return PQ_EMPTY;
    *item = item_of(root.entry);
    return PQ_OK;
}

static pq_status create(void *state, struct thread *self)
{
    return pqlf_store_create(state, self, sizeof(struct slot));
}

static void destroy(void *state, struct thread *self)
{
    pqlf_store_destroy(state, self, sizeof(struct slot));
}

static inline const char *check(void *state, uint64_t *count)
{
    return pqlf_store_check(state, sizeof(struct slot), count);
}

const struct backend pqlf_dcas_heap = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "dcas-heap",
             .summary = "an array heap on a double compare-and-swap",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE},
    .state_size = sizeof(struct store),
    .create = create,
    .destroy = destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = find_min,
    .check = WHEN_TESTING(check)};
