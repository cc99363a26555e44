/*
 * Stealing, which keeps the tops of the lanes close together. A victim is
 * behind if its top is below where the thread's own pair stood a whole interval
 * ago: so the margin is a number of items, whatever the scale of the keys, and
 * small differences cost no write to another thread's cache lines.
 */
#include "multiqueue.h"

#include "core/random.h"

/*
 * Deletes between steal attempts, while no victim is behind. A few more are
 * drawn by lot, so that attempts do not fall in step with a pattern of calls.
 */
#define STICKINESS TUNED(56, 2)
#define JITTER TUNED(16, 2)

/* Deletes until the next attempt, after a trade or a failed lock. */
#define RETRY_DELETES 1

/*
 * After this many steals in a row, a thread trades lanes with a much larger
 * victim, which is then worth the cache misses.
 */
#define STREAK_TO_TRADE TUNED(4, 1)
#define MUCH_LARGER TUNED(4, 2)

/*
 * Each lane that an attempt reads costs a cache miss here and another at its
 * user. It may read all others if they are few. Otherwise it reads one, or
 * several while the thread is stealing.
 */
#define FEW_LANES TUNED(6, 2)
#define STEALING_LOOKS 3

/* The most deletes by which an attempt is put off: see defers. */
#define MAX_DEFERRALS TUNED(16, 1)

/* Counts through the lanes of the local states in `bits`. */
static struct lane *lane_at(const struct multiqueue *queue, uint64_t bits,
                            size_t index)
{
    for (; index >= LOCAL_LANES; index -= LOCAL_LANES)
        bits &= bits - 1;
    return &first_local(queue, bits)->lanes[index];
}

struct lane *pqlf_multiqueue_any_lane(const struct multiqueue *queue,
                                      struct thread *self, uint64_t bits)
{
    uint32_t lanes = LOCAL_LANES * (uint32_t)__builtin_popcountll(bits);

    return lane_at(queue, bits, random_below(&self->random, lanes));
}

static bool is_in(struct pair pair, const struct lane *lane)
{
    return lane == pair.better || lane == pair.worse;
}

/*
 * The best of the last victim and some random lanes; NULL if there is no other.
 * One filled lane is enough for a thread that has lately had no need to steal.
 */
static struct lane *choose_victim(const struct multiqueue *queue,
                                  struct thread *self,
                                  const struct local_state *local,
                                  struct pair pair)
{
    /* After a trade, the only other lane may be a sibling of one of these. */
    uint64_t bits =
        load_acquire(&queue->active) | pair.better->bit | pair.worse->bit;
    struct lane *last = lane_in(&local->victim);
    struct lane *best = last && !is_in(pair, last) ? last : NULL;
    bool is_calm = !last && load_relaxed(&local->earlier_top) != UINT64_MAX;

    if ((bits & (bits - 1)) == 0)
        return NULL;

    size_t lanes = LOCAL_LANES * (size_t)__builtin_popcountll(bits);
    size_t index = random_below(&self->random, (uint32_t)lanes);
    size_t looks = lanes - LOCAL_LANES;

    if (looks > FEW_LANES)
        looks = load_relaxed(&local->streak) != 0 ? STEALING_LOOKS : 1;
    for (; looks > 0; index = index + 1 < lanes ? index + 1 : 0) {
        struct lane *lane = lane_at(queue, bits, index);

        if (is_in(pair, lane))
            continue;
        if (!best || lane_beats(lane, best))
            best = lane;
        looks = is_calm && load_relaxed(&lane->filled) ? 0 : looks - 1;
    }
    return best;
}

/*
 * With both lanes locked, moves a run of keys up to max_key, and returns its
 * length. It spares the last item of the front if it can, so that the
 * refill, and with it the heap's cache lines, stay with the thread that uses
 * the lane.
 */
static size_t move_run(struct multiqueue *queue, struct thread *self,
                       struct lane *from, struct lane *to, uint64_t max_key)
{
    size_t max_count = min_size(max_size(from->heap.front_count, 2) - 1,
                                (lazy_heap_count(&from->heap) + 1) / 2);

