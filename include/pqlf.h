/*
 * pq-lf: concurrent priority queues.
 *
 * A queue holds items, each a 64-bit key and a 64-bit value, and hands them
 * back smallest key first. These rules hold for every call:
 *
 *  - Any call may overlap any other on the same queue, except pq_destroy.
 *    There is no init call and no thread registration.
 *  - What a thread wrote before an insert is visible to the thread that gets
 *    the item.
 *  - Negative statuses are errors, and a call that fails leaves the queue as
 *    it was. A NULL queue or item gets PQ_EINVAL.
 *  - The library never aborts, prints or changes errno.
 *  - Calls are not for signal handlers, and none is a cancellation point.
 *
 * On the default backend, a call that does not wait spins on purpose for at
 * most 50 microseconds in all.
 *
 * Once a call has waited for a millisecond, later calls that are willing to
 * wait go behind it, until their own time is up. A call that does not wait, or
 * has a timeout of 0, goes behind nobody. On a backend that is lock-free and
 * linearizable, a waiter that is suspended holds up the others for about 60
 * milliseconds at most. A call that is suspended as it adds or takes an item
 * keeps that item's place, and the wake that it owes, until it resumes.
 *
 * The child of a fork may create and use queues, whatever the parent's other
 * threads were doing. An inherited queue is a private copy. If no call on it
 * was running at the fork, it is as good as any other. If one was, the child
 * must not destroy it, and may use it only if its backend is PQ_LOCK_FREE:
 * each such call then takes effect or does not, but never returns, so pq_size
 * may miss it and PQ_CLOSED may never come.
 *
 * Loading the library takes one pthread key. dlclose unloads neither the
 * library nor a plugin that links it statically, so threads may outlive that
 * call.
 *
 * SPDX-License-Identifier: MIT
 */

/*
 * The manual pages are made from the comments in this file. A function's has a
 * one-line summary, a description, and a last paragraph that starts "Returns".
 */
#ifndef PQLF_H
#define PQLF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this header; pq_version gives the library's. */
#define PQ_VERSION_MAJOR 1
#define PQ_VERSION_MINOR 1
#define PQ_VERSION_PATCH 0

/* A timeout that never expires. */
#define PQ_FOREVER UINT64_MAX

/* A queue, from pq_create. Its layout is private. */
typedef struct pq_queue pq_queue;

/*
 * Every key and value is allowed, and comes back bit for bit. A value may be a
 * pointer: the library never follows it.
 */
typedef struct pq_item {
    uint64_t key;
    uint64_t value;
} pq_item;

/* Names an item while it is in a queue: see pq_insert_ticket. It is never 0. */
typedef uint64_t pq_ticket;

/* Positive statuses are ordinary outcomes, and negative ones are errors. */
typedef int pq_status;
enum {
    PQ_OK = 0,
    PQ_EMPTY = 1,       /* there was no item to give */
    PQ_FULL = 2,        /* the queue holds all that it may */
    PQ_TIMEOUT = 3,     /* the wait ran out */
    PQ_CLOSED = 4,      /* the queue is closed */
    PQ_REPLACED = 5,    /* an item's value was replaced */
    PQ_EINVAL = -1,     /* a bad argument */
    PQ_ENOMEM = -2,     /* out of memory */
    PQ_ERANGE = -3,     /* a key outside the backend's range */
    PQ_ENOTSUP = -4,    /* the backend or processor lacks a feature */
    PQ_ENOBACKEND = -5, /* no backend has that name */
    PQ_ESYSTEM = -6     /* the system refused a descriptor */
};

/* Events, for pq_ready_fd. */
enum {
    PQ_READY_ITEM = 1, /* the queue has an item */
    PQ_READY_DUE = 2,  /* its minimum is due */
    PQ_READY_PLACE = 3 /* an insert would find a place */
};

/* Flags for pq_options. */
enum {
    /* Items can have tickets. The backend must have PQ_TICKETS. */
    PQ_OPT_TICKETS = 1
};

/* Start from PQ_OPTIONS_INIT, then set the fields that you need. */
typedef struct pq_options {
    size_t struct_size;  /* sizeof(pq_options) */
    const char *backend; /* NULL: the default */
    uint64_t capacity;   /* a hard maximum; 0: none */
    uint64_t key_count;  /* PQ_FIXED_KEYS only: up to 2^20; 0: 1024 */
    uint64_t flags;      /* PQ_OPT_ bits */
    /* PQ_COMPARE only: orders the values of equal keys. See pq_create. */
    int (*compare)(uint64_t a, uint64_t b, void *context);
    void *compare_context;
} pq_options;

