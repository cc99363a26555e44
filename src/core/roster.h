/*
 * The roster: which threads' hazards count. Hazards stay set between calls, so
 * without it an idle thread would pin the blocks that it last read, and every
 * scan would read the record of every thread.
 *
 *   watched --review--> suspected --next review, if not in a call--> unwatched
 *      ^------ the thread's next call, which first clears its hazards -----'
 *
 * A call marks its record and then looks whether it is suspected; a review
 * suspects, and later looks at the mark. One must see the other, which takes a
 * fence on each side. The review pays for both, by having the system fence
 * every thread. Where the system will not, idle threads stay watched.
 *
 * No call waits for a review, and a thread suspended in a call stays watched.
 */
#ifndef PQLF_CORE_ROSTER_H
#define PQLF_CORE_ROSTER_H

#include "core/thread.h"

/*
 * Begins a stretch in which the thread may rely on hazards. If it returns
 * false, the thread must first clear them all and join again.
 */
static ALWAYS_INLINE bool roster_try_enter(struct thread *self)
{
    store_relaxed(&self->in_call, true);
    compiler_fence();
    return likely(!load_relaxed(&self->suspected));
}

static ALWAYS_INLINE void roster_leave(struct thread *self)
{
    /* Pairs with the load in a review: our reads precede the blocks' reuse. */
    store_release(&self->in_call, false);
}

/* Gives a new record its id and its place. False if memory has run out. */
bool pqlf_roster_enrol(struct thread *self);

/* The record that has an id. Its enrolment must have happened before. */
struct thread *pqlf_roster_thread(size_t id);

/* The thread's hazards must be clear for each of these two. */
void pqlf_roster_join(struct thread *self);
void pqlf_roster_quit(struct thread *self);

/* The number of records: the peak number of threads. */
size_t pqlf_roster_enrolled(void);

/* About how many threads are watched: those that have called lately. */
size_t pqlf_roster_watched(void);

/* A zeroed walk starts at the beginning. */
struct roster_walk {
    const struct roster_page *page;
    size_t words_read;
    uint64_t bits;
};

/*
 * The next thread that is watched or suspected, or NULL. A thread that the walk
 * misses has no hazard that counts from before the walk began.
 */
struct thread *pqlf_roster_next(struct roster_walk *walk);

/* Whether a thread that seems to be in no call has a hazard on the block. */
bool pqlf_roster_idler_names(const void *block);

/*
 * Stops watching the suspects that have made no call since, and passes each to
 * `on_idle`. Then it suspects every thread, or if `block` is not NULL, the idle
 * ones that name it. It does nothing while another review is under way.
 */
void pqlf_roster_review(const void *block,
                        void (*on_idle)(struct thread *thread));

/* For the child of a fork, in which a review may never end. */
void pqlf_roster_after_fork(void);

#endif
