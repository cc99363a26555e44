/*
 * The inbox: one bucket that takes every far insert of a large queue.
 *
 *   buckets   [ near ] [ near ] | [ far ] [ far ] [ far ] ...
 *   older                       | [ frozen, and being delivered        ]
 *   inbox                       | [ keys above last_near, as they came ]
 *
 * An append to one of hundreds of buckets has to search, and misses the cache
 * twice. An append to the inbox does neither. A frozen inbox is delivered: each
 * far bucket gets its share as one run. There are two ways to move on:
 *
 *   rotate  A full inbox becomes the older one, and is delivered afterwards,
 *           while other threads fill the next.
 *   renew   Both are delivered first, so the next can begin at another bound.
 *           Refills do this before they reach the first far bucket.
 *
 * Any thread may deliver, and several may at once. Inboxes are numbered and are
 * delivered in that order. A bucket is stamped with that generation in the step
 * that adds its share, so it takes each share once. Until then the share counts
 * as the end of the bucket: a thread that replaces a far bucket beside a frozen
 * inbox reads both, and its pieces get the stamp.
 *
 * An insert that read an older front may still append to a bucket that is now
 * far. It began before any item now in an inbox went there, so it may go first,
 * and no delete can have missed it while that bucket was open.
 *
 * Four threads that append at one moment do better in separate buckets, so one
 * that sees such a crowd removes the inbox. The next split brings it back.
 * A queue with tickets has no inbox, since its sweeps merge buckets.
 */
#ifndef PQLF_QUICKHEAP_INBOX_H
#define PQLF_QUICKHEAP_INBOX_H

#include "divide.h"
#include "quickheap.h"

/* These two return RETRY or PQ_ENOMEM, and may move the root hazard on. */

pq_status pqlf_inbox_rotate(struct quickheap *queue, struct thread *self,
                            struct front *front);

/* Whether a queue that has nodes is to get a new inbox. */
enum renewal { RENEW_ALWAYS, RENEW_IF_USED, RENEW_NEVER };

/* The front need not have an inbox. */
pq_status pqlf_inbox_renew(struct quickheap *queue, struct thread *self,
                           struct front *front, enum renewal renewal);

/* For an insert that has split a bucket. Large queues get their inbox so. */
void pqlf_inbox_note_split(struct quickheap *queue, struct thread *self);

/* Takes the next long step that a rotation has left, if there is one. */
void pqlf_inbox_do_chore(struct quickheap *queue, struct thread *self);

/*
 * For a reading of a frozen bucket of that front, whose range ends at `last`.
 * Adds what frozen inboxes have yet to deliver to it. Fails if the front has
 * been replaced.
 */
bool pqlf_inbox_add_shares(struct quickheap *queue, struct thread *self,
                           const struct front *front, struct reading *reading,
                           uint64_t last);

#endif