/* The default options. */
/* clang-format off */
#define PQ_OPTIONS_INIT { sizeof(pq_options), NULL, 0, 0, 0, NULL, NULL }
/* clang-format on */

/* Traits: what a backend promises. */
enum {
    /* Each call takes effect at one instant within it. */
    PQ_LINEARIZABLE = 1,
    /* A thread suspended inside a call stops nobody, and pins bounded memory.
     */
    PQ_LOCK_FREE = 2,
    /* Each call ends in a number of rounds bounded by the number of threads. */
    PQ_WAIT_FREE = 4,
    /* Equal keys leave in the order in which they came. */
    PQ_FIFO_TIES = 8,
    /* Items can be taken by key. */
    PQ_KEYED = 16,
    /* A delete returns a near-minimum, even on one thread. */
    PQ_RELAXED = 32,
    /* Keys at or above key_count get PQ_ERANGE. */
    PQ_FIXED_KEYS = 64,
    /* The value under a key can be replaced. */
    PQ_UPSERT = 128,
    /* With PQ_OPT_TICKETS, items can be cancelled and moved. */
    PQ_TICKETS = 256,
    /* A comparator can order the items of equal key. */
    PQ_COMPARE = 512
};

/* A record of a backend, owned by the library. It may grow at the end. */
typedef struct pq_backend_info {
    size_t struct_size;
    const char *name;
    const char *summary;
    uint64_t traits;
    uint64_t max_items; /* 0: as many as memory holds */
} pq_backend_info;

/*
 * Makes an empty queue.
 *
 * It sets *queue to the new queue, which pq_destroy frees. options may be NULL,
 * for the defaults. pq_backend_at lists the backends that options can name.
 *
 * With a comparator, items of equal key leave in the order of their values by
 * compare(a, b, compare_context), which returns below, at or above zero. So an
 * order can be wider than 64 bits: the key is its prefix, or always 0. It is
 * called only on values that are in the queue or on their way in, so it may
 * follow them as pointers. It runs in any thread that calls the queue, and must
 * not call that queue. An inconsistent one gives some order, and loses nothing.
 *
 * flags and the comparator are new in version 1.1.
 *
 * Returns PQ_OK, or sets *queue to NULL and returns:
 *   PQ_EINVAL      queue is NULL, or struct_size ends before key_count does
 *   PQ_ENOBACKEND  no backend has that name
 *   PQ_ENOTSUP     the backend cannot honour an option, or a flag or field is
 *                  set that this version does not know
 *   PQ_ENOMEM      out of memory, or of pthread keys; a later call may succeed
 */
pq_status pq_create(pq_queue **queue, const pq_options *options);

/*
 * Frees a queue.
 *
 * Items left in it are discarded, but nothing that their values point to is
 * freed. Every other call on the queue must have returned, pq_close too. A NULL
 * queue is fine.
 */
void pq_destroy(pq_queue *queue);

/*
 * Adds an item.
 *
 * Equal keys, and equal pairs, are all kept. It does not wait for a place;
 * pq_insert_wait does. Exactly `capacity` items fit, but a call that is still
 * running may hold a place.
 *
 * Returns PQ_OK, or:
 *   PQ_FULL    the queue holds all that it may
 *   PQ_CLOSED  the queue is closed
 *   PQ_ERANGE  the backend has PQ_FIXED_KEYS, and key is key_count or more
 *   PQ_ENOMEM  out of memory
 */
pq_status pq_insert(pq_queue *queue, uint64_t key, uint64_t value);

/*
 * Takes the item with the smallest key.
 *
 * It moves the item to *item. It does not wait for one; pq_delete_min_wait
 * does. A PQ_RELAXED backend takes a near-minimum.
 *
 * Returns PQ_OK, or:
 *   PQ_EMPTY   there was no item to give
 *   PQ_CLOSED  the queue is closed and empty for good
 *   PQ_ENOMEM  out of memory; on quickheap and mcs-heap, only as a thread's
 *              very first call on any queue
 */
pq_status pq_delete_min(pq_queue *queue, pq_item *item);

/*
 * Takes the minimum if its key is small enough.
 *
 * It moves the item with the smallest key to *item only if that key is at most
 * max_key, in one atomic step. It does not wait. With pq_now as max_key, it
 * takes a timer that is due.
 *
 * Returns PQ_OK, PQ_EMPTY if there is no such item, PQ_CLOSED if the queue is
 * closed and empty for good, or PQ_ENOMEM as for pq_delete_min.
 */
pq_status pq_delete_min_upto(pq_queue *queue, uint64_t max_key, pq_item *item);

