/* The rounds of elimination, and their tempo. elimination.h has the essay. */
#include "elimination.h"

#define HALF (COLLISION_SLOTS / 2)
#define MAX_SPREAD (COLLISION_BITS - 1)

/* Nanoseconds for which an offer stands. A shorter window counts as none. */
#define ROUND 256
#define MAX_ROUNDS TUNED(128, 1)

/* The low bits of an offer. Above them is a serial number, or the reply. */
enum { NO_OFFER, OFFER_TO_ADD, OFFER_TO_REMOVE, ACCEPTED, STATES };

enum outcome { MET_NOBODY, BEATEN, ELIMINATED };

struct call {
    struct thread *self;
    const void *target;
    enum side side;
    uint64_t payload;
};

static const struct elimination_room nobody;

static uint64_t state_for(bool adding)
{
    return adding ? OFFER_TO_ADD : OFFER_TO_REMOVE;
}

static void post(struct elimination_room *own, const struct call *call)
{
    store_relaxed(&own->target, (uintptr_t)call->target);
    store_relaxed(&own->payload, call->payload);
    /* Pairs with the acquire in run_round: shows those two, and the node. */
    store_release(&own->offer,
                  ++own->serial * STATES + state_for(call->side == ADDING));
}

/* Returns false if the offer has been accepted, and takes the reply. */
static bool withdraw(struct elimination_room *own, struct call *call)
{
    uint64_t offer = exchange_seq_cst(&own->offer, NO_OFFER);

    if (offer % STATES != ACCEPTED)
        return true;
    call->payload = offer - ACCEPTED;
    return false;
}

static bool accept(struct elimination_room *partner, uint64_t offer,
                   struct call *call)
{
    uint64_t payload = load_relaxed(&partner->payload);

    /* posted -> accepted. A loser has read an offer that no longer stands. */
    if (!cas_seq_cst(&partner->offer, offer, call->payload + ACCEPTED))
        return false;
    call->payload = payload;
    return true;
}

/* Leaves the caller's name in its half, and returns the one opposite. */
static struct elimination_room *visit(struct collision_array *array,
                                      const struct call *call, unsigned width)
{
    unsigned place = pick_place(call->self, call->target, width, HALF);
    unsigned own = call->side == ADDING ? place : HALF + place;

    /* The release and the acquire pair up, and show a newly made record. */
    store_release(&array->slots[own].visitor,
                  (uintptr_t)elimination_room_of(call->self));
    return as_pointer(load_acquire(&array->slots[own ^ HALF].visitor));
}

static enum outcome run_round(struct collision_array *array, struct call *call,
                              unsigned width, uint64_t nanoseconds)
{
    struct elimination_room *own = elimination_room_of(call->self);

    post(own, call);

    struct elimination_room *partner = visit(array, call, width);
    uint64_t offer = load_acquire(&partner->offer);
    bool suits = offer % STATES == state_for(call->side != ADDING) &&
                 load_relaxed(&partner->target) == (uintptr_t)call->target;

    if (!suits)
        pqlf_os_spin(nanoseconds);
    if (!withdraw(own, call) || (suits && accept(partner, offer, call)))
        return ELIMINATED;
    return suits || offer % STATES == ACCEPTED ? BEATEN : MET_NOBODY;
}

bool pqlf_eliminate(struct meeting *meeting, struct thread *self,
                    const void *target, enum side side, void **payload)
{
    struct collision_array *array = collision_array_at(&meeting->array);
    struct tempo *tempo = tempo_for(self, target);
    struct call call = {self, target, side, (uintptr_t)*payload};

    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        uint64_t now = pqlf_os_now();

        if (now >= tempo->next_try)
            break;

        uint64_t spin = min_word(tempo->next_try - now, ROUND);

        if (!array) {
            pqlf_os_spin(spin);
            continue;
        }
        switch (run_round(array, &call, 1u << tempo->spread, spin)) {
        case ELIMINATED:
            *payload = as_pointer(call.payload);
            return true;
        case BEATEN:
            if (tempo->spread < MAX_SPREAD)
                tempo->spread++;
            break;
        case MET_NOBODY:
            if (tempo->spread > 0)
                tempo->spread--;
            break;
        }
    }
    return false;
}

void pqlf_meeting_note_try(struct meeting *meeting, struct thread *self,
                           const void *target, bool won)
{
    struct tempo *tempo = tempo_for(self, target);
    struct backoff backoff = {tempo->window, tempo->failure_rate,
                              self->backoff.random};
    uint64_t delay;

    if (won) {
        backoff_succeed(&backoff);
        delay = random_below(&backoff.random, backoff.window);
    } else {
        pqlf_collision_make(&meeting->array, self, &nobody);
        delay = pqlf_backoff_lengthen(&backoff);
    }
    self->backoff.random = backoff.random;
    tempo->window = backoff.window < ROUND ? 0 : backoff.window;
    tempo->failure_rate = (uint16_t)backoff.failure_rate;
    tempo->next_try = pqlf_os_now() + delay;
}