    if (load_relaxed(&queue->retrying_scans) != 0)
        return 0;

    size_t count =
        pqlf_lazy_heap_move(&from->heap, &to->heap, self, max_key, max_count);

    if (count == 0)
        return 0;

    /* A scan that sees the run in neither lane sees the count change. */
    lane_publish_gain(to, &queue->active);
    fetch_add_seq_cst(&queue->moves, 1);
    lane_publish_loss(from);
    return count;
}

/* Puts a locked lane in a pair, whose thread then soon looks at `former`. */
static void hand_over(struct lane *lane, atomic_word *link, struct lane *former)
{
    struct local_state *local = local_with(link);

    lane->link = link;
    store_release(link, (uintptr_t)lane);
    store_release(&local->intake, (uintptr_t)lane);
    store_release(&local->victim, (uintptr_t)former);
    store_relaxed(&local->countdown, 0);
}

/* Swaps two locked lanes between their users' pairs. */
static void trade(struct lane *ours, struct lane *theirs)
{
    atomic_word *our_link = ours->link;

    hand_over(ours, theirs->link, theirs);
    hand_over(theirs, our_link, ours);
}

/*
 * Steals from a victim that is behind, or trades for it. Both lanes must be
 * locked. Returns the number of deletes until the next attempt.
 */
static size_t catch_up(struct multiqueue *queue, struct thread *self,
                       struct local_state *local, struct lane *victim,
                       struct lane *ours, uint64_t max_key)
{
    uint64_t streak = load_relaxed(&local->streak);

    if (streak >= STREAK_TO_TRADE &&
        lazy_heap_count(&victim->heap) >
            MUCH_LARGER * (lazy_heap_count(&ours->heap) + MAX_MOVED_ITEMS)) {
        trade(ours, victim);
        store_relaxed(&local->streak, 0);
        return RETRY_DELETES;
    }
    store_relaxed(&local->streak, streak + 1);
    return max_size(move_run(queue, self, victim, ours, max_key), 1);
}

/*
 * A top that has fallen is most often a new item, which will be gone at once.
 * It would hide how far the rest of the pair has run ahead. So the attempt
 * waits for a few deletes, and *top is raised to the highest among them.
 */
static bool defers(struct local_state *local, uint64_t *top)
{
    uint64_t earlier_top = load_relaxed(&local->earlier_top);
    uint64_t deferrals = load_relaxed(&local->deferrals);

    if (deferrals != 0)
        *top = max_word(*top, load_relaxed(&local->deferred_top));

    bool again = *top < earlier_top && earlier_top != UINT64_MAX &&
                 deferrals < MAX_DEFERRALS;

    store_relaxed(&local->deferred_top, *top);
    store_relaxed(&local->deferrals, again ? deferrals + 1 : 0);
    return again;
}

void pqlf_multiqueue_try_steal(struct multiqueue *queue, struct thread *self,
                               struct local_state *local)
{
    struct pair pair = pair_at(local);
    uint64_t top = load_relaxed(&pair.better->top);

    if (defers(local, &top))
        return;

    struct lane *victim = choose_victim(queue, self, local, pair);
    uint64_t threshold = min_word(top, load_relaxed(&local->earlier_top));
    size_t deletes = RETRY_DELETES;

    if (!victim || !load_relaxed(&victim->filled) ||
        (load_relaxed(&pair.better->filled) &&
         load_relaxed(&victim->top) >= threshold)) {
        store_relaxed(&local->earlier_top, top);
        store_relaxed(&local->streak, 0);
        victim = NULL;
        deletes = STICKINESS + random_below(&self->random, JITTER);
    } else if (lock_patiently(victim)) {
        if (lane_try_lock(pair.worse)) {
            deletes = catch_up(queue, self, local, victim, pair.worse, top);
            lane_unlock(pair.worse);
        }
        lane_unlock(victim);
    }
    store_release(&local->victim, (uintptr_t)victim);
    store_relaxed(&local->countdown, deletes - 1);
}