/*
 * Copies the item with the smallest key.
 *
 * It writes the item to *item and leaves it in the queue. Another thread may
 * take the item, and free what it points to, at once.
 *
 * Returns PQ_OK, PQ_EMPTY if there is no item, PQ_CLOSED if the queue is closed
 * and empty for good, or PQ_ENOMEM as for pq_delete_min.
 */
pq_status pq_find_min(pq_queue *queue, pq_item *item);

/*
 * Counts the items in a queue.
 *
 * The count is exact while no call is running, and otherwise an estimate that
 * never wraps below zero. Its cost does not depend on the number of items.
 *
 * Returns the count, or 0 for a NULL queue.
 */
uint64_t pq_size(pq_queue *queue);

/*
 * Adds an item, waiting for a place.
 *
 * It acts as pq_insert, but sleeps while the queue is full. pq_close wakes it.
 *
 * timeout_ns is in nanoseconds from now on CLOCK_MONOTONIC: 0 tries once, and
 * PQ_FOREVER never expires. A signal neither ends a wait nor extends it.
 *
 * Returns PQ_OK, PQ_TIMEOUT if no place came in time, PQ_CLOSED if the queue is
 * closed, or PQ_ERANGE or PQ_ENOMEM as for pq_insert.
 */
pq_status pq_insert_wait(pq_queue *queue, uint64_t key, uint64_t value,
                         uint64_t timeout_ns);

/*
 * Takes the minimum, waiting for an item.
 *
 * It moves the item with the smallest key to *item, and sleeps while the queue
 * is empty. pq_close wakes it.
 *
 * timeout_ns is in nanoseconds from now on CLOCK_MONOTONIC: 0 tries once, and
 * PQ_FOREVER never expires. A signal neither ends a wait nor extends it.
 *
 * Returns PQ_OK, PQ_TIMEOUT if no item came in time, PQ_CLOSED if the queue is
 * closed and empty for good, or PQ_ENOMEM as for pq_delete_min; never PQ_EMPTY.
 */
pq_status pq_delete_min_wait(pq_queue *queue, pq_item *item,
                             uint64_t timeout_ns);

/*
 * Takes the earliest timer when it is due.
 *
 * It reads keys as times from pq_now, sleeps until the minimum is due, and
 * moves it to *item. An earlier key inserted meanwhile wakes it in time. A
 * timer wakes one or two threads, however many wait. While timers are falling
 * due, a spare thread also looks in every 50 milliseconds, in case those are
 * suspended. Once pq_close has been called, it does not sleep for a deadline.
 *
 * timeout_ns is in nanoseconds from now on CLOCK_MONOTONIC: 0 tries once, and
 * PQ_FOREVER never expires. A signal neither ends a wait nor extends it.
 *
 * Returns PQ_OK, or:
 *   PQ_TIMEOUT  nothing came due in time
 *   PQ_EMPTY    the queue is closed, and items are left but none is due
 *   PQ_CLOSED   the queue is closed and empty for good
 *   PQ_ENOMEM   as for pq_delete_min
 */
pq_status pq_delete_due(pq_queue *queue, pq_item *item, uint64_t timeout_ns);

/*
 * Reads the clock that timers use.
 *
 * A key at or below the result is due. To make a key from a delay, use
 * pq_after, since a sum can overflow.
 *
 * Returns CLOCK_MONOTONIC in nanoseconds.
 */
uint64_t pq_now(void);

/*
 * Makes a timer's key from a delay.
 *
 * The key falls due for pq_delete_due after delay_ns nanoseconds. A delay too
 * long for the clock, such as PQ_FOREVER, gives a key that never falls due.
 * This call is new in version 1.1.
 *
 * Returns pq_now() plus the delay, or PQ_FOREVER if that is less.
 */
uint64_t pq_after(uint64_t delay_ns);

/*
 * Gives a descriptor that an event loop can wait on.
 *
 * It sets *fd to a descriptor for poll, epoll, libuv and the like. Once
 * overlapping calls have returned, that is readable if the event holds. It may
 * also be readable when the event does not, until it is cleared:
 *   PQ_READY_ITEM   by a pq_delete_min that finds no item, or its waiting,
 *                   bounded or batch form
 *   PQ_READY_DUE    by a pq_delete_due that finds none due
 *   PQ_READY_PLACE  by an insert that finds no place
 *
 * So when it is readable, make that call without waiting, until the queue
 * refuses. That suits edge-triggered use too, and a burst costs one system call
 * to fire and one to clear. After pq_close it stays readable.
 *
 * A timer that is cancelled or put off may still make it readable at the old
 * time. Timers with ever earlier deadlines cost up to five system calls between
 * one refusal and the next, and the fifth makes it readable at once.
 *
 * The descriptor is made on first request, is the same each time, and has
 * close-on-exec. Only poll it: never read, write or close it. pq_destroy closes
 * it, so take it out of the loop first. A queue that is never asked for one
 * pays nothing.
 *
 * The child of a fork never sets or clears its parent's descriptor. If it asks,
 * it gets another, for its own copy of the queue. Its pq_destroy closes both.
 * This call is new in version 1.1.
 *
 * Returns PQ_OK, or sets *fd to -1 and returns:
 *   PQ_EINVAL   the event is unknown
 *   PQ_ESYSTEM  the system refused a descriptor, as at the limit on open files;
 *               the queue still works, and a later call may succeed
 *   PQ_ENOMEM   out of memory
 */
