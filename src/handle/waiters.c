#include "waiters.h"

#include <string.h>

#include "core/thread.h"

#define BLOCK_ENTRIES TUNED(7, 2)

#define ONE_JOINED ((uint64_t)1 << 32)

/*
 * A state is 0, or a phase and a kind with a tag above them. The tag is the
 * entry's count of armings while it is armed or called, and a time once awake.
 */
enum { ARMED = 1, AWAKE = 2, CALLED = ARMED | AWAKE };
enum { KIND_SHIFT = 2, TAG_SHIFT = 4, TAG_UNIT = 1 << TAG_SHIFT };

struct wait_entry {
    atomic_word state; /* the futex */
    /* Written by the owner. A stale `since` only changes who goes first. */
    atomic_word since;
    atomic_word alarm;
    uint64_t armings; /* owner only */
};

struct block {
    atomic_word next;
    struct wait_entry entries[BLOCK_ENTRIES];
};

static uint64_t make_state(uint64_t tag, enum wait_kind kind, uint64_t phase)
{
    return tag << TAG_SHIFT | (uint64_t)kind << KIND_SHIFT | phase;
}

static uint64_t armed_state(const struct waiter *waiter)
{
    return make_state(waiter->entry->armings, waiter->kind, ARMED);
}

/* Armed or called: its thread may be asleep, with no wake on the way. */
static bool needs_wake(uint64_t state, enum wait_kind kind)
{
    return (state | CALLED) % TAG_UNIT == make_state(0, kind, CALLED) &&
           (state & ARMED);
}

static bool is_newly_awake(uint64_t state, enum wait_kind kind, uint64_t now)
{
    int64_t age = (int64_t)(make_state(now, kind, AWAKE) - state);

    return age % TAG_UNIT == 0 && age < (int64_t)WAKE_PATIENCE * TAG_UNIT;
}

/* A walk over the entries. It starts with only its link set. */
struct walk {
    atomic_word *link;
    struct wait_entry *next;
    struct wait_entry *end;
};

static struct wait_entry *walk_on(struct walk *walk)
{
    if (walk->next == walk->end) {
        struct block *block = as_pointer(load_seq_cst(walk->link));

        if (!block)
            return NULL;
        *walk = (struct walk){&block->next, block->entries,
                              block->entries + BLOCK_ENTRIES};
    }
    return walk->next++;
}

static bool add_block(atomic_word *link, struct pool_cache *cache)
{
    struct block *block = pool_alloc(cache, sizeof *block);

    if (!block)
        return false;
    memset(block, 0, sizeof *block);
    /* missing -> made. A loser goes on into the winner's block. */
    if (!cas_seq_cst(link, 0, (uintptr_t)block))
        pool_free(cache, block, sizeof *block);
    return true;
}

/* Returns NULL if none is free and memory has run out. */
static struct wait_entry *claim_entry(const struct waiter *waiter,
                                      struct pool_cache *cache, uint64_t now)
{
    struct walk walk = {.link = &waiter->waiters->blocks};

    do {
        /* free -> awake. A loser tries the next entry. */
        for (struct wait_entry *entry; (entry = walk_on(&walk));)
            if (load_relaxed(&entry->state) == 0 &&
                cas_seq_cst(&entry->state, 0,
                            make_state(now, waiter->kind, AWAKE)))
                return entry;
    } while (add_block(walk.link, cache));
    return NULL;
}

bool pqlf_waiter_join(struct waiter *waiter, struct pool_cache *cache,
                      uint64_t now)
{
    atomic_word *counts = &waiter->waiters->joined_and_armed[waiter->kind];

    fetch_add_seq_cst(counts, ONE_JOINED);
    waiter->entry = claim_entry(waiter, cache, now);
    if (!waiter->entry) {
        fetch_add_seq_cst(counts, -ONE_JOINED);
        return false;
    }
    store_relaxed(&waiter->entry->since, waiter->since);
    store_relaxed(&waiter->entry->alarm, NEVER);
    return true;
}

