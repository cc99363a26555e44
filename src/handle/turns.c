#include "turns.h"

#include "core/delay.h"

/* All times are in nanoseconds. A call may have to sit out one whole turn. */
#define TURN_LENGTH TUNED(45000, 2000)

_Static_assert(TURN_LENGTH < DELAY_LIMIT, "a turn leaves time for backoff");

/* A trial of the other way is short, and the winner then stays for long. */
#define TRIAL_LENGTH TUNED(250000, 1000)
#define SHORTEST_STAY (32 * (uint64_t)TRIAL_LENGTH)
#define LONGEST_STAY (4 * SHORTEST_STAY)

/* A holder that completes no call in this time, and is in none, is not busy. */
#define PROBE_LENGTH TUNED(3000, 1000)
#define REST_POLL TUNED(150, 1000)

/*
 * A thread is busy if its calls come closer together than this. Contention
 * slows them, so the test is looser for one that has not been running alone.
 */
#define BUSY_GAP_ALONE 500
#define BUSY_GAP_AMONG_OTHERS 4000

/*
 * Calls between two looks: beside a holder, with none, and after SLOW_TURNS
 * turns in a row have shown a thread not to be busy.
 */
#define FREE_CALLS_IN_TURNS TUNED(16, 4)
#define FREE_CALLS TUNED(64, 8)
#define FREE_CALLS_WHEN_SLOW TUNED(1024, 16)

#define SLOW_TURNS TUNED(4, 1)

static uint64_t calls_of(const struct shard *shard)
{
    return load_relaxed(&shard->counts[COUNT_INSERTED]) +
           load_relaxed(&shard->counts[COUNT_DELETED]) +
           load_relaxed(&shard->counts[COUNT_MOVED]);
}

static void take_turn(struct turns *turns, struct shard *own, uint64_t now)
{
    uint64_t holder = load_relaxed(&turns->holder);

    if (holder == 0)
        return;
    /* First, or the old holder would find the turn over and take it back. */
    store_relaxed(&turns->taken_at, now);
    store_relaxed(&turns->resting, 0);
    /* theirs -> ours. A loser goes on without, and looks again soon. */
    cas_seq_cst(&turns->holder, holder, (uintptr_t)own);
}

/* Ends the phase: begins a trial of the other way, or judges that trial. */
static void change_phase(struct turns *turns, const struct shards *shards,
                         struct shard *own, uint64_t now)
{
    uint64_t calls = pqlf_shards_sum(shards, COUNT_INSERTED) +
                     pqlf_shards_sum(shards, COUNT_DELETED) +
                     pqlf_shards_sum(shards, COUNT_MOVED);
    uint64_t rate = ((calls - load_relaxed(&turns->calls_at_start)) << 20) /
                    max_word(now - load_relaxed(&turns->phase_start), 1);
    uint64_t rate_to_beat = load_relaxed(&turns->rate_to_beat);
    bool in_turns = load_relaxed(&turns->holder) != 0;
    bool trial_won = rate_to_beat != 0 && rate > rate_to_beat;

    if (rate_to_beat != 0) {
        uint64_t stay = trial_won ? 0 : 4 * load_relaxed(&turns->stay);

        stay = min_word(max_word(stay, SHORTEST_STAY), LONGEST_STAY);
        store_relaxed(&turns->stay, stay);
        store_relaxed(&turns->phase_end, now + stay);
    }
    store_relaxed(&turns->rate_to_beat, rate_to_beat != 0 ? 0 : rate + 1);
    store_relaxed(&turns->calls_at_start, calls);
    store_relaxed(&turns->phase_start, now);
    if (trial_won)
        return;
    store_relaxed(&turns->taken_at, now);
    exchange_seq_cst(&turns->holder, in_turns ? 0 : (uintptr_t)own);
}

static void keep_phase(struct turns *turns, const struct shards *shards,
                       struct shard *own, uint64_t now)
{
    uint64_t end = load_relaxed(&turns->phase_end);

    /* ended -> ours to change. */
    if (now >= end && cas_seq_cst(&turns->phase_end, end, now + TRIAL_LENGTH))
        change_phase(turns, shards, own, now);
}

/* Spins until `end`, or until the holder rests: then it returns true. */
static bool watch_for_rest(const struct turns *turns, uint64_t holder,
                           uint64_t *now, uint64_t end)
{
    while (*now < end) {
        if (load_relaxed(&turns->resting) == holder)
            return true;
        pqlf_os_spin(min_word(REST_POLL, end - *now));
        *now = pqlf_os_now();
    }
    return false;
}

/* Spins until `end`. Returns false early if the holder is not busy. */
static bool watch_holder(const struct turns *turns, uint64_t *now, uint64_t end)
{
    /* Pairs with the CAS or exchange that set it: the shard exists. */
    uint64_t holder = load_acquire(&turns->holder);

    if (holder == 0)
        return false;
    if (*now + PROBE_LENGTH < end) {
        /*
         * Reading its count takes a line from the holder, so one probe must do.
         */
        const struct shard *shard = as_pointer(holder);
        uint64_t calls = calls_of(shard);

        if (watch_for_rest(turns, holder, now, *now + PROBE_LENGTH) ||
            (calls_of(shard) == calls && !load_relaxed(&shard->owner->in_call)))
            return false;
    }
    return !watch_for_rest(turns, holder, now, end);
}

static uint64_t await_turn(struct turns *turns, const struct shards *shards,
                           struct thread *self, struct shard *own,
                           uint64_t start)
{
    uint64_t now = start;
    uint64_t end = min_word(load_relaxed(&turns->taken_at) + TURN_LENGTH,
                            start + min_word(TURN_LENGTH, self->delay_left));
    bool contended = now < end && watch_holder(turns, &now, end);

    self->delay_left -= min_word(now - start, self->delay_left);
    take_turn(turns, own, now);
    /* A trial tells nothing unless the contention lasts. */
    if (contended)
        keep_phase(turns, shards, own, now);
    return now;
}

void pqlf_turns_look(struct turns *turns, const struct shards *shards,
                     struct thread *self, struct shard *own)
{
    struct pace *pace = &own->pace;

    if (!turns->enabled) {
        pace->free_calls = UINT16_MAX;
        return;
    }

    uint64_t now = pqlf_os_now();
    uint32_t calls = (uint32_t)calls_of(own);
    uint64_t gap = pace->had_turn ? BUSY_GAP_ALONE : BUSY_GAP_AMONG_OTHERS;
    uint64_t elapsed = now - pace->looked_at;
    bool busy = elapsed < (calls - pace->calls_then) * gap;

    if (busy && load_relaxed(&turns->holder) == 0)
        keep_phase(turns, shards, own, now);
    else if (busy && !pace->was_busy)
        take_turn(turns, own, now); /* a burst goes ahead of a flood */
    else if (busy)
        now = await_turn(turns, shards, self, own, now);

    uint64_t holder = load_relaxed(&turns->holder);

    /* A busy holder that was descheduled seems slow too, but seldom twice. */
    if (pace->had_turn)
        pace->slow_turns =
            !busy && elapsed > TURN_LENGTH / 4 ? pace->slow_turns + 1 : 0;
    if (holder == (uintptr_t)own)
        pace->free_calls = 0;
    else if (pace->had_turn && pace->slow_turns >= SLOW_TURNS)
        pace->free_calls = FREE_CALLS_WHEN_SLOW;
    else
        pace->free_calls = holder ? FREE_CALLS_IN_TURNS : FREE_CALLS;
    pace->had_turn = holder == (uintptr_t)own;
    pace->was_busy = busy;
    pace->calls_then = calls;
    pace->looked_at = now;
}
