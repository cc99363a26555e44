/*
 * flag-heap's HELP function, with its ten cases numbered as in section 4.7 of
 * the thesis. flag_heap.c has the essay.
 *
 * Any number of threads may be in one case for one step, however late. Where
 * the thesis calls HELP again, a case returns the slot to help next, so the
 * stack does not grow. It returns NULL when the step is over.
 */
#include "flag_help.h"

static inline size_t index_for(const struct info *info, enum role role)
{
    size_t index = (size_t)info->is.index;

    switch (info->is.operation) {
    case OP_BU:
        return role == RISER ? index : index / 2;
    case OP_BD:
        return role == SINKER ? index : 2 * index + (role == RIGHT);
    case OP_MIN:
        return ROOT;
    default:
        return role == SIZE ? SIZE_SLOT : role == LAST ? index : ROOT;
    }
}

static inline struct slot *slot_for(const struct caller *caller,
                                    const struct info *info, enum role role)
{
    return slot_at(caller, index_for(info, role));
}

static inline size_t roles_in(const struct info *info)
{
    return info->is.operation == OP_BU ? PARENT + 1 : MAX_ROLES;
}

/*
 * Tries to flag a further slot for a step, and to record its node. The slot is
 * to be helped next in any event: it has this step's flag, or one in its way.
 *
 * A step can end between the test and the CAS without having flagged the slot.
 * The stray flag guards no write, and helping the slot clears it.
 */
static inline struct slot *flag_next(const struct info *info, enum role role,
                                     struct view view)
{
    /* clear -> name. A loser helps the winner. */
    if (view.flag == info->name ||
        (!is_flagged(view.flag) && info_is_open(info) &&
         cas_seq_cst(&view.slot->flag, view.flag, info->name)))
        info_record(info, role, view.node);
    return view.slot;
}

/* Proposes that a step give way to the node in another role. */
static struct slot *yield_to(const struct caller *caller, struct info *info,
                             enum role role)
{
    info_decide(info, YIELD, index_for(info, role));
    return slot_for(caller, info, FIRST);
}

/* Makes the keys of a step's nodes safe to read, unless it has a verdict. */
static inline bool protect_nodes(const struct caller *caller,
                                 const struct info *info, size_t first_role)
{
    for (size_t role = first_role; role < roles_in(info); role++)
        if (info->is.nodes[role])
            hazard_publish(caller->self, HAZARD_NODES + role,
                           node_of(info->is.nodes[role]));
    return info_is_open(info);
}

/* recorded node -> node, only while the step has the slot flagged. */
static inline void replace(const struct caller *caller, const struct info *info,
                           enum role role, uint64_t node)
{
    if (node == info->is.nodes[role])
        return;

    struct slot *slot = slot_for(caller, info, role);

    pqlf_guarded_cas(caller->own, &slot->node, info->is.nodes[role], node,
                     &slot->flag, info->name);
}

/* Ends a step. Its first flag goes last, which tells the owner that it has. */
static struct slot *unflag_all(const struct caller *caller,
                               const struct info *info)
{
    for (size_t role = roles_in(info); role-- > FIRST;) {
        struct slot *slot = slot_for(caller, info, (enum role)role);

        if (slot)
            unflag(slot, info->name);
    }
    return NULL;
}

/* A node as it arrives in a slot. At the root it has no further to rise. */
static inline uint64_t arriving(uint64_t node, uint64_t index)
{
    return index == ROOT ? with_status(node, STATUS_DONE) : node;
}

/*
 * Case 1, INS: raises the size and adds the node. The size's flag guards both
 * writes, since only a step that has the size fills or empties a slot.
 */
static struct slot *case_1_append(const struct caller *caller,
                                  const struct info *info)
{
    struct slot *size = slot_for(caller, info, SIZE);
    struct slot *end = slot_for(caller, info, LAST);

    replace(caller, info, SIZE, info->is.nodes[SIZE] + ONE_ITEM);
    pqlf_guarded_cas(caller->own, &end->node, 0,
                     arriving(info->is.argument, info->is.index), &size->flag,
                     info->name);
    unflag(size, info->name);
    return NULL;
}

/* Case 2, BU with the child flagged: flags the parent, if that is done. */
static struct slot *case_2_flag_parent(const struct caller *caller,
                                       struct info *info)
{
    struct view parent = look(caller, slot_for(caller, info, PARENT));

