/*
 * The shared pool (Figure 7 of the paper), with the wait-free allocation of
 * section 5.3.
 *
 * There are n lists. Only a list's owner appends to it, and anyone may take its
 * first node unless that is also its last. A taker announces that it wants a
 * node, and tries the lists in turn. Each node that it takes goes to the next
 * announced taker in a rotation of its own, which need not be itself.
 *
 * The bound. A rotation never passes a taker that is waiting. So while one
 * waits, each owner takes at most n nodes, the last of them for it: n * n in
 * all. A try fails only because of one of those, or because a list is empty,
 * so an allocation makes at most n * n + n + 1 tries. And if it finds every
 * list empty, they had at most n * n nodes to give when it began.
 *
 * A node leaves the pool at the CAS on its list's first word. An allocation
 * ends at the exchange that clears its intention, which takes the node if one
 * has come and otherwise keeps any from coming.
 *
 * Departures, each with the run that fails without it. P and Q are takers, and
 * (a b c) is a list.
 *
 *   - The rotation wraps round, and outlasts an allocation. Section 5.3 stops
 *     at the end of the intentions. If it starts over for each allocation, the
 *     first taker always serves itself, and can make the second lose for ever.
 *     If it does not, a lone taker is past its own entry and gets no node.
 *   - A node that nobody wants stays with its taker, and does not go straight
 *     back. In (a b c), Q reads a and its link to b, and stops. A third taker
 *     serves both Q and P, so P appends the a that it takes. Then b and c are
 *     taken, and Q's CAS from a makes b first while it is in use.
 *   - A null link counts only if its node is still first. Q freezes the a of
 *     (a b c). P takes it for a third taker, which overwrites the link, and Q
 *     passes over (b c).
 *   - An append clears the node's link. Figure 7 does not: take a from (a b)
 *     and append it, and the list is a ring that gives out b twice.
 *   - An allocation gives up after one sweep. As printed, it spins for as long
 *     as each list has one node.
 */
#include "free_lists.h"

#include "attempt.h"

#define WANTED 1

void pqlf_shared_free(struct free_list *own, struct spare_node *node)
{
    store_relaxed(&node->next, 0);
    /* Pairs with the loads in try_list. Any later sweep sees the node. */
    exchange_seq_cst(own->last ? &own->last->next : &own->first,
                     (uintptr_t)node);
    own->last = node;
}

/* Returns NULL if it lost a race, or with *empty set if the list has none. */
static struct spare_node *try_list(struct free_list *list, struct thread *self,
                                   bool *empty)
{
    struct spare_node *first = as_pointer(load_seq_cst(&list->first));

    /* While the node is frozen, it cannot come back to a list. */
    hazard_publish(self, HAZARD_LIST, first);
    if (load_seq_cst(&list->first) != (uintptr_t)first)
        return NULL;

    uint64_t second = load_seq_cst(&first->next);

    if (second == 0) {
        *empty = load_seq_cst(&list->first) == (uintptr_t)first;
        return NULL;
    }
    /* first -> second. A loser looks whether it has been served. */
    return cas_seq_cst(&list->first, (uintptr_t)first, second) ? first : NULL;
}

/* Gives a node to the next taker that waits. Returns false if none does. */
static bool serve(struct free_list *lists, struct free_list *own,
                  struct spare_node *node)
{
    for (size_t i = 0; i < RESERVE_CALLS; i++) {
        atomic_word *intent = &lists[own->next_to_serve].intent;

        own->next_to_serve = (own->next_to_serve + 1) % RESERVE_CALLS;
        /* wanted -> node. A loser finds that taker served, or gone. */
        if (load_seq_cst(intent) == WANTED &&
            cas_seq_cst(intent, WANTED, (uintptr_t)node))
            return true;
    }
    return false;
}

struct spare_node *pqlf_shared_alloc(struct free_list lists[RESERVE_CALLS],
                                     size_t own, struct thread *self,
                                     struct spare_node **extra)
{
    atomic_word *intent = &lists[own].intent;
    size_t swept = 0;

    *extra = NULL;
    exchange_seq_cst(intent, WANTED);
    while (swept < RESERVE_CALLS && load_seq_cst(intent) == WANTED) {
        bool empty = false;
        struct spare_node *node =
            try_list(&lists[(own + swept) % RESERVE_CALLS], self, &empty);

        swept += empty;
        /* If nobody waits, the caller has been served, and this is its last. */
        if (node && !serve(lists, &lists[own], node))
            *extra = node;
    }

    uint64_t served = exchange_seq_cst(intent, 0);

    return served == WANTED ? NULL : as_pointer(served);
}
