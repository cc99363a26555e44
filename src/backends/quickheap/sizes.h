/* The sizes of the quickheap's parts, counted in items unless they say. */
#ifndef PQLF_QUICKHEAP_SIZES_H
#define PQLF_QUICKHEAP_SIZES_H

#include "core/kernels.h"

/* The most that one refill sorts. */
#define RUN_ITEMS TUNED(224, 2)

/* In a small queue it sorts one item in RUN_SHARE, or SHORT_RUN if more. */
#define RUN_SHARE 2
#define SHORT_RUN TUNED(48, 2)

/* The most that a front holds, and the most of those on its list. */
#define FRONT_ITEMS TUNED(240, 8)
#define LIST_ITEMS TUNED(9, 3)
#define CELL_BITS 6

/* The most cells that a front has. A thread reserves a share of them. */
#define FRONT_CELLS TUNED(1 << CELL_BITS, 8)
#define CELL_SHARES 8
#define SMALLEST_CELL_SHARE 2

/* A front gets this many cells at least, and more as the queue grows. */
#define FEWEST_CELLS TUNED(6, 2)
#define ITEMS_FOR_A_CELL 4
#define CELLS_FOR_AN_ENTRY 12

/* In bytes, fronts have each of the pool's sizes up to the second, or the
 * third. */
#define SMALLEST_FRONT 256
#define LARGEST_GRADED_FRONT TUNED(4096, 512)
#define LARGEST_FRONT TUNED(8192, 2048)
#define FRONT_SIZES TUNED(10, 4)

/* A delete that finds the queue empty replaces a front larger than this. */
#define LARGEST_EMPTY_FRONT TUNED(512, SMALLEST_FRONT)

/*
 * A run longer than SPILL_ABOVE keeps SPILL_KEEP and spills the rest. Any
 * sooner, and a queue could take over twice the memory of a heap of 128 items.
 */
#define SPILL_ABOVE TUNED(128, 3)
#define SPILL_KEEP TUNED(32, 2)

/* A run this long gets a bucket behind it. A smaller queue is just a front. */
#define TAIL_BUCKET_FROM TUNED(65, 2)

/*
 * Larger buckets miss the caches less, but dividing one takes longer. So most
 * are split when short, and only deliveries and tickets fill them further.
 */
#define CHUNK_ITEMS TUNED(64, 4)
#define BUCKET_CHUNKS TUNED(192, 2)
#define BUCKET_ITEMS ((size_t)BUCKET_CHUNKS * CHUNK_ITEMS)
#define SHORT_BUCKET_ITEMS ((size_t)TUNED(96, 2) * CHUNK_ITEMS)

/* A queue with tickets is large from this many nodes on: some 65 buckets. */
#define LARGE_FROM_NODES 3

/* The inbox of a queue that has nodes, and the items that a new one leaves
 * ahead of it. */
#define INBOX_ITEMS ((size_t)TUNED(64, 1) * CHUNK_ITEMS)
#define NEAR_ITEMS TUNED(4 * INBOX_ITEMS, 1)

/* A delivery splits a bucket of this size, while it still fits a small pile. */
#define FAR_BUCKET_ITEMS TUNED(5888, 7)

/* A bucket, its shares of both inboxes, and one item more. */
#define LARGEST_PILE (BUCKET_ITEMS + 2 * INBOX_ITEMS + 1)

/* A first bucket of more than this is cut into runs before a refill. */
#define SLICE_ABOVE TUNED(768, 6)
#define MAX_BINS TUNED(2048, 8)

/* The most that a pile holds with no more memory than a thread always has. */
#define SMALL_PILE_ITEMS TUNED(SHORT_BUCKET_ITEMS + 1, 6)

/* A bucket's header names one chunk, a short table and then a long one. */
#define TIERS TUNED(3, 2)
#define MIDDLE_CHUNKS TUNED(16, 1)

/* A spill takes in the first bucket if that is no larger than this. */
#define SMALL_BUCKET_ITEMS ((size_t)TUNED(3, 1) * CHUNK_ITEMS)

/* A full bucket becomes this many. */
#define SPLIT_WAYS TUNED(4, 2)

/* For slices. Partitions make fewer, each a quarter of what was left or more.
 */
#define MAX_PIECES TUNED(48, 8)

/* Entries in a directory node, and on each level of the spine. */
#define FANOUT TUNED(32, 4)

/* Nodes are half full at least, so these levels hold 2^33 buckets. */
#define LEVELS TUNED(8, 22)

#endif
