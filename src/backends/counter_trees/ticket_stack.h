/*
 * The stack behind a funnel: an array that groups enter by ticket, after
 * Listing 26 and improvements 4 and 5 of section 6.3.2 of Bonnichsen's thesis
 * (2012).
 *
 *     tickets    7 push   8 push   9 pop   10 pop   11 push     served = 7
 *                '---- run ----'   '---- run ----'
 *
 * One change of the plan takes a ticket and moves the height, with no lock. It
 * is the linearization point of all the group's calls, and gives each its slot.
 * They touch the slots later, in their turn. Turns of one kind that follow each
 * other make a run, and go on together: pushes write different slots, and pops
 * and peeks only read. The invariant: no turn starts until every turn of the
 * earlier runs has ended.
 *
 * Departures:
 *
 * - Listing 26 has no bounds: two combined pops on one item read below the
 *   array. A group gets what there is, and its other members are refused.
 * - The printed test for an early start, served - ticket - n <= 0 with n like
 *   turns ahead, is the wrong way round. A push has ticket 0 and has not
 *   written. A pop with ticket 1 and n = 0 passes, and reads the slot. Turning
 *   it to ticket - served <= n is not enough if that is unsigned. Pushes have
 *   tickets 0 and 1; the second ends before the first has looked; the first
 *   then finds 0 - 1 huge, and waits for ever. The difference must be signed.
 * - The array grows and shrinks, in a turn that is a run by itself.
 * - New calls stay out of the funnel from the time that a ticket's holder naps
 *   until its turn ends. Otherwise each would queue behind a sleeper and fall
 *   asleep too, and the stack would serve one group for each nap from then on.
 */
#ifndef PQLF_COUNTER_TREES_TICKET_STACK_H
#define PQLF_COUNTER_TREES_TICKET_STACK_H

#include "core/pair.h"
#include "core/thread.h"
#include "patience.h"

#define OWN_SLOTS TUNED(3, 1)

/* One cache line. */
struct ticket_stack {
    alignas(CACHE_LINE) struct atomic_pair plan; /* packed: see struct plan */
    atomic_word served;   /* the first ticket, plus the turns that have ended */
    atomic_word sleepers; /* holders of tickets that have had to nap */
    uint64_t *slots;      /* read in any turn, and written in a resizing one */
    uint64_t own_slots[OWN_SLOTS];
};

enum turn_kind { WRITING, READING, RESIZING };

/* The stack as it will be once all the turns given out so far have ended. */
struct plan {
    uint64_t ticket; /* the next; it has 61 bits */
    uint64_t height;
    unsigned size;           /* see capacity_of */
    enum turn_kind kind;     /* of the last turn */
    unsigned like_ahead;     /* of that turn in its run; it stops at a limit */
    struct pair_view packed; /* as it was read */
};

/*
 * A plan is a pair (core/pair.h). What changes in every turn is in the first
 * word, so that most turns take one CAS:
 *
 *   first    [ ticket's low part  | height's low part  | like_ahead | kind ]
 *   second   [ ticket's high part | height's high part | size ]
 *
 * A first word comes back only after 2^39 turns: fifteen hours, at ten million
 * a second. To be misled, a call must be suspended for exactly that many.
 */
enum {
    LIKE_AHEAD_SHIFT = 2,
    LOW_HEIGHT_SHIFT = 14,
    LOW_TICKET_SHIFT = 22,
    HIGH_HEIGHT_SHIFT = 6,
    HIGH_TICKET_SHIFT = 42,

    LOW_HEIGHT_BITS = TUNED(LOW_TICKET_SHIFT - LOW_HEIGHT_SHIFT, 1),
    LOW_TICKET_BITS = PAIR_STATE_BITS - LOW_TICKET_SHIFT,
    HEIGHT_BITS = LOW_HEIGHT_BITS + HIGH_TICKET_SHIFT - HIGH_HEIGHT_SHIFT,
};