void pqlf_waiter_arm(const struct waiter *waiter)
{
    atomic_word *counts = &waiter->waiters->joined_and_armed[waiter->kind];

    if (load_seq_cst(&waiter->entry->state) == armed_state(waiter))
        return;
    waiter->entry->armings++;
    fetch_add_seq_cst(counts, 1);
    /* A called entry was still counted. */
    if (exchange_seq_cst(&waiter->entry->state, armed_state(waiter)) & ARMED)
        fetch_add_seq_cst(counts, (uint64_t)-1);
}

void pqlf_waiter_set_alarm(const struct waiter *waiter, uint64_t alarm)
{
    if (alarm != NEVER)
        exchange_seq_cst(&waiter->entry->alarm, alarm);
}

bool pqlf_waiter_sleep(const struct waiter *waiter, uint64_t alarm)
{
    uint64_t armed = armed_state(waiter);

    pqlf_os_sleep(&waiter->entry->state, armed, alarm);
    if (alarm != NEVER)
        exchange_seq_cst(&waiter->entry->alarm, NEVER);
    return load_seq_cst(&waiter->entry->state) != armed;
}

void pqlf_waiter_leave(struct waiter *waiter)
{
    uint64_t state = exchange_seq_cst(&waiter->entry->state, 0);

    fetch_add_seq_cst(&waiter->waiters->joined_and_armed[waiter->kind],
                      -(ONE_JOINED + (state & ARMED)));
    waiter->entry = NULL;
}

static bool rings_in_time(const struct wait_entry *entry, uint64_t now,
                          uint64_t duty)
{
    if (duty == NEVER)
        return false;

    uint64_t alarm = load_seq_cst(&entry->alarm);

    return alarm != NEVER &&
           alarm <= time_after(max_word(now, duty), BACKUP_DELAY) &&
           time_after(alarm, WAKE_PATIENCE) > now;
}

struct census pqlf_waiters_census(const struct waiter *waiter,
                                  enum wait_kind kind, uint64_t now,
                                  uint64_t duty)
{
    uint64_t forked_at = pqlf_thread_forked_at();
    /* A waker has no `since`, and no seniors. */
    uint64_t backlog =
        waiter->since ? load_relaxed(&waiter->waiters->backlogs[kind]) : 0;
    struct walk walk = {.link = &waiter->waiters->blocks};
    struct census census = {0};

    for (const struct wait_entry *entry; (entry = walk_on(&walk));) {
        if (entry == waiter->entry)
            continue;

        uint64_t state = load_seq_cst(&entry->state);
        bool awake = is_newly_awake(state, kind, now);

        if (!awake && !needs_wake(state, kind))
            continue;

        uint64_t since = load_relaxed(&entry->since);
        bool older = since < waiter->since;

        if (since < forked_at)
            continue;
        census.seniors += older && since + SENIOR_AGE <= now &&
                          (backlog == 0 || since < backlog);
        census.awake += awake;
        census.older_awake += awake && older;
        census.ringing += !awake && rings_in_time(entry, now, duty);
    }
    return census;
}

/* One waker's work. */
struct waking {
    struct waiters *waiters;
    enum wait_kind kind;
    uint64_t now;
    /* These are not to be woken: the caller, and any that ring for the duty. */
    const struct wait_entry *own;
    uint64_t duty;
};

/* Returns true if this call took the entry's thread out of the kernel. */
static bool wake_entry(const struct waking *waking, struct wait_entry *entry)
{
    uint64_t state = load_seq_cst(&entry->state);
    uint64_t called = state | CALLED;

    if (!needs_wake(state, waking->kind))
        return false;
    /* armed -> called. A loser carries on, in case the winner has stopped. */
    if (state != called)
        cas_seq_cst(&entry->state, state, called);

    bool woken = pqlf_os_wake(&entry->state, 1) != 0;

    /* called -> awake. Losing means that it has moved on already. */
    if (cas_seq_cst(&entry->state, called,
                    make_state(waking->now, waking->kind, AWAKE)))
        fetch_add_seq_cst(&waking->waiters->joined_and_armed[waking->kind],
                          (uint64_t)-1);
    return woken;
}

