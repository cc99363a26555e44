#include "core/mcs.h"

#include "core/os.h"

/* Backoffs before a thread joins the queue, where it cannot starve. */
#define TRIES_BEFORE_JOINING TUNED(16, 1)

/* How long a thread stays out of a queue that has sleepers in it. */
#define MAX_NAPS TUNED(200, 1)
#define NAP_NANOSECONDS 500000

void pqlf_mcs_wait_behind(struct mcs_lock *lock, struct mcs_node *node,
                          struct mcs_node *ahead)
{
    node->state = MCS_SPINNING;
    /* Pairs with the load in pqlf_mcs_hand_over: shows it our node. */
    store_release(&ahead->next, (uintptr_t)node);

    /* These loads pair with the exchange in pqlf_mcs_hand_over. */
    for (int spin = 0; spin < MCS_SPINS; spin++) {
        if (load_acquire(&node->state) == MCS_GRANTED)
            return;
        pqlf_os_spin(MCS_SPIN_NANOSECONDS);
    }
    fetch_add_relaxed(&lock->sleepers, 1);
    /* spinning -> sleeping. Losing means that the grant has come. */
    cas_seq_cst(&node->state, MCS_SPINNING, MCS_SLEEPING);
    while (load_acquire(&node->state) != MCS_GRANTED)
        pqlf_os_sleep(&node->state, MCS_SLEEPING, NEVER);
    fetch_add_relaxed(&lock->sleepers, (uint64_t)-1);
}

static bool try_lock(struct mcs_lock *lock, struct mcs_node *node)
{
    return load_relaxed(&lock->tail) == 0 &&
           cas_seq_cst(&lock->tail, 0, (uintptr_t)node);
}

static bool try_from_outside(struct mcs_lock *lock, struct mcs_node *node,
                             struct backoff *backoff)
{
    for (int try = 0; try < TRIES_BEFORE_JOINING; try++) {
        pqlf_backoff_fail(backoff);
        if (try_lock(lock, node))
            return true;
    }
    for (int nap = 0; nap < MAX_NAPS && load_relaxed(&lock->sleepers) != 0;
         nap++) {
        pqlf_os_nap(NAP_NANOSECONDS);
        if (try_lock(lock, node))
            return true;
    }
    return false;
}

void pqlf_mcs_wait(struct mcs_lock *lock, struct mcs_node *node,
                   struct backoff *backoff)
{
    if (backoff && try_from_outside(lock, node, backoff))
        return;

    struct mcs_node *ahead =
        as_pointer(exchange_seq_cst(&lock->tail, (uintptr_t)node));

    if (ahead)
        pqlf_mcs_wait_behind(lock, node, ahead);
}

void pqlf_mcs_hand_over(struct mcs_node *node)
{
    struct mcs_node *next;

    /* The successor may have been preempted between joining and linking. */
    for (int spin = 0; !(next = as_pointer(load_acquire(&node->next)));) {
        if (spin < MCS_SPINS) {
            pqlf_os_spin(MCS_SPIN_NANOSECONDS);
            spin++;
        } else {
            pqlf_os_nap(SHORT_NAP);
        }
    }
    if (exchange_seq_cst(&next->state, MCS_GRANTED) == MCS_SLEEPING)
        pqlf_os_wake(&next->state, 1);
}
