/*
 * A locator holds one item of a queue with tickets, and says which of the
 * item's proxies stands for it. tickets.c explains the protocol.
 *
 *   state   [ boxed | worn | live | movers | reserved | aborted | version ]
 *
 * `aborted` and `reserved` are counts of versions above `version`:
 *
 *   ... dead ] [ live ] [ dead ........ ] [ pending ....... ]
 *               version         + aborted          + reserved
 *
 * The state and the key are a pair (core/pair.h), whose flags are `worn` and
 * `live`. A key changes only with the committed version.
 *
 * Every proxy of a locator that is not live is dead, and a dead proxy stays so.
 */
#ifndef PQLF_QUICKHEAP_TICKETS_LOCATOR_H
#define PQLF_QUICKHEAP_TICKETS_LOCATOR_H

#include "core/export.h"
#include "core/pair.h"

/* A zeroed locator is free. */
struct locator {
    struct atomic_pair now; /* the state, and the item's key */
    /* These two change only while the locator is free. */
    atomic_word value;
    atomic_word ticket; /* 0 for an item that has none */
};

#define COUNT_BITS 10
#define MAX_COUNT (((uint32_t)1 << COUNT_BITS) - 1)
#define MAX_MOVERS (MAX_COUNT / 2)

#define ONE_ABORTED ((uint64_t)1 << 32)
#define ONE_RESERVED (ONE_ABORTED << COUNT_BITS)
#define ONE_MOVER (ONE_RESERVED << COUNT_BITS)
#define LOCATOR_LIVE PAIR_LOW_FLAG
#define LOCATOR_WORN PAIR_HIGH_FLAG

_Static_assert(MAX_MOVERS *ONE_MOVER <= PAIR_STATE, "the counts fit");

/* No item begins at this version or above, so no ticket is given out twice. */
#define WORN_VERSION ((uint32_t)1 << 31)

/* The value of a proxy is a locator's name and a version. So is a ticket. */
static inline uint64_t make_reference(uint32_t name, uint32_t version)
{
    return (uint64_t)version << 32 | name;
}

static inline uint32_t reference_name(uint64_t reference)
{
    return (uint32_t)reference;
}

static inline uint32_t reference_version(uint64_t reference)
{
    return (uint32_t)(reference >> 32);
}

static inline uint32_t locator_aborted(uint64_t state)
{
    return state / ONE_ABORTED & MAX_COUNT;
}

static inline uint32_t locator_reserved(uint64_t state)
{
    return state / ONE_RESERVED & MAX_COUNT;
}

static inline uint32_t locator_movers(uint64_t state)
{
    return state / ONE_MOVER & MAX_MOVERS;
}

/* The versions that are neither committed nor aborted. */
static inline uint32_t locator_pending(uint64_t state)
{
    return locator_reserved(state) - locator_aborted(state);
}

/* The first version that no proxy can have yet. */
static inline uint32_t locator_next_version(uint64_t state)
{
    return (uint32_t)state + locator_reserved(state) + 1;
}

/* How far a version is above the committed one. An older one is very far. */
static inline uint32_t versions_ahead(uint64_t state, uint32_t version)
{
    return version - (uint32_t)state;
}

/* For a live state. */
static inline bool version_is_pending(uint64_t state, uint32_t version)
{
    return versions_ahead(state, version) - 1 - locator_aborted(state) <
           locator_pending(state);
}

/* Its one branch is on a move under way, since a sift can predict no other. */
static inline bool version_is_dead(uint64_t state, uint32_t version)
{
    if (unlikely(state & MAX_COUNT * ONE_RESERVED) &&
        version_is_pending(state, version))
        return !(state & LOCATOR_LIVE);
    return (state & (LOCATOR_LIVE | UINT32_MAX)) != (LOCATOR_LIVE | version);
}

/* The state with a pending version live, and all before it dead. */
static inline uint64_t with_version_committed(uint64_t state, uint32_t version)
{
    uint32_t later = locator_reserved(state) - versions_ahead(state, version);

    return (state & -ONE_MOVER) | later * ONE_RESERVED | version |
           (version >= WORN_VERSION ? LOCATOR_WORN : 0);
}

static inline uint64_t locator_state(const struct locator *locator)
{
    return pair_first(&locator->now);
}

/* live -> gone. It needs no box, and so no thread record. */
static inline bool locator_take(struct locator *locator, struct pair_view seen)
{
    return cas_seq_cst(&locator->now.first, seen.word,
                       seen.word - LOCATOR_LIVE);
}

#endif