static struct wait_entry *next_armed(const struct waking *waking,
                                     struct walk *walk)
{
    for (struct wait_entry *entry; (entry = walk_on(walk));)
        if (entry != waking->own &&
            needs_wake(load_seq_cst(&entry->state), waking->kind) &&
            !rings_in_time(entry, waking->now, waking->duty))
            return entry;
    return NULL;
}

enum preference { OLDEST, YOUNGEST };

static struct wait_entry *find_armed(const struct waking *waking,
                                     enum preference preference)
{
    struct walk walk = {.link = &waking->waiters->blocks};
    struct wait_entry *best = NULL;
    uint64_t best_since = 0;

    for (struct wait_entry *entry; (entry = next_armed(waking, &walk));) {
        uint64_t since = load_relaxed(&entry->since);

        if (!best || (since < best_since) == (preference == OLDEST)) {
            best = entry;
            best_since = since;
        }
    }
    return best;
}

/*
 * The tries at the preferred entries are limited, to keep the caller wait-free.
 * After them, one pass finds any entry that has been armed all along.
 */
static void wake_some(const struct waking *waking, size_t count,
                      enum preference preference)
{
    size_t armed = waiters_armed(waking->waiters, waking->kind);
    struct walk walk = {.link = &waking->waiters->blocks};
    struct wait_entry *entry;

    for (size_t tries = count < armed ? armed : 0; tries && count; tries--) {
        if (!(entry = find_armed(waking, preference)))
            return;
        count -= wake_entry(waking, entry);
    }
    while (armed && count && (entry = next_armed(waking, &walk)))
        count -= wake_entry(waking, entry);
}

static struct census census_for(const struct waking *waking)
{
    return pqlf_waiters_census(&(struct waiter){.waiters = waking->waiters},
                               waking->kind, waking->now, waking->duty);
}

/* The youngest will stay longest, and so cover the most wakes. */
static void back_up(struct waking waking, uint64_t duty)
{
    if (waiters_joined(waking.waiters, waking.kind) < 2)
        return;
    waking.duty = duty;

    struct census census = census_for(&waking);

    if (census.awake + census.ringing < 2)
        wake_some(&waking, 1, YOUNGEST);
}

static struct waking begin_waking(struct waiters *waiters, enum wait_kind kind,
                                  const struct wait_entry *own)
{
    return (struct waking){waiters, kind, pqlf_os_now(), own, NEVER};
}

void pqlf_waiters_wake(struct waiters *waiters, enum wait_kind kind,
                       size_t count)
{
    if (count == 0 || !waiters_armed(waiters, kind))
        return;

    struct waking waking = begin_waking(waiters, kind, NULL);

    wake_some(&waking, count, OLDEST);
    back_up(waking, waking.now);
}

void pqlf_waiters_rouse(struct waiters *waiters, enum wait_kind kind)
{
    if (!waiters_armed(waiters, kind))
        return;

    struct waking waking = begin_waking(waiters, kind, NULL);

    if (census_for(&waking).awake == 0)
        wake_some(&waking, 1, OLDEST);
    back_up(waking, waking.now);
}

void pqlf_waiters_back_up(const struct waiter *waiter, uint64_t duty)
{
    back_up(begin_waking(waiter->waiters, waiter->kind, waiter->entry), duty);
}

void pqlf_waiters_destroy(struct waiters *waiters, struct pool_cache *cache)
{
    /* Every other call happens before a destroy. */
    struct block *block = as_pointer(load_relaxed(&waiters->blocks));

    while (block) {
        struct block *next = as_pointer(load_relaxed(&block->next));

        pool_free(cache, block, sizeof *block);
        block = next;
    }
}
