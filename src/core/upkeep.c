#include "core/upkeep.h"

#include "core/memory/hazard.h"

#define CALLS_BETWEEN_CLOCK_READS TUNED(15, 0)

/* In nanoseconds. Free memory goes back after one to two periods. */
#define STEP_GAP 2000000
#define PERIOD 100000000

/* So many newly watched threads make scans slow, and are reviewed sooner. */
#define CROWD 64
#define CROWD_REVIEW_GAP 8000000

/*
 * Purging this much takes a tenth of a millisecond or more. A step does it
 * once, and once more for each STEP_GAP by which it is late, to keep up if
 * calls are rare.
 */
#define BYTES_IN_A_STEP ((size_t)2048 * 1024)
#define MAX_STEPS_AT_ONCE 8
#define VISITS_IN_A_STEP 256

/* A destroy trims once this much has been freed, with work in proportion. */
#define TRIM_FROM ((size_t)TUNED(1024, 16) * 1024)
#define BYTES_FOR_A_VISIT TUNED(1024, 64)
#define PURGED_FOR_A_BYTE 8

/* Times are on the coarse clock. A race past next_step only moves some work. */
static struct {
    alignas(CACHE_LINE) atomic_word next_step;
    atomic_word reviewed_at;
    atomic_word aged_at;
    /* The threads watched after the last review, and after the one before. */
    atomic_word watched[2];
} times;

/* Whether `gap` has passed since *since, which then becomes now. */
static bool has_passed(atomic_word *since, uint64_t gap, uint64_t now)
{
    if (now < load_relaxed(since) + gap)
        return false;
    store_relaxed(since, now);
    return true;
}

/* It takes two reviews to drop a thread, so a crowd is new until then. */
static void review_if_due(uint64_t now)
{
    bool crowd =
        pqlf_roster_watched() > load_relaxed(&times.watched[1]) + CROWD;

    if (!has_passed(&times.reviewed_at, crowd ? CROWD_REVIEW_GAP : PERIOD, now))
        return;
    pqlf_roster_review(NULL, pqlf_hazard_relieve);
    store_relaxed(&times.watched[1], load_relaxed(&times.watched[0]));
    store_relaxed(&times.watched[0], pqlf_roster_watched());
}

static NEVER_INLINE void step(uint64_t now, uint64_t lateness)
{
    struct purge_budget budget = {
        VISITS_IN_A_STEP,
        BYTES_IN_A_STEP *
            (size_t)min_word(1 + lateness / STEP_GAP, MAX_STEPS_AT_ONCE)};

    review_if_due(now);
    if (pqlf_segment_sweep(budget) && has_passed(&times.aged_at, PERIOD, now))
        pqlf_segment_age();
}

void pqlf_upkeep(struct thread *self)
{
    uint64_t now = pqlf_os_coarse_now();
    uint64_t due = load_relaxed(&times.next_step);

    self->calls_before_upkeep = CALLS_BETWEEN_CLOCK_READS;
    /* due -> ours to take. */
    if (unlikely(now > due) &&
        cas_seq_cst(&times.next_step, due, now + STEP_GAP))
        step(now, now - due);
}

void pqlf_upkeep_tidy(struct thread *self)
{
    pqlf_hazard_leave(self);
    pqlf_roster_join(self);
    pqlf_pool_flush(&self->cache);
    self->calls_before_upkeep = 0;
}

void pqlf_upkeep_enter_exempt(struct thread *self)
{
    if (likely(roster_try_enter(self)))
        return;
    pqlf_hazard_clear(self);
    pqlf_roster_join(self);
}

void pqlf_upkeep_after_destroy(struct thread *self, size_t surplus_before,
                               size_t bytes_ever_held)
{
    size_t surplus = self->cache.surplus;
    size_t freed = surplus - min_size(surplus_before, surplus);

    /* What the thread has taken again since is in use, and no longer counts. */
    self->destroyed_bytes = min_size(self->destroyed_bytes + freed, surplus);

    size_t bytes = max_size(self->destroyed_bytes, bytes_ever_held);

    if (likely(bytes < TRIM_FROM))
        return;
    pqlf_hazard_leave(self);
    pqlf_pool_flush(&self->cache);
    pqlf_thread_drop_large_scratch(self);
    /* Holes among other queues' blocks are not worth a system call each. */
    pqlf_segment_trim((struct purge_budget){bytes / BYTES_FOR_A_VISIT,
                                            clamp_to_size((uint64_t)bytes *
                                                          PURGED_FOR_A_BYTE)},
                      max_size(freed, bytes_ever_held) >= TRIM_FROM);
    self->destroyed_bytes = 0;
}
