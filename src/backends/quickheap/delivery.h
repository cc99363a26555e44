/*
 * Giving each far bucket its share of a frozen inbox: see inbox.h.
 *
 * To keep calls short, one may deliver just the first half. That ends with the
 * bucket of the inbox's middle key, which every thread finds alike. The rest is
 * the keys above the middle one: the bucket that has a part of those is
 * stamped.
 */
#ifndef PQLF_QUICKHEAP_DELIVERY_H
#define PQLF_QUICKHEAP_DELIVERY_H

#include "bucket.h"
#include "quickheap.h"

enum extent { FIRST_HALF, ALL_THE_REST };

/*
 * Returns PQ_OK once each such share is in its bucket, RETRY if the inbox has
 * left the queue, or PQ_ENOMEM. The inbox's hazard must be HAZARD_INBOX, or
 * HAZARD_OLDER_INBOX if it is the older one.
 */
pq_status pqlf_deliver(struct quickheap *queue, struct thread *self,
                       struct bucket *inbox, enum extent extent);

/* Splits the bucket that the last delivery found overfull, or returns false. */
bool pqlf_split_overfull(struct quickheap *queue, struct thread *self);

#endif