pq_status pq_ready_fd(pq_queue *queue, int event, int *fd);

/*
 * Closes a queue to inserts.
 *
 * Inserts return PQ_CLOSED from now on, and every waiter wakes. What is left
 * still drains. Closing twice is fine, and the queue still needs pq_destroy.
 *
 * From any kind of delete, or pq_find_min, PQ_CLOSED means closed and empty for
 * good: no insert that returns PQ_OK is left behind. While one is still
 * running, a delete that finds nothing gets PQ_EMPTY, or waits it out.
 *
 * Returns PQ_OK, or PQ_EINVAL for a NULL queue.
 */
pq_status pq_close(pq_queue *queue);

/*
 * Tells whether a queue is closed.
 *
 * A closed queue may still hold items.
 *
 * Returns 1 once pq_close has been called; otherwise, and for a NULL queue, 0.
 */
int pq_is_closed(pq_queue *queue);

/*
 * Adds a batch of items.
 *
 * It inserts the `count` items in order until one is refused, so that exactly
 * items[0..*done) go in, with equal keys in array order. A batch is not atomic,
 * and does not wait. done may be NULL, and so may items if count is 0.
 *
 * Returns PQ_OK if all went in, or else the refusal that stopped it: PQ_FULL,
 * PQ_CLOSED, PQ_ERANGE or PQ_ENOMEM, as for pq_insert.
 */
pq_status pq_insert_many(pq_queue *queue, const pq_item *items, size_t count,
                         size_t *done);

/*
 * Takes a batch of the smallest items.
 *
 * It acts as up to `count` calls of pq_delete_min, into items[0..*done). The
 * rest of the array may be overwritten. A batch is not atomic, and does not
 * wait. done may be NULL, and so may items if count is 0.
 *
 * Returns PQ_OK if it got an item or count is 0, or else PQ_EMPTY, PQ_CLOSED or
 * PQ_ENOMEM, as for pq_delete_min.
 */
pq_status pq_delete_many(pq_queue *queue, pq_item *items, size_t count,
                         size_t *done);

/*
 * Adds an item that can be cancelled or moved.
 *
 * It acts as pq_insert, and sets *ticket to a name for the item, for pq_cancel
 * and pq_change_key. The queue must have been made with PQ_OPT_TICKETS. *ticket
 * is written before any thread can get the item, so it may lie in the object
 * that the value points to.
 *
 * A ticket names its item until that is deleted or cancelled, and after that
 * names nothing, for ever. It needs no freeing. Any other number is safe to
 * pass as one. A ticket means nothing to another queue, where it may name some
 * other item. This call is new in version 1.1.
 *
 * Returns PQ_OK, or sets *ticket to 0 and returns:
 *   PQ_FULL     the queue holds all that it may
 *   PQ_CLOSED   the queue is closed
 *   PQ_ENOMEM   out of memory
 *   PQ_ENOTSUP  the queue was made without PQ_OPT_TICKETS
 */
pq_status pq_insert_ticket(pq_queue *queue, uint64_t key, uint64_t value,
                           pq_ticket *ticket);

/*
 * Takes out the item that a ticket names.
 *
 * It moves the item, with its present key, to *item, which may be NULL. That
 * frees the item's place. Of a cancel and a delete that race, exactly one gets
 * the item. It works on a closed queue, and never fails for lack of memory.
 * This call is new in version 1.1.
 *
 * Returns PQ_OK, or:
 *   PQ_EMPTY    the ticket names no item: it has been deleted or cancelled
 *   PQ_ENOTSUP  the queue was made without PQ_OPT_TICKETS
 */
pq_status pq_cancel(pq_queue *queue, pq_ticket ticket, pq_item *item);

