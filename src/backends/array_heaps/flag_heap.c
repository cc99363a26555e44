/*
 * flag-heap: the array heap of Niyolia (Novel Non-Blocking Approach for a
 * Concurrent Heap, 2016), built from flags and single-word CAS. This file has
 * INSERT, DELETE and FINDMIN of the thesis's section 4.7, flag_help.c has the
 * cases of HELP, and flag_info.h the data structures.
 *
 * A slot is a node and a flag, and slot 0 holds the size. A node's status is BU
 * while it bubbles up, BD while it bubbles down, and otherwise done. A step
 * flags its slots one by one with an info object, records their nodes there,
 * changes them and unflags. Whoever meets a flag helps that step.
 *
 *   case  operation  has flagged         does
 *    1    INS        size                raises the size, adds a BU node
 *    2    BU         child               flags the parent
 *    3    BU         child, parent       swaps them, or marks the child done
 *    4    DEL        size                flags the last node
 *    5    CTR        size, last          flags the root
 *    6    UPR        size, last, root    moves the last to the root, as BD
 *    7    BD         parent              flags the left child
 *    8    BD         parent, left        flags the right child
 *    9    BD         parent, children    swaps, or marks all three done
 *   10    MIN        root                unflags it
 *
 * The invariant: a node that is not BD is no larger than any node below it that
 * is not BU. The root is never BU. So a done root is the minimum of the nodes
 * that are not BU, which the thesis calls the actual heap.
 *
 * Cases 3, 6 and 9 take effect at the CAS that sets their verdict, and Case 1
 * when it writes the node. The linearization point of an insert is the step in
 * which its node gets a status other than BU. That of a delete is the verdict
 * of Case 6, just before that of an insert whose node it moves; on an empty
 * heap it is the flagging of the size. That of find-min is the flagging of the
 * root, or the read of an empty one.
 *
 * Every call is lock-free. A step that reaches upward (Cases 2 and 5) yields
 * unless the node there is done, so it never waits for a BD step that waits for
 * it, and helping has no cycle. The owner of a step that yields turns to the
 * node in its way, and so comes to a step that need not yield. A node takes at
 * most one step a level. As in the thesis, there is no backoff.
 *
 * Departures, each with the run that fails without it. [a b c] is the array
 * from the root on, and a late thread is a helper that resumes after its step.
 *
 *   - A clear flag is a value that never repeats, and not null. Section 4.1.3
 *     holds ABA on null to be harmless, but in a delete from [1 2 3] a late
 *     thread flags the root of [2 3] again, and makes it [3 3].
 *   - Helpers work from recorded nodes and one verdict, not from the slots. In
 *     a swap of 7 and 3, one that reads the slots half way sees 3 twice and
 *     loses the 7 (Cases 3 and 9).
 *   - A delete reads its result from the info object. As printed, it goes to
 *     whoever runs Case 6, and an owner that was helped returns nothing.
 *   - Each write is a CAS that acts only under the step's flag. A late plain
 *     write of size 3 drops two items from a heap that has grown to 5 (Case 1).
 *   - A delete keeps its flags until Case 6, so DEL, CTR and UPR share one info
 *     object. As printed, a delete from [1 3 2] frees the size and stops with
 *     the 2 out of sight, while two others return 1 and 3.
 *   - Case 5 leaves a BU last node as it is. Marking it done ends its insert
 *     too soon: in [5 7 1] the insert of 1 returns, and find-min then gives 5.
 *   - Case 5 yields to a BD root. Otherwise the second of two deletes from
 *     [1 2 3 4] returns 4. It cannot keep its flags while it helps: in [4 2 3]
 *     the root's step needs the last node, and each would help the other.
 *   - Case 5 accepts a root that has its own flag. On [5] the listing waits for
 *     itself, and section 4.4 takes a last key of 0 to mean an empty heap.
 *   - Case 2 yields to a BD parent even if that is not flagged, against
 *     Property 5.53. In [15 10] with 15 BD, a new 12 would pass it and be done
 *     above 10.
 *   - Cases 7 and 8 yield to a BD child. In [5 9 6 3] with 5 and 9 BD, Case 9
 *     would mark both done and bury the 3.
 *   - Cases 7 and 8 take a child to exist if its slot is full. By the size, an
 *     insert that stops half way through Case 1 gives Case 9 a null child.
 *   - Case 9 marks a BU child done when it lifts it to the root, as Case 3
 *     does. In [9 2 1] with 9 BD and 1 BU, Case 2 would then look for the
 *     root's parent.
 *   - Find-min tries again when it loses the root, where the listing returns no
 *     answer. It is not wait-free as the thesis says: a stream of deletes can
 *     keep the root BD for ever.
 *
 * Four more come from having no garbage collector. With them a call allocates
 * before it changes anything, and a delete or find-min needs no memory after
 * the thread's first call on the queue.
 *
 *   - Nodes move and are not copied, and the status is a tag on the pointer.
 *   - A thread has one info object, which it reuses. So a step also yields
 *     where the thesis would begin another inside it, as under a BU parent.
 *   - The owner records a step's first node before it flags, and not Cases 1, 4
 *     and 10 afterwards. So an insert can grow the array beforehand, and
 *     find-min can protect its answer.
 *   - There is no dictionary of positions, which would gain an entry with each
 *     call. A call looks for its node along that node's path.
 *
 * Slips that break a run of one thread, such as flags that are never cleared,
 * are corrected without remark. The array grows, and ties leave in no set
 * order.
 */
