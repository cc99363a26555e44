/* A stack's turns, and its array. ticket_stack.h has the essay. */
#include "ticket_stack.h"

#include "core/memory/array.h"

/* Too low a count of like turns only makes a turn start later than it might. */
#define MAX_LIKE_AHEAD                                                         \
    TUNED((1u << (LOW_HEIGHT_SHIFT - LIKE_AHEAD_SHIFT)) - 1, 2)

/* The largest array that a plan's height can fill. */
#define MAX_SIZE (HEIGHT_BITS - 2)

enum resizing { RESIZED, LOST_RACE, NO_MEMORY };

static struct pair_view pack(struct plan plan)
{
    return (struct pair_view){
        .first =
            bits_between(plan.ticket, 0, LOW_TICKET_BITS) << LOW_TICKET_SHIFT |
            bits_between(plan.height, 0, LOW_HEIGHT_BITS) << LOW_HEIGHT_SHIFT |
            plan.like_ahead << LIKE_AHEAD_SHIFT | plan.kind,
        .second = plan.ticket >> LOW_TICKET_BITS << HIGH_TICKET_SHIFT |
                  plan.height >> LOW_HEIGHT_BITS << HIGH_HEIGHT_SHIFT |
                  plan.size};
}

struct ticket_stack *pqlf_ticket_stack_at(atomic_word *link,
                                          struct thread *self)
{
    struct ticket_stack *stack = as_pointer(load_seq_cst(link));

    if (likely(stack))
        return stack;
    stack = pool_alloc(&self->cache, sizeof *stack);
    if (stack) {
        uint64_t first = pqlf_counter_start();
        struct pair_view plan = pack((struct plan){.ticket = first});

        *stack = (struct ticket_stack){.plan = {plan.first, plan.second},
                                       .served = first,
                                       .slots = stack->own_slots};
        /* none -> ours. A loser uses the winner's. */
        if (!cas_seq_cst(link, 0, (uintptr_t)stack))
            pool_free(&self->cache, stack, sizeof *stack);
    }
    return as_pointer(load_seq_cst(link));
}

static size_t bytes_of(unsigned size)
{
    return (size_t)capacity_of(size) * sizeof(uint64_t);
}

static void free_slots(struct pool_cache *cache, uint64_t *slots, unsigned size)
{
    if (size != 0)
        pqlf_array_free(cache, slots, bytes_of(size));
}

void pqlf_ticket_stack_free(struct ticket_stack *stack,
                            struct pool_cache *cache)
{
    free_slots(cache, stack->slots, read_plan(stack).size);
    pool_free(cache, stack, sizeof *stack);
}

/* `next` has the turn's kind, and the height and size that it leaves. */
static ALWAYS_INLINE bool take_ticket(struct ticket_stack *stack,
                                      struct thread *self, struct plan seen,
                                      struct plan next, struct turn *turn)
{
    bool joins_run = next.kind == seen.kind && next.kind != RESIZING;

    next.ticket = seen.ticket + 1;
    next.like_ahead =
        joins_run ? (unsigned)min_size(seen.like_ahead + 1, MAX_LIKE_AHEAD) : 0;
    turn->ticket = seen.ticket;
    turn->like_ahead = next.like_ahead;
    turn->height = seen.height;
    turn->napped = false;

    struct pair_view packed = pack(next);

    /* One more turn. A loser has taken nothing, and reads the plan again. */
    return pair_change(self, &stack->plan, seen.packed, &packed);
}

/* The same for a turn that serves turn->count calls, if that is any. */
static ALWAYS_INLINE bool try_turn(struct ticket_stack *stack,
                                   struct thread *self, struct plan seen,
                                   enum turn_kind kind, uint64_t height,
                                   struct turn *turn)
{
    struct plan next = {.height = height, .size = seen.size, .kind = kind};

    return turn->count == 0 || take_ticket(stack, self, seen, next, turn);
}

static bool may_start(const struct ticket_stack *stack, const struct turn *turn)
{
    int64_t ahead =
        pair_states_apart(turn->ticket, load_acquire(&stack->served));

    return ahead <= (int64_t)turn->like_ahead;
}

bool pqlf_ticket_stack_await(struct ticket_stack *stack, struct turn *turn)
{
    bool waited = false;

    for (int64_t left = PATIENCE; unlikely(!may_start(stack, turn));
         waited = true)
        wait_with_ticket(stack, turn, &left);
    return waited;
}

/* Moves the items to the smallest array that has `wanted` slots. */
static NEVER_INLINE enum resizing try_resize(struct ticket_stack *stack,
                                             struct thread *self,
                                             struct plan seen, uint64_t wanted)
{
    struct plan next = {.height = seen.height, .kind = RESIZING};
    struct turn turn;

    while (capacity_of(next.size) < wanted)
        next.size++;
    if (next.size > MAX_SIZE)
        return NO_MEMORY;

    uint64_t *slots = next.size == 0
                          ? stack->own_slots
                          : pqlf_array_alloc(&self->cache, bytes_of(next.size));

    if (!slots)
        return NO_MEMORY;
    if (!take_ticket(stack, self, seen, next, &turn)) {
        free_slots(&self->cache, slots, next.size);
        return LOST_RACE;
    }
    pqlf_ticket_stack_await(stack, &turn);

    uint64_t *old_slots = stack->slots;

    stack->slots =
        memcpy(slots, old_slots, (size_t)seen.height * sizeof *slots);
    end_turn(stack, &turn);
    free_slots(&self->cache, old_slots, seen.size);
    return RESIZED;
}

bool pqlf_ticket_stack_try_push(struct ticket_stack *stack, struct thread *self,
                                uint64_t count, struct turn *turn)
{
    struct plan seen = read_plan(stack);

    while (unlikely(seen.height + count > capacity_of(seen.size))) {
        enum resizing result =
            try_resize(stack, self, seen, seen.height + count);

        if (result == LOST_RACE)
            return false;
        if (result == NO_MEMORY)
            break;
        seen = read_plan(stack);
    }
    turn->count = min_word(count, capacity_of(seen.size) - seen.height);
    return try_turn(stack, self, seen, WRITING, seen.height + turn->count,
                    turn);
}

bool pqlf_ticket_stack_try_pop(struct ticket_stack *stack, struct thread *self,
                               uint64_t count, struct turn *turn)
{
    struct plan seen = read_plan(stack);

    turn->count = min_word(count, seen.height);
    return try_turn(stack, self, seen, READING, seen.height - turn->count,
                    turn);
}

bool pqlf_ticket_stack_try_peek(struct ticket_stack *stack, struct thread *self,
                                struct turn *turn)
{
    struct plan seen = read_plan(stack);

    turn->count = seen.height != 0;
    return try_turn(stack, self, seen, READING, seen.height, turn);
}

void pqlf_ticket_stack_trim(struct ticket_stack *stack, struct thread *self)
{
    struct plan seen;

    /* Most stacks have no array. A stale size leaves the trim to a later pop.
     */
    if (bits_between(load_relaxed(&stack->plan.second), 0, HIGH_HEIGHT_SHIFT) ==
        0)
        return;
    do
        seen = read_plan(stack);
    while (seen.size != 0 && seen.height <= capacity_of(seen.size) / 4 &&
           try_resize(stack, self, seen, 2 * seen.height) == LOST_RACE);
}