    if (status_of(parent.node) != STATUS_DONE)
        return yield_to(caller, info, PARENT);
    return flag_next(info, PARENT, parent);
}

static bool decide_rise(const struct caller *caller, struct info *info)
{
    if (!protect_nodes(caller, info, RISER))
        return false;

    bool rises = key_of(info->is.nodes[RISER]) < key_of(info->is.nodes[PARENT]);

    return info_decide(info, rises ? SWAP : SETTLE, index_for(info, PARENT));
}

/* Case 3, BU with both flagged: swaps them, or marks the child done. */
static struct slot *case_3_bubble_up(const struct caller *caller,
                                     struct info *info)
{
    uint64_t riser = info->is.nodes[RISER];

    if (!has_verdict(info) && !decide_rise(caller, info))
        return slot_for(caller, info, RISER);
    if (action_of(info) == SWAP) {
        replace(caller, info, PARENT, arriving(riser, target_of(info)));
        replace(caller, info, RISER, info->is.nodes[PARENT]);
    } else {
        replace(caller, info, RISER, with_status(riser, STATUS_DONE));
    }
    return unflag_all(caller, info);
}

/* Case 4, DEL: flags the last node for CTR, unless the heap is empty. */
static struct slot *case_4_flag_last(const struct caller *caller,
                                     const struct info *info)
{
    if (info->is.nodes[SIZE] == 0) {
        unflag(slot_for(caller, info, SIZE), info->name);
        return NULL;
    }
    return flag_next(info, LAST, look(caller, slot_for(caller, info, LAST)));
}

/*
 * Case 5, CTR: flags the root for UPR, if that is done. A root that is also the
 * last node has the flag already.
 */
static struct slot *case_5_copy_to_root(const struct caller *caller,
                                        struct info *info)
{
    struct view root = look(caller, slot_for(caller, info, OLD_ROOT));

    if (status_of(root.node) != STATUS_DONE)
        return yield_to(caller, info, OLD_ROOT);
    return flag_next(info, OLD_ROOT, root);
}

static bool decide_take(const struct caller *caller, struct info *info)
{
    if (!protect_nodes(caller, info, OLD_ROOT))
        return false;

    bool wanted = key_of(info->is.nodes[OLD_ROOT]) <= info->is.argument;

    return info_decide(info, wanted ? TAKE : REFUSE, ROOT);
}

/* Case 6, UPR: moves the last node to the root, and lowers the size. */
static struct slot *case_6_update_root(const struct caller *caller,
                                       struct info *info)
{
    if (!has_verdict(info) && !decide_take(caller, info))
        return slot_for(caller, info, SIZE);
    if (action_of(info) == TAKE) {
        if (info->is.index != ROOT)
            replace(caller, info, OLD_ROOT,
                    with_status(info->is.nodes[LAST], STATUS_BD));
        replace(caller, info, LAST, 0);
        replace(caller, info, SIZE, info->is.nodes[SIZE] - ONE_ITEM);
    }
    return unflag_all(caller, info);
}

/*
 * An empty slot is not flagged. A node that is added there has status BU, and
 * keeps it for as long as its parent has BD.
 */
static inline struct slot *flag_child(const struct caller *caller,
                                      struct info *info, enum role side)
{
    struct view child = look(caller, slot_for(caller, info, side));

    if (child.node == 0) {
        info_record(info, side, 0);
        return slot_for(caller, info, SINKER);
    }
    if (status_of(child.node) == STATUS_BD)
        return yield_to(caller, info, side);
    return flag_next(info, side, child);
}

/* Case 7, BD with the parent flagged: flags the left child. */
static struct slot *case_7_flag_left(const struct caller *caller,
                                     struct info *info)
{
    return flag_child(caller, info, LEFT);
}

/* Case 8, BD with the left child known: flags the right child. */
static struct slot *case_8_flag_right(const struct caller *caller,
                                      struct info *info)
{
    return flag_child(caller, info, RIGHT);
}

static bool decide_sink(const struct caller *caller, struct info *info)
{
    const uint64_t *nodes = info->is.nodes;
    enum role least = SINKER;

    if (!protect_nodes(caller, info, SINKER))
        return false;
    if (nodes[LEFT] && key_of(nodes[LEFT]) < key_of(nodes[least]))
        least = LEFT;
    if (nodes[RIGHT] && key_of(nodes[RIGHT]) < key_of(nodes[least]))
        least = RIGHT;
    return info_decide(info, least == SINKER ? SETTLE : SWAP,
                       index_for(info, least));
}