#include "flag_help.h"

static inline uint64_t node_at(const struct caller *caller, size_t index)
{
    return pqlf_flag_await_clear(caller, index).node;
}

/*
 * Helps a node until it is no longer BU. It only moves up, so until then it is
 * on the path from `index` to the root.
 */
static void follow_up(const struct caller *caller, size_t index, uint64_t riser)
{
    while (index > ROOT) {
        uint64_t node = node_at(caller, index);

        if (node == riser)
            pqlf_flag_help_node(caller, index);
        else if (node == with_status(riser, STATUS_DONE))
            return;
        else
            index /= 2;
    }
}

/*
 * Helps a node until it is no longer BD. If other threads move it two levels
 * meanwhile, this loses track of it. That is harmless: it goes on down when it
 * is next in somebody's way.
 */
static void follow_down(const struct caller *caller, uint64_t sinker)
{
    size_t index = ROOT;

    for (;;) {
        if (node_at(caller, index) == sinker)
            pqlf_flag_help_node(caller, index);
        else if (node_at(caller, 2 * index) == sinker)
            index = 2 * index;
        else if (node_at(caller, 2 * index + 1) == sinker)
            index = 2 * index + 1;
        else
            return;
    }
}

/* Helps the root until it is clear, and done or empty. */
static struct view done_root(const struct caller *caller)
{
    for (;;) {
        struct view root = pqlf_flag_await_clear(caller, ROOT);

        if (status_of(root.node) == STATUS_DONE)
            return root;
        pqlf_flag_help_node(caller, ROOT);
    }
}

static pq_status insert(void *state, struct thread *self, uint64_t key,
                        uint64_t value)
{
    struct caller caller = enter(state, self);
    uint64_t riser = caller.own ? pqlf_store_new_node(self, RISING) : 0;
    struct info info = {.is = {.operation = OP_INS, .argument = riser}};
    struct view size;

    if (!riser)
        return PQ_ENOMEM;
    set_item(riser, (pq_item){key, value});
    do {
        size = pqlf_flag_await_clear(&caller, SIZE_SLOT);
        info.is.index = size.node / ONE_ITEM + 1;
        if (!array_ensure(&caller.store->slots, &self->cache,
                          (size_t)info.is.index, sizeof(struct slot))) {
            pqlf_store_free_node(&self->cache, riser);
            return PQ_ENOMEM;
        }
    } while (!pqlf_flag_run_step(&caller, &info, size));
    follow_up(&caller, (size_t)info.is.index, riser);
    return PQ_OK;
}

/* Runs DEL until one does not yield. Returns whether that took the root. */
static bool take_root(const struct caller *caller, struct info *info)
{
    for (;;) {
        struct view size = pqlf_flag_await_clear(caller, SIZE_SLOT);

        info->is.index = size.node / ONE_ITEM;
        if (!pqlf_flag_run_step(caller, info, size))
            continue;
        if (size.node == 0)
            return false;
        if (action_of(info) != YIELD)
            return action_of(info) == TAKE;
        done_root(caller);
    }
}

static pq_status delete_min(void *state, struct thread *self, uint64_t max_key,
                            pq_item *item)
{
    struct caller caller = enter(state, self);
    struct info info = {.is = {.operation = OP_DEL, .argument = max_key}};

    if (!caller.own)
        return PQ_ENOMEM;
    if (!take_root(&caller, &info))
        return PQ_EMPTY;
    /* Only this call retires the old root, so it needs no hazard. */
    *item = item_of(info.is.nodes[OLD_ROOT]);
    retire_node(self, info.is.nodes[OLD_ROOT]);
    if (info.is.index != ROOT)
        follow_down(&caller, with_status(info.is.nodes[LAST], STATUS_BD));
    return PQ_OK;
}

static pq_status find_min(void *state, struct thread *self, pq_item *item)
{
    struct caller caller = enter(state, self);
    struct info info = {.is = {.operation = OP_MIN}};
    struct view root;

    if (!caller.own)
        return PQ_ENOMEM;
    do {
        root = done_root(&caller);
        if (root.node == 0)
            return PQ_EMPTY;
        /* The flagging shows that the node was still there after this. */
        hazard_publish(self, HAZARD_ANSWER, node_of(root.node));
    } while (!pqlf_flag_run_step(&caller, &info, root));
    *item = item_of(root.node);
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
    const struct caller caller = {.store = state};
    const struct slot *slot;

    for (size_t i = 0; (slot = slot_at(&caller, i)); i++)
        if (is_flagged(load_relaxed(&slot->flag)))
            return "no slot at rest is flagged";
    return pqlf_store_check(state, sizeof(struct slot), count);
}

const struct backend pqlf_flag_heap = {
    .info = {.struct_size = sizeof(pq_backend_info),
             .name = "flag-heap",
             .summary = "an array heap on flags and single-word CAS",
             .traits = PQ_LINEARIZABLE | PQ_LOCK_FREE},
    .state_size = sizeof(struct store),
    .create = create,
    .destroy = destroy,
    .insert = insert,
    .delete_min = delete_min,
    .find_min = find_min,
    .check = WHEN_TESTING(check)};