static inline uint64_t bits_between(uint64_t word, unsigned begin, unsigned end)
{
    return word % ((uint64_t)1 << end) >> begin;
}

static inline struct plan read_plan(const struct ticket_stack *stack)
{
    struct pair_view seen;

    /* A call that finds no items makes no CAS, so the words must agree. */
    do
        seen = pair_read(&stack->plan);
    while (unlikely(load_seq_cst(&stack->plan.first) != seen.word));

    uint64_t low = seen.first, high = seen.second;

    return (struct plan){
        .ticket = high >> HIGH_TICKET_SHIFT << LOW_TICKET_BITS |
                  bits_between(low, LOW_TICKET_SHIFT, PAIR_STATE_BITS),
        .height = bits_between(high, HIGH_HEIGHT_SHIFT, HIGH_TICKET_SHIFT)
                      << LOW_HEIGHT_BITS |
                  bits_between(low, LOW_HEIGHT_SHIFT, LOW_TICKET_SHIFT),
        .size = (unsigned)bits_between(high, 0, HIGH_HEIGHT_SHIFT),
        .kind = (enum turn_kind)bits_between(low, 0, LIKE_AHEAD_SHIFT),
        .like_ahead =
            (unsigned)bits_between(low, LIKE_AHEAD_SHIFT, LOW_HEIGHT_SHIFT),
        .packed = seen};
}

static inline uint64_t capacity_of(unsigned size)
{
    return (uint64_t)OWN_SLOTS << size;
}

/* A group's place in the queue. If `count` is 0, it has none and needs none. */
struct turn {
    uint64_t ticket;
    unsigned like_ahead;
    uint64_t count;  /* of the group's calls that it serves */
    uint64_t height; /* before them */
    bool napped;     /* so it is among the sleepers */
};

/* Returns the stack that a link names, made if need be. NULL for no memory. */
struct ticket_stack *pqlf_ticket_stack_at(atomic_word *link,
                                          struct thread *self);

/* The cache may be NULL. */
void pqlf_ticket_stack_free(struct ticket_stack *stack,
                            struct pool_cache *cache);

/*
 * Each makes one attempt at a turn, and returns false if it lost a race. Fewer
 * than `count` calls are served if memory or the items run out.
 */
bool pqlf_ticket_stack_try_push(struct ticket_stack *stack, struct thread *self,
                                uint64_t count, struct turn *turn);
bool pqlf_ticket_stack_try_pop(struct ticket_stack *stack, struct thread *self,
                               uint64_t count, struct turn *turn);
bool pqlf_ticket_stack_try_peek(struct ticket_stack *stack, struct thread *self,
                                struct turn *turn);

/* A call begins with this. */
static inline void let_sleepers_pass(const struct ticket_stack *stack)
{
    while (unlikely(load_relaxed(&stack->sleepers) != 0))
        pqlf_os_nap(SHORT_NAP);
}

/* One step of any wait by the holder of a ticket: see wait_a_little. */
static inline void wait_with_ticket(struct ticket_stack *stack,
                                    struct turn *turn, int64_t *left)
{
    if (*left <= 0 && !turn->napped) {
        turn->napped = true;
        fetch_add_relaxed(&stack->sleepers, 1);
    }
    wait_a_little(left);
}

/* Returns whether it had to wait. */
bool pqlf_ticket_stack_await(struct ticket_stack *stack, struct turn *turn);

static inline void end_turn(struct ticket_stack *stack, const struct turn *turn)
{
    /* Pairs with the acquire in may_start: hands over the slots. */
    fetch_add_seq_cst(&stack->served, 1);
    if (unlikely(turn->napped))
        fetch_add_relaxed(&stack->sleepers, (uint64_t)-1);
}

/* After a pop's turn: shrinks an array that is at most a quarter full. */
void pqlf_ticket_stack_trim(struct ticket_stack *stack, struct thread *self);

#endif
