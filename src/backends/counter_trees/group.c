/* Captures, posts and messages. funnel.h has the essay. */
#include "group.h"

#include "patience.h"

#define MAX_ATTEMPTS TUNED(16, 2)

/* A post stands for this many spins of this many nanoseconds. */
#define POST_SPINS TUNED(4, 1)
#define POST_SPIN 128

/* The dummy. Its location matches no post, so it is never written. */
static const struct member nobody;

/*
 * A location is an address shifted left, a layer, and the side in the lowest
 * bit. A post has the target's address, which is no member's.
 */
static uint64_t location_of(const void *address, unsigned layer, enum side side)
{
    _Static_assert(FUNNEL_LAYERS <= sizeof(atomic_word), "a layer fits");

    return ((uint64_t)(uintptr_t)address + layer) << 1 | side;
}

static enum side side_in(uint64_t location)
{
    return (enum side)(location & 1);
}

static void send(struct member *to, struct news news)
{
    to->news = news;
    /* Pairs with the acquire in receive. */
    store_release(&to->has_news, true);
}

static struct news receive(struct member *own)
{
    for (int64_t left = PATIENCE; !load_acquire(&own->has_news);)
        wait_a_little(&left);
    store_relaxed(&own->has_news, false);
    return own->news;
}

void pqlf_group_tell(const struct group *group, const struct news *news)
{
    struct member *partner = news->kind == PAIRED ? news->other : NULL;

    /* The largest captive has the most to pass on, so it is told first. */
    for (unsigned layer = group->layer; layer-- > 0;) {
        struct news theirs = *news;

        theirs.rank += 1u << layer;
        if (partner)
            theirs.other = partner->captives[layer];
        send(member_of(group->self)->captives[layer], theirs);
    }
    /* This comes last, since the partner may then begin another call. */
    if (partner)
        send(partner, (struct news){DELIVERED, .word = group->value});
}

/* For either leader, once a capture has ended its lead. */
static struct news follow(const struct group *group, struct member *other,
                          enum side others_side)
{
    bool eliminated = others_side != group->side;
    bool needs_value = group->on_stack && group->side == REMOVING;
    struct news news = {PAIRED, .other = group->on_stack ? other : NULL};

    if (!eliminated || needs_value)
        news = receive(member_of(group->self));
    if (news.kind != DELIVERED)
        pqlf_group_tell(group, &news);
    return news;
}

/* Swaps the caller's name into its group's layer, and returns the last one. */
static struct member *visit(struct collision_array *layers,
                            const struct group *group, unsigned level)
{
    unsigned length = COLLISION_SLOTS / 2 >> group->layer;
    unsigned width = (unsigned)max_size(length >> (MAX_LEVEL - level), 1);
    unsigned slot = COLLISION_SLOTS - 2 * length +
                    pick_place(group->self, group->target, width, length);

    return as_pointer(exchange_seq_cst(&layers->slots[slot].visitor,
                                       (uintptr_t)member_of(group->self)));
}

/* Returns true, with its side, if it had a group of this size and target. */
static bool capture(const struct group *group, struct member *other,
                    enum side *side)
{
    uint64_t post = load_relaxed(&other->location);

    *side = side_in(post);
    /* posted -> captured. A loser posts its own group. */
    return post == location_of(group->target, group->layer, *side) &&
           cas_seq_cst(&other->location, post,
                       location_of(member_of(group->self), 0, group->side));
}

/* Lets others capture the group. Returns what a captor wrote, or 0. */
static uint64_t stand_posted(const struct group *group)
{
    atomic_word *location = &member_of(group->self)->location;
    uint64_t post = location_of(group->target, group->layer, group->side);
    int spins = 0;

    /* Pairs with the CAS in capture: shows the captives. */
    store_release(location, post);
    do
        pqlf_os_spin(POST_SPIN);
    while (++spins < POST_SPINS && load_relaxed(location) == post);

    uint64_t found = exchange_seq_cst(location, 0);

    return found == post ? 0 : found;
}

bool pqlf_group_collide(struct group *group, struct news *news)
{
    struct collision_array *layers = collision_array_at(&group->funnel->layers);
    unsigned level = *level_for(group->self, group->target);
    size_t attempts = min_size((size_t)1 << level >> 1, MAX_ATTEMPTS);

    if (!layers) {
        pqlf_os_spin(attempts * POST_SPINS * POST_SPIN);
        return true;
    }
    while (attempts > 0 && group->layer < FUNNEL_LAYERS) {
        struct member *other = visit(layers, group, level);
        enum side side;

        if (!capture(group, other, &side)) {
            uint64_t captor = stand_posted(group);

            attempts--;
            if (captor == 0)
                continue;
            other = as_pointer(captor >> 1);
            side = side_in(captor);
        } else if (side == group->side) {
            member_of(group->self)->captives[group->layer++] = other;
            continue;
        }
        *news = follow(group, other, side);
        return false;
    }
    return true;
}

void pqlf_funnel_note_contention(struct funnel *funnel, struct thread *self,
                                 const void *target)
{
    unsigned char *level = level_for(self, target);

    *level = (unsigned char)min_size(*level + 1u, MAX_LEVEL);
    pqlf_collision_make(&funnel->layers, self, &nobody);
}
