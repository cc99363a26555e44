/* What a group does at a counter or a stack. funnel.h has the essay. */
#include "funnel.h"

#include "group.h"
#include "ticket_stack.h"

static inline uint64_t size_of(const struct group *group)
{
    return (uint64_t)1 << group->layer;
}

/* On a counter, a turn has only its count. */
static inline bool try_to_raise(const struct group *group, struct turn *turn)
{
    uint64_t count = load_relaxed(group->target);

    turn->count = size_of(group);
    return cas_seq_cst(group->target, count, count + turn->count);
}

static inline bool try_to_lower(const struct group *group, struct turn *turn)
{
    uint64_t count = load_seq_cst(group->target);

    turn->count = min_word(count, size_of(group));
    return count == 0 || cas_seq_cst(group->target, count, count - turn->count);
}

static inline bool try_to_push(const struct group *group, struct turn *turn)
{
    return pqlf_ticket_stack_try_push(group->target, group->self,
                                      size_of(group), turn);
}

static inline bool try_to_pop(const struct group *group, struct turn *turn)
{
    return pqlf_ticket_stack_try_pop(group->target, group->self, size_of(group),
                                     turn);
}

/*
 * Takes a call through the funnel, and gets its news. Returns true if it has
 * led its group to the target; then it has the turn too.
 */
static ALWAYS_INLINE bool
pass(struct group *group, bool (*attempt)(const struct group *, struct turn *),
     struct turn *turn, struct news *news)
{
    const unsigned char *level = level_for(group->self, group->target);

    for (;;) {
        if (unlikely(*level != 0) && !pqlf_group_collide(group, news))
            return false;
        if (likely(attempt(group, turn)))
            break;
        pqlf_funnel_note_contention(group->funnel, group->self, group->target);
    }
    *news = (struct news){SERVED, 0, turn->count, turn->height,
                          member_of(group->self)};
    if (unlikely(group->layer != 0))
        pqlf_group_tell(group, news);
    return true;
}

static inline void note_calm(const struct group *group)
{
    unsigned char *level = level_for(group->self, group->target);

    if (unlikely(*level != 0))
        --*level;
}

static inline bool succeeds(const struct news *news)
{
    return news->kind != SERVED || news->rank < news->count;
}

static ALWAYS_INLINE bool use_counter(struct group group,
                                      bool (*attempt)(const struct group *,
                                                      struct turn *))
{
    struct turn turn = {0};
    struct news news;

    if (pass(&group, attempt, &turn, &news))
        note_calm(&group);
    return succeeds(&news);
}

void pqlf_funnel_raise(void *funnel, struct thread *self, atomic_word *counter)
{
    use_counter((struct group){funnel, self, counter, .side = ADDING},
                try_to_raise);
}

bool pqlf_funnel_lower(void *funnel, struct thread *self, atomic_word *counter)
{
    return use_counter((struct group){funnel, self, counter, .side = REMOVING},
                       try_to_lower);
}

/* Each call moves its own value, between group->value and its slot. */
static inline void do_part(struct group *group, const struct news *news)
{
    const struct ticket_stack *stack = group->target;

    if (group->side == ADDING)
        stack->slots[news->word + news->rank] = group->value;
    else
        group->value = stack->slots[news->word - 1 - news->rank];
}

static ALWAYS_INLINE void lead_turn(struct group *group, struct turn *turn,
                                    const struct news *news)
{
    struct ticket_stack *stack = group->target;
    atomic_word *busy = &member_of(group->self)->busy;
    bool queued = pqlf_ticket_stack_await(stack, turn);

    /* Pairs with the acquire in join_turn: passes on the slots. */
    if (turn->count > 1)
        store_release(busy, turn->count - 1);
    do_part(group, news);
    for (int64_t left = PATIENCE; turn->count > 1 && load_acquire(busy) != 0;)
        wait_with_ticket(stack, turn, &left);
    end_turn(stack, turn);
    if (unlikely(queued))
        pqlf_funnel_note_contention(group->funnel, group->self, stack);
    else
        note_calm(group);
    if (group->side == REMOVING)
        pqlf_ticket_stack_trim(stack, group->self);
}

static void join_turn(struct group *group, const struct news *news)
{
    atomic_word *busy = &news->other->busy;

    for (int64_t left = PATIENCE; load_acquire(busy) == 0;)
        wait_a_little(&left);
    do_part(group, news);
    /* Pairs with the acquire in lead_turn: gives the slot back. */
    fetch_add_seq_cst(busy, (uint64_t)-1);
}

static ALWAYS_INLINE bool use_stack(struct group *group,
                                    bool (*attempt)(const struct group *,
                                                    struct turn *))
{
    struct turn turn = {0};
    struct news news;

    let_sleepers_pass(group->target);

    bool leads = pass(group, attempt, &turn, &news);

    if (leads && turn.count == 0)
        note_calm(group);
    else if (leads)
        lead_turn(group, &turn, &news);
    else if (news.kind == DELIVERED)
        group->value = news.word;
    else if (news.kind == SERVED && succeeds(&news))
        join_turn(group, &news);
    return succeeds(&news);
}

bool pqlf_funnel_push(void *funnel, struct thread *self, atomic_word *stack,
                      uint64_t value)
{
    struct group group = {funnel,
                          self,
                          pqlf_ticket_stack_at(stack, self),
                          ADDING,
                          .on_stack = true,
                          .value = value};

    return group.target && use_stack(&group, try_to_push);
}

bool pqlf_funnel_pop(void *funnel, struct thread *self, atomic_word *stack,
                     uint64_t *value)
{
    struct group group = {funnel, self, as_pointer(load_seq_cst(stack)),
                          REMOVING, .on_stack = true};

    if (!group.target || !use_stack(&group, try_to_pop))
        return false;
    *value = group.value;
    return true;
}

bool pqlf_funnel_peek(struct thread *self, atomic_word *stack, uint64_t *value)
{
    struct ticket_stack *target = as_pointer(load_seq_cst(stack));
    struct turn turn;

    if (!target)
        return false;
    let_sleepers_pass(target);
    while (!pqlf_ticket_stack_try_peek(target, self, &turn))
        pqlf_backoff_fail(&self->backoff);
    backoff_succeed(&self->backoff);
    if (turn.count == 0)
        return false;
    pqlf_ticket_stack_await(target, &turn);
    *value = target->slots[turn.height - 1];
    end_turn(target, &turn);
    return true;
}

void pqlf_funnel_free_stack(atomic_word *stack, struct pool_cache *cache)
{
    struct ticket_stack *target = as_pointer(load_relaxed(stack));

    if (target)
        pqlf_ticket_stack_free(target, cache);
    store_relaxed(stack, 0);
}
