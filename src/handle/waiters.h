/*
 * The threads that wait on a queue. Each has an entry, which is also its futex,
 * so a wake goes to a chosen thread.
 *
 *   free --join--> awake --arm--> armed --waker--> called
 *                    ^-------- after the futex wake ---'
 *
 * A waiter may leave, or arm again, from any of these. A called entry still
 * counts as armed, so that any waker can finish the wake that another began.
 *
 * A waiter arms, then looks at the queue, then sleeps. A waker changes the
 * queue by a seq_cst update, then looks for armed entries. One of the two sees
 * the other. An awake waiter is bound to look at the queue again, either after
 * it arms or after it leaves, so others may leave the looking to it.
 *
 * Nothing here takes a lock, and a waker's steps are bounded by the number of
 * entries. A waiter may be suspended, so no duty rests on one thread for long:
 *
 *  - A wake that finds its thread outside the kernel goes on to the next too.
 *  - A waiter that has been awake for WAKE_PATIENCE counts for nothing.
 *  - While there is something to take, two waiters are due to look within
 *    BACKUP_DELAY. The second, the backup, covers many wakes with one alarm.
 *    If both of them are suspended, the others sleep on until the next wake.
 *  - In the child of a fork, the parent's waiters count for nothing.
 *
 * All times are in nanoseconds, and NEVER is later than any of them.
 */
#ifndef PQLF_HANDLE_WAITERS_H
#define PQLF_HANDLE_WAITERS_H

#include "core/memory/pool.h"
#include "core/os.h"

/* A waiter this old is a senior: later calls that can wait go behind it. */
#define SENIOR_AGE 1000000
#define WAKE_PATIENCE 10000000
#define BACKUP_DELAY 50000000

enum wait_kind { WAIT_FOR_ITEM, WAIT_FOR_DUE, WAIT_FOR_PLACE, WAIT_KINDS };

struct wait_entry;

/* A zeroed table is valid and has no waiters. */
struct waiters {
    /*
     * Entries in use, times 2^32, plus armed ones. Neither is ever too low.
     * HAS_DESCRIPTOR lies between them.
     */
    atomic_word joined_and_armed[WAIT_KINDS];
    REST_OF_LINE(after_armed);
    /*
     * Since when nobody has found the queue wanting, or 0: see struct census.
     */
    atomic_word backlogs[WAIT_KINDS];
    atomic_word blocks; /* of entries; the list only grows */
};

#define HAS_DESCRIPTOR ((uint32_t)1 << 31)

/* Not 0 if a waiter is armed, or there is a descriptor: see ready.h. */
static inline uint32_t waiters_listening(const struct waiters *waiters,
                                         enum wait_kind kind)
{
    return (uint32_t)load_seq_cst(&waiters->joined_and_armed[kind]);
}

static inline uint32_t waiters_armed(const struct waiters *waiters,
                                     enum wait_kind kind)
{
    return waiters_listening(waiters, kind) & ~HAS_DESCRIPTOR;
}

static inline bool waiters_have_descriptor(const struct waiters *waiters,
                                           enum wait_kind kind)
{
    return waiters_listening(waiters, kind) & HAS_DESCRIPTOR;
}

static inline void waiters_add_descriptor(struct waiters *waiters,
                                          enum wait_kind kind)
{
    if (!waiters_have_descriptor(waiters, kind))
        fetch_or_seq_cst(&waiters->joined_and_armed[kind], HAS_DESCRIPTOR);
}

static inline uint32_t waiters_joined(const struct waiters *waiters,
                                      enum wait_kind kind)
{
    return (uint32_t)(load_seq_cst(&waiters->joined_and_armed[kind]) >> 32);
}

/* Races on these can only let one call go ahead of a senior. */

static inline void waiters_note_backlog(struct waiters *waiters,
                                        enum wait_kind kind, uint64_t now)
{
    if (load_relaxed(&waiters->backlogs[kind]) == 0)
        store_relaxed(&waiters->backlogs[kind], now);
}

static inline void waiters_end_backlog(struct waiters *waiters,
                                       enum wait_kind kind)
{
    if (load_relaxed(&waiters->backlogs[kind]) != 0)
        store_relaxed(&waiters->backlogs[kind], 0);
}

/* One waiting call's view of the table. */
struct waiter {
    struct waiters *waiters;
    enum wait_kind kind;
    uint64_t since;           /* when it began to wait */
    struct wait_entry *entry; /* NULL unless it has joined */
};

/* Returns false if the table is full and memory has run out. */
bool pqlf_waiter_join(struct waiter *waiter, struct pool_cache *cache,
                      uint64_t now);

void pqlf_waiter_arm(const struct waiter *waiter);

/* Tells the others by when this waiter will look at the queue again. */
void pqlf_waiter_set_alarm(const struct waiter *waiter, uint64_t alarm);

/* Sleeps until the alarm at most. Returns true if the waiter was woken. */
bool pqlf_waiter_sleep(const struct waiter *waiter, uint64_t alarm);

/* The caller must then look at the queue for those who stay. */
void pqlf_waiter_leave(struct waiter *waiter);

/*
 * What the other waiters of one kind are doing, less any that seem suspended.
 */
struct census {
    /*
     * Those older than the caller. One that began to wait during a backlog does
     * not count while that lasts: it waits only because it went behind others,
     * and a line that fed itself so would cost each item a context switch.
     */
    size_t seniors;
    size_t awake;
    size_t older_awake;
    size_t ringing; /* asleep, with an alarm within BACKUP_DELAY of `duty` */
};

struct census pqlf_waiters_census(const struct waiter *waiter,
                                  enum wait_kind kind, uint64_t now,
                                  uint64_t duty);

/* Wakes the `count` oldest armed waiters, or all if there are fewer. */
void pqlf_waiters_wake(struct waiters *waiters, enum wait_kind kind,
                       size_t count);

/* Wakes the oldest, unless a waiter of that kind is awake already. */
void pqlf_waiters_rouse(struct waiters *waiters, enum wait_kind kind);

/* Sees that the waiter who has to look at the time `duty` has a backup. */
void pqlf_waiters_back_up(const struct waiter *waiter, uint64_t duty);

void pqlf_waiters_destroy(struct waiters *waiters, struct pool_cache *cache);

#endif
