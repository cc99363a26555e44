/*
 * The directory: every bucket, in order of bound, in an immutable B-tree whose
 * left edge is unrolled into the front as one array, the spine.
 *
 *   spine   [ bucket bucket ... | node node ... | node ... ]
 *   height    0                   1               2
 *
 * Refills and spills work at the left end, where they change the spine alone.
 * Opening a node there needs no memory, which lets a full process drain. A
 * split or a merge elsewhere copies one path.
 */
#ifndef PQLF_QUICKHEAP_DIRECTORY_H
#define PQLF_QUICKHEAP_DIRECTORY_H

#include "core/memory/hazard.h"
#include "entry.h"
#include "search.h"

/* A published spine has at most FANOUT entries of each height. */
#define PUBLISHED_ENTRIES ((size_t)LEVELS * FANOUT)
#define DRAFT_ENTRIES (PUBLISHED_ENTRIES + MAX_PIECES)

/* Entries in parallel arrays that something else owns. */
struct row {
    const uint64_t *bounds;
    const uint64_t *links;
    size_t count;
};

struct node {
    struct retired_node retired;
    size_t count;
    alignas(SHORTEST_LINE) uint64_t bounds[FANOUT];
    uint64_t links[FANOUT];
};

#define ROW_OF(owner)                                                          \
    ((struct row){(owner)->bounds, (owner)->links, (owner)->count})

static inline struct entry row_entry(struct row row, size_t index)
{
    return (struct entry){row.bounds[index], row.links[index]};
}

static inline bool spine_has_nodes(struct row spine)
{
    return spine.count != 0 && link_height(spine.links[spine.count - 1]) != 0;
}

static inline bool spine_is_large(struct row spine)
{
    return spine.count >= LARGE_FROM_NODES &&
           (link_height(spine.links[spine.count - LARGE_FROM_NODES]) != 0 ||
            link_height(spine.links[spine.count - 1]) > 1);
}

/* Frees every node and bucket of a directory that no call can be reading. */
void pqlf_directory_destroy(struct row spine, struct pool_cache *cache);

/* These change the spine of a draft; see draft.h for their results. */
struct draft;

/* Puts the pieces in place of `removed` entries. */
void pqlf_directory_splice(struct draft *draft, size_t index, size_t removed,
                           const struct pieces *pieces);

/* Opens nodes until the first entry is a bucket. There must be an entry. */
bool pqlf_directory_open(struct draft *draft);

/* Packs entries into nodes until no height has more than FANOUT. */
bool pqlf_directory_pack(struct draft *draft);

/* Where a bucket is among those of its bound. A key leads to the last. */
enum position { ANYWHERE, LAST_OF_ITS_BOUND, NEAR_THE_START };

/*
 * Puts the pieces in place of the old buckets, if those are still neighbours in
 * one node or in the spine. There is at most one piece fewer than old buckets.
 */
bool pqlf_directory_replace(struct draft *draft, const struct pieces *old,
                            const struct pieces *pieces,
                            enum position position);

#endif
