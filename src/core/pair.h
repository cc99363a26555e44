/*
 * Two words that change as one, by a CAS of only the first. No call allocates,
 * and none waits for another thread.
 *
 *   first, plain   [ 0 | flags | state                  ]     second
 *   first, boxed   [ 1 | flags | uses of the box | box  ] --> { state, second }
 *
 * Each thread holds one box. To change both words, it fills the box and puts
 * the box's name in the first word. That CAS is the linearization point.
 *
 *  - If the word was plain, the thread is now the only one that may write the
 *    second word. It copies that from the box, makes the first plain again, and
 *    so has a box again. It repeats this only if another change has succeeded.
 *  - If the word named a box, the thread keeps that one in exchange for its
 *    own, and is done. So changes go on while the copier is suspended.
 *
 * Nobody helps to copy. Any 64 bits are a valid second word, so nothing could
 * stop a helper's late write from landing on a newer one.
 *
 * Boxes lie in thread records, which are never unmapped, so a reader needs no
 * hazard: it reads the box, and then the first word again. A name has 39 bits
 * to count its box's uses. To be misled, a call must be suspended for an exact
 * multiple of 2^39 uses of one box: three hours, at fifty million a second.
 *
 * The user of a pair has three duties:
 *
 *  - A state must not come back with another second word.
 *  - A pair must stay in place until every call that changes it has returned.
 *  - A direct update of a boxed first word may change only a flag.
 */
#ifndef PQLF_CORE_PAIR_H
#define PQLF_CORE_PAIR_H

#include "core/export.h"
#include "core/thread.h"

#define PAIR_BOXED ((uint64_t)1 << 63)
#define PAIR_HIGH_FLAG ((uint64_t)1 << 62)
#define PAIR_LOW_FLAG ((uint64_t)1 << 61)
#define PAIR_FLAGS (PAIR_HIGH_FLAG | PAIR_LOW_FLAG)
#define PAIR_STATE_BITS 61
#define PAIR_STATE (((uint64_t)1 << PAIR_STATE_BITS) - 1)

struct atomic_pair {
    atomic_word first;
    atomic_word second;
};

/* What a pair held. */
struct pair_view {
    uint64_t first; /* the flags and the state, and PAIR_BOXED if it was */
    uint64_t second;
    uint64_t word; /* the first word as it was in memory, for a CAS */
};

/* How far one state is beyond another, if states are counts that may wrap. */
static inline int64_t pair_states_apart(uint64_t later, uint64_t earlier)
{
    const unsigned spare = 64 - PAIR_STATE_BITS;

    return (int64_t)((later - earlier) << spare) >> spare;
}

/* As pair_read, but the two words belong together if the pair is boxed. */
struct pair_view pqlf_pair_read_slowly(const struct atomic_pair *pair);

/* Of a boxed pair this gets only `word`, which tells that it is boxed. */
static ALWAYS_INLINE struct pair_view
pair_read_plain(const struct atomic_pair *pair)
{
    uint64_t word = load_seq_cst(&pair->first);

    /* Pairs with a copier's store: if this is newer, the word has changed. */
    return (struct pair_view){word, load_acquire(&pair->second), word};
}

/* The second word may be newer than the first, but then a change fails. */
static ALWAYS_INLINE struct pair_view pair_read(const struct atomic_pair *pair)
{
    struct pair_view seen = pair_read_plain(pair);

    return unlikely(seen.word & PAIR_BOXED) ? pqlf_pair_read_slowly(pair)
                                            : seen;
}

static ALWAYS_INLINE uint64_t pair_first(const struct atomic_pair *pair)
{
    uint64_t word = load_seq_cst(&pair->first);

    return unlikely(word & PAIR_BOXED) ? pqlf_pair_read_slowly(pair).first
                                       : word;
}

/* The name for the next use of the box that a word names. */
static inline uint64_t next_box_name(uint64_t word)
{
    return (word + ((uint64_t)1 << THREAD_ID_BITS)) & PAIR_STATE;
}

/* For the thread whose CAS has taken that word out of a pair. */
void pqlf_pair_keep_box(struct thread *self, uint64_t word);

/* For a copier that has been overtaken. Returns the first word that it left. */
uint64_t pqlf_pair_copy_again(struct thread *self, struct atomic_pair *pair);

/* As pair_change, which is quicker if the second word stays the same. */
static ALWAYS_INLINE bool pair_change_both(struct thread *self,
                                           struct atomic_pair *pair,
                                           uint64_t word,
                                           struct pair_view *next)
{
    uint64_t boxed = PAIR_BOXED | (next->first & PAIR_FLAGS) | self->box_name;

    /* A late reader that sees one of these sees that the box has left. */
    store_release(&self->box->state, next->first & PAIR_STATE);
    store_release(&self->box->second, next->second);
    /* as seen -> in our box. A loser has changed nothing. */
    if (unlikely(!cas_seq_cst(&pair->first, word, boxed)))
        return false;
    if (unlikely(word & PAIR_BOXED)) {
        pqlf_pair_keep_box(self, word);
        next->first |= PAIR_BOXED;
        return true;
    }
    store_release(&pair->second, next->second);
    /* in our box -> plain. A loser has a later change to copy. */
    if (likely(cas_seq_cst(&pair->first, boxed, next->first)))
        self->box_name = next_box_name(boxed);
    else
        next->first = pqlf_pair_copy_again(self, pair);
    return true;
}

/*
 * Gives a pair the next first and second words, unless it has changed since it
 * was seen. After success, next->first is what this call left there: it has
 * PAIR_BOXED if a copier is still to come, and may be a later change's state if
 * this call was the copier.
 */
static ALWAYS_INLINE bool pair_change(struct thread *self,
                                      struct atomic_pair *pair,
                                      struct pair_view seen,
                                      struct pair_view *next)
{
    if (likely(!(seen.word & PAIR_BOXED)) && next->second == seen.second)
        return cas_seq_cst(&pair->first, seen.word, next->first);
    return pair_change_both(self, pair, seen.word, next);
}

#endif