/*
 * Gives a new key to the item that a ticket names.
 *
 * It moves the item in one atomic step, so the item is never absent and never
 * there twice. The item keeps its ticket, and ties as if just inserted, even if
 * the key is the same. An earlier deadline wakes a thread in pq_delete_due. It
 * works on a queue that is full or closed. What the caller wrote before the
 * call is visible to the thread that gets the item with its new key. This call
 * is new in version 1.1.
 *
 * Returns PQ_OK, or:
 *   PQ_EMPTY    the ticket names no item: it has been deleted or cancelled
 *   PQ_ENOMEM   out of memory; the item stays where it was
 *   PQ_ENOTSUP  the queue was made without PQ_OPT_TICKETS
 */
pq_status pq_change_key(pq_queue *queue, pq_ticket ticket, uint64_t key);

/*
 * Takes the smallest item in a range of keys.
 *
 * It moves to *item the smallest item whose key is from min_key to max_key,
 * both included. It does not wait.
 *
 * Returns PQ_OK, PQ_EMPTY if there is none, PQ_CLOSED if the whole queue is
 * closed and empty, PQ_ENOMEM, or PQ_ENOTSUP on a backend without PQ_KEYED.
 */
pq_status pq_delete_in_range(pq_queue *queue, uint64_t min_key,
                             uint64_t max_key, pq_item *item);

/*
 * Takes one item equal to a pair.
 *
 * If a delete races for that item, exactly one of the two gets it. pq_cancel
 * does the same by ticket, on the default backend too.
 *
 * Returns PQ_OK, PQ_EMPTY if there is none, PQ_CLOSED if the whole queue is
 * closed and empty, PQ_ENOMEM, or PQ_ENOTSUP on a backend without PQ_KEYED.
 */
pq_status pq_remove(pq_queue *queue, uint64_t key, uint64_t value);

/*
 * Replaces the value under a key, or inserts.
 *
 * It replaces the value of the oldest item with that key, or else acts as
 * pq_insert. A full queue can still replace; a closed one does neither.
 * old_value may be NULL.
 *
 * Returns PQ_REPLACED and sets *old_value, or PQ_OK if it inserted, or PQ_FULL,
 * PQ_CLOSED or PQ_ENOMEM as for pq_insert, or PQ_ENOTSUP on a backend without
 * PQ_UPSERT.
 */
pq_status pq_upsert(pq_queue *queue, uint64_t key, uint64_t value,
                    uint64_t *old_value);

/*
 * Makes a key from a signed number.
 *
 * Keys have the order of their numbers, and ~key reverses it, for largest
 * first.
 *
 * Returns the key, which pq_key_to_i64 turns back.
 */
uint64_t pq_key_from_i64(int64_t n);

/*
 * Turns a key back into a signed number.
 *
 * Every key stands for exactly one number.
 *
 * Returns the number that pq_key_from_i64 made this key from.
 */
int64_t pq_key_to_i64(uint64_t key);

/*
 * Makes a key from a double.
 *
 * Keys have the order of their numbers, and ~key reverses it, for largest
 * first. Both zeros get one key, and every NaN gets the largest.
 *
 * Returns the key, which pq_key_to_double turns back.
 */
uint64_t pq_key_from_double(double x);

/*
 * Turns a key back into a double.
 *
 * The number is exact, but -0 comes back as +0, and all NaNs as one.
 *
 * Returns the number that pq_key_from_double made this key from.
 */
double pq_key_to_double(uint64_t key);

/*
 * Lists the backends.
 *
 * Index 0 is the default. To use another, give its name to pq_create.
 *
 * Returns a record that the library owns, or NULL past the last.
 */
const pq_backend_info *pq_backend_at(size_t index);

/*
 * Describes the backend of a queue.
 *
 * The record is one of those that pq_backend_at lists, and outlives the queue.
 *
 * Returns a record that the library owns, or NULL for a NULL queue.
 */
const pq_backend_info *pq_backend_of(const pq_queue *queue);

/*
 * Describes a status.
 *
 * Any number is allowed, even one that is not a status.
 *
 * Returns a short English phrase in static storage; never NULL.
 */
const char *pq_strerror(pq_status status);

/*
 * Gives the version of the library in use.
 *
 * It may be later than the header's PQ_VERSION_MAJOR, PQ_VERSION_MINOR and
 * PQ_VERSION_PATCH.
 *
 * Returns "MAJOR.MINOR.PATCH", in static storage.
 */
const char *pq_version(void);

/*
 * Names the vector code in use.
 *
 * It is the best that the processor runs, and no higher than the one that the
 * environment variable PQLF_VECTOR names when the library is first used.
 *
 * Returns "avx512", "avx2", "neon" or "portable", in static storage.
 */
const char *pq_vector_path(void);

#ifdef __cplusplus
}
#endif

#endif