/*
 * Case 9, BD with all three flagged: swaps the parent with the smaller child,
 * which keeps its status, or marks all three done.
 */
static struct slot *case_9_bubble_down(const struct caller *caller,
                                       struct info *info)
{
    const uint64_t *nodes = info->is.nodes;

    if (!has_verdict(info) && !decide_sink(caller, info))
        return slot_for(caller, info, SINKER);
    if (action_of(info) == SWAP) {
        enum role side = target_of(info) % 2 ? RIGHT : LEFT;

        replace(caller, info, SINKER, arriving(nodes[side], info->is.index));
        replace(caller, info, side, nodes[SINKER]);
    } else {
        for (size_t role = SINKER; role <= RIGHT; role++)
            replace(caller, info, (enum role)role,
                    with_status(nodes[role], STATUS_DONE));
    }
    return unflag_all(caller, info);
}

/* Case 10, MIN: frees the root, whose node the info object has already. */
static struct slot *case_10_find_min(const struct caller *caller,
                                     const struct info *info)
{
    unflag(slot_for(caller, info, FIRST), info->name);
    return NULL;
}

/* A delete's one info object is DEL, CTR and UPR in turn. */
static inline enum operation operation_of(const struct info *info)
{
    if (info->is.operation != OP_DEL || !has_node(info, LAST))
        return (enum operation)info->is.operation;
    return has_node(info, OLD_ROOT) ? OP_UPR : OP_CTR;
}

static inline struct slot *run_case(const struct caller *caller,
                                    struct info *info)
{
    if (has_verdict(info) && action_of(info) == YIELD)
        return unflag_all(caller, info);
    switch (operation_of(info)) {
    case OP_INS:
        return case_1_append(caller, info);
    case OP_BU:
        if (!has_node(info, PARENT))
            return case_2_flag_parent(caller, info);
        return case_3_bubble_up(caller, info);
    case OP_DEL:
        return case_4_flag_last(caller, info);
    case OP_CTR:
        return case_5_copy_to_root(caller, info);
    case OP_UPR:
        return case_6_update_root(caller, info);
    case OP_BD:
        if (!has_node(info, LEFT))
            return case_7_flag_left(caller, info);
        if (!has_node(info, RIGHT))
            return case_8_flag_right(caller, info);
        return case_9_bubble_down(caller, info);
    case OP_MIN:
        break;
    }
    return case_10_find_min(caller, info);
}

/*
 * Helps the step that has a slot flagged, or the one in that step's way, and so
 * on, until one of them is over.
 */
static void help(const struct caller *caller, struct slot *slot)
{
    while (slot) {
        uint64_t flag = load_seq_cst(&slot->flag);
        struct info info;

        if (!is_flagged(flag))
            return;
        if (!info_read(caller, flag, &info)) {
            unflag(slot, flag); /* if it is still there, it is a stray */
            return;
        }
        slot = run_case(caller, &info);
    }
}

struct view pqlf_flag_await_clear(const struct caller *caller, size_t index)
{
    struct slot *slot = slot_at(caller, index);

    for (;;) {
        struct view view = look(caller, slot);

        if (likely(!is_flagged(view.flag)))
            return view;
        help(caller, slot);
    }
}

bool pqlf_flag_run_step(const struct caller *caller, struct info *info,
                        struct view first)
{
    info_begin(caller, info, first.node);
    /* clear -> name. A loser looks at the slot again. */
    if (!cas_seq_cst(&first.slot->flag, first.flag, info->name))
        return false;
    do
        help(caller, first.slot);
    while (load_seq_cst(&first.slot->flag) == info->name);
    return info_read(caller, info->name, info);
}

/* This is how Cases 2 and 7 begin, on a node that has no flag. */
void pqlf_flag_help_node(const struct caller *caller, size_t index)
{
    for (;;) {
        struct view view = pqlf_flag_await_clear(caller, index);
        enum status status = status_of(view.node);

        if (status == STATUS_DONE)
            return;

        struct info info = {
            .is = {.operation = status == STATUS_BU ? OP_BU : OP_BD,
                   .index = index}};

        if (!pqlf_flag_run_step(caller, &info, view))
            continue;
        if (action_of(&info) != YIELD)
            return;
        index = target_of(&info);
    }
}
