/* Giving each far bucket its share of a frozen inbox: see inbox.h. */
#ifndef PQLF_QUICKHEAP_DELIVERY_H
#define PQLF_QUICKHEAP_DELIVERY_H

#include "bucket.h"
#include "quickheap.h"

/*
 * Returns PQ_OK once every share is in its bucket, RETRY if the inbox has left
 * the queue, or PQ_ENOMEM. The inbox's hazard must be HAZARD_INBOX, or
 * HAZARD_OLDER_INBOX if it is the older one.
 */
pq_status pqlf_deliver(struct quickheap *queue, struct thread *self,
                       struct bucket *inbox);

/* Splits the bucket that the last delivery found overfull, if there is one. */
void pqlf_split_overfull(struct quickheap *queue, struct thread *self);

#endif
