/*
 * The method of Herlihy's A Methodology for Implementing Highly Concurrent Data
 * Structures (1990): sequential code goes in, and a concurrent object comes
 * out. Nothing here knows what the object is.
 *
 * The code is in functional style. It changes no block that it did not
 * allocate, and builds a new version that shares what it can with the old. A
 * protocol runs it in an attempt, and swings the root to the result by one CAS.
 *
 * The paper keeps a block from reuse by counting its readers, which it calls
 * freezing, and so writes to blocks that may have been freed. Here a hazard
 * pointer protects the block, and the root is then read again. If the root is
 * unchanged the block is safe, since no block of the current version has been
 * retired.
 */
#ifndef PQLF_HERLIHY_METHOD_H
#define PQLF_HERLIHY_METHOD_H

#include "core/memory/hazard.h"

/* One run of a sequential operation. */
struct attempt;

/* Each object defines what the words of its arguments and results mean. */
enum { ARGUMENT_WORDS = 2, RESULT_WORDS = 3 };

struct result {
    uint64_t words[RESULT_WORDS];
};

/*
 * A sequential operation sets the result, and *version too if it makes a new
 * one. A version is a block or NULL. The operation returns false as soon as one
 * of the four calls below has failed. It may be run many times, and by any
 * thread.
 */
typedef bool operation(struct attempt *attempt, void **version,
                       const uint64_t *arguments, struct result *result);

struct request {
    operation *run;
    uint64_t arguments[ARGUMENT_WORDS];
};

/* For sequential operations. Every block begins with a struct retired_node. */

/*
 * Makes a block safe to read until the next call of this function. Returns
 * false if the root has moved.
 */
bool pqlf_attempt_protect(struct attempt *attempt, const void *block);

/*
 * Allocates a block for the new version, or returns NULL. Whatever `release`
 * reads in the block must be filled in before the attempt ends.
 */
void *pqlf_attempt_alloc(struct attempt *attempt, size_t bytes,
                         void (*release)(struct pool_cache *,
                                         struct retired_node *));

/* Says that the new version does without the block, whoever allocated it. */
bool pqlf_attempt_free(struct attempt *attempt, void *block, size_t bytes);

/*
 * Installs a version that means the same as the old one, so that the work done
 * so far outlasts a failure. The operation's own blocks are then shared.
 */
bool pqlf_attempt_checkpoint(struct attempt *attempt, void *version);

/*
 * The protocols. Each returns false, with the object's value unchanged, if
 * memory has run out.
 */

/*
 * The lock-free protocol for small and large objects, whose root names the
 * version itself. A small object is one block, which is protected from the
 * start of an attempt.
 */
bool pqlf_apply_lock_free(atomic_word *root, struct thread *self,
                          const struct request *request, struct result *result);

/*
 * Memory that is set aside for one object: see reserve.c. The object's blocks
 * must fit in RESERVED_NODE_BYTES, own nothing, and be freed only through their
 * `release`, which the reserve supplies.
 */
struct reserve;

#define RESERVED_NODE_BYTES 48

/*
 * For an object whose versions have at most version_nodes blocks, and whose
 * operations allocate at most attempt_nodes and free at most as many. NULL if
 * memory has run out.
 */
struct reserve *pqlf_object_reserve_create(struct thread *self,
                                           size_t version_nodes,
                                           size_t attempt_nodes);

/* These two need the object at rest. The check is given its version's size. */
void pqlf_object_reserve_destroy(struct reserve *reserve,
                                 struct pool_cache *cache);
const char *pqlf_object_reserve_check(const struct reserve *reserve,
                                      size_t version_nodes);

/* A place in which one call at a time is announced. */
struct seat {
    alignas(SHORTEST_LINE) atomic_word intent; /* the call, or 0 */
    atomic_word next;                          /* the next seat; set once */
};

/* An object whose calls can be announced: see announce.c. */
struct helped_object {
    atomic_word root;        /* a header */
    struct reserve *reserve; /* constant; only for the wait-free protocol */
    /* The number of running calls that have lost MAX_LOSSES attempts. */
    alignas(CACHE_LINE) atomic_word starving;
    alignas(CACHE_LINE) struct seat first_seat;
};

/* The object must be all zeros. Its first version is NULL. */
bool pqlf_helped_create(struct helped_object *object, struct thread *self);

/* These two need the object at rest. Its version is the caller's to free. */
void *pqlf_helped_version(const struct helped_object *object);
void pqlf_helped_destroy(struct helped_object *object,
                         struct pool_cache *cache);

/*
 * The wait-free protocol. A call ends within P + 2 rounds, where P is the peak
 * number of overlapping calls on the object, provided that all of them use this
 * protocol. If the object has a reserve, allocation is wait-free too.
 */
bool pqlf_apply_wait_free(struct helped_object *object, struct thread *self,
                          const struct request *request, struct result *result);

/* As the lock-free protocol, but a call that keeps losing is announced. */
bool pqlf_apply_with_help(struct helped_object *object, struct thread *self,
                          const struct request *request, struct result *result);

#endif
