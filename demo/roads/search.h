/*
 * Parallel shortest paths over one shared priority queue.
 *
 * An item is (distance, node). Each thread takes the smallest, and inserts
 * every neighbour whose distance it manages to lower. A node can be taken
 * before its distance is final; it is then inserted again, so the answer is
 * right in any order, and a worse order only wastes deletes.
 *
 * A thread takes a handful of items, one call each, before it visits any. Their
 * cache misses then overlap, and all their arcs are compared with no branch.
 * That needs nodes that fit a junction. Any other node is visited alone, when
 * it is the smallest, since visiting it too early could waste unbounded work.
 *
 * An empty queue does not mean the end, since a thread that holds an item may
 * insert more. The search counts credits instead. Every item, queued or in a
 * thread's hands, has one. A thread keeps the credit of an item that it has
 * finished for its next insert, draws a batch when it has none, and returns
 * its spare ones when it finds the queue empty. So the count reaches zero
 * exactly at the end, whatever the queue promises about emptiness, and a busy
 * thread rarely writes it.
 *
 * The loop is inline, and valid C and C++, so that each queue gets a copy with
 * its own calls compiled in.
 */
#ifndef ROADS_SEARCH_H
#define ROADS_SEARCH_H

#include "roads/graph.h"

#include <pqlf.h>
#include <sched.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The distance of a node with no path, or with none shorter than this. */
#define UNREACHED UINT64_MAX

/* The exits of a handful must not outnumber the bits of a word. */
enum { CREDIT_BATCH = 64, HANDFUL = 8 };

struct search {
    const struct graph *graph;
    uint32_t source;
    uint64_t *distance; /* atomic: by node; only ever falls */
    uint64_t credits;   /* atomic */
    uint64_t deletes;   /* atomic: added by each thread as it leaves */
    bool started;       /* atomic: some thread has claimed the source */
    pq_status error;    /* atomic: a queue's refusal, which stops all threads */
};

/* It returns PQ_REPLACED if it moved an item of that node, and added none. */
typedef pq_status search_insert(void *queue, uint64_t key, uint64_t value);
typedef pq_status search_delete(void *queue, pq_item *item);

/* Returns false when memory runs out. */
bool search_init(struct search *search, const struct graph *graph,
                 uint32_t source);
void search_free(struct search *search);

/* Of a finished search: deletes beyond the one that each reached node needs. */
uint64_t search_wasted_deletes(const struct search *search);

/* A path too long for 64 bits is as good as none. */
static inline uint64_t path_length(uint64_t distance, uint64_t weight)
{
    return weight < UNREACHED - distance ? distance + weight : UNREACHED;
}

/* One thread's own state. Its copies of pointers spare it a shared line. */
struct searcher {
    struct search *search;
    const struct junction *junctions;
    uint64_t *distance;
    void *queue;
    uint64_t spare; /* credits */
    uint64_t deletes;
};

/*
 * The queue's calls are passed as arguments all the way down, and not kept in
 * the searcher, so that they are constants wherever this is inlined.
 */
#define SEARCH_INLINE __attribute__((always_inline)) static inline

SEARCH_INLINE uint64_t search_distance(const struct searcher *self, size_t node)
{
    return __atomic_load_n(&self->distance[node], __ATOMIC_RELAXED);
}

/* Inserts an item, and pays for it with a spare credit. */
SEARCH_INLINE pq_status search_enqueue(struct searcher *self, uint64_t distance,
                                       size_t node, search_insert *insert)
{
    pq_status status = PQ_OK;

    if (self->spare == 0) {
        __atomic_fetch_add(&self->search->credits, CREDIT_BATCH,
                           __ATOMIC_RELAXED);
        self->spare = CREDIT_BATCH;
    }
    status = insert(self->queue, distance, node);
    self->spare -= status == PQ_OK;
    return status == PQ_REPLACED ? PQ_OK : status;
}

/* Queues a node if this distance is its best so far. */
SEARCH_INLINE pq_status search_offer(struct searcher *self, uint64_t distance,
                                     uint32_t node, search_insert *insert)
{
    uint64_t seen = search_distance(self, node);

    /* Relaxed is enough: the queue orders this before the item's delete. */
    do {
        if (distance >= seen)
            return PQ_OK;
    } while (!__atomic_compare_exchange_n(&self->distance[node], &seen,
                                          distance, true, __ATOMIC_RELAXED,
                                          __ATOMIC_RELAXED));
    /* The junction comes from memory while the node waits in the queue. */
    if (self->junctions)
        __builtin_prefetch(&self->junctions[node]);
    return search_enqueue(self, distance, node, insert);
}

/* Visits a node of any kind. */
SEARCH_INLINE pq_status search_visit(struct searcher *self, pq_item item,
                                     search_insert *insert)
{
    const struct graph *graph = self->search->graph;
    size_t end = graph->first_arc[item.value + 1];
    pq_status status = PQ_OK;

    if (item.key > search_distance(self, item.value))
        return PQ_OK;
    for (size_t arc = graph->first_arc[item.value];
         arc < end && status == PQ_OK; arc++)
        status =
            search_offer(self, path_length(item.key, graph->arcs[arc].weight),
                         graph->arcs[arc].to, insert);
    return status;
}

/* Whether an item's node has a junction, and no path through it can overflow.
 */
SEARCH_INLINE bool search_is_regular(const struct searcher *self, pq_item item)
{
    return self->junctions &&
           self->junctions[item.value].exits[0].weight != IRREGULAR &&
           item.key < UNREACHED - IRREGULAR;
}

/* Visits regular items. An outdated one only wastes work: its paths are real.
 */
SEARCH_INLINE pq_status search_visit_handful(struct searcher *self,
                                             const pq_item *items, size_t count,
                                             search_insert *insert)
{
    uint64_t shorter = 0; /* a bit for each exit that is worth an offer */
    pq_status status = PQ_OK;

    for (size_t i = 0; i < count; i++) {
        const struct way *exits = self->junctions[items[i].value].exits;
        uint64_t bits = 0;

        for (unsigned j = 0; j < JUNCTION_EXITS; j++)
            bits |= (uint64_t)(items[i].key + exits[j].weight <
                               search_distance(self, exits[j].to))
                    << j;
        shorter |= bits << (i * JUNCTION_EXITS);
    }
    for (; shorter != 0 && status == PQ_OK; shorter &= shorter - 1) {
        unsigned bit = (unsigned)__builtin_ctzll(shorter);
        pq_item item = items[bit / JUNCTION_EXITS];
        struct way way =
            self->junctions[item.value].exits[bit % JUNCTION_EXITS];

        status = search_offer(self, item.key + way.weight, way.to, insert);
    }
    return status;
}

/* Takes some items and deals with them. PQ_EMPTY means that there were none. */
SEARCH_INLINE pq_status search_step(struct searcher *self,
                                    search_insert *insert,
                                    search_delete *delete_min)
{
    pq_item items[HANDFUL];
    size_t count = 0;
    size_t taken = 0;
    pq_status status = PQ_OK;

    while (count < HANDFUL &&
           (status = delete_min(self->queue, &items[count])) == PQ_OK) {
        pq_item item = items[count];

        taken++;
        if (!search_is_regular(self, item)) {
            /* Unless it came first, it goes back to wait for its turn. */
            status = count == 0
                         ? search_visit(self, item, insert)
                         : search_enqueue(self, item.key, item.value, insert);
            break;
        }
        count++;
    }
    if (count > 0 && (status == PQ_OK || status == PQ_EMPTY))
        status = search_visit_handful(self, items, count, insert);
    self->spare += taken;
    self->deletes += taken;
    return status;
}

/* Returns an idle thread's credits, and tells whether it may leave. */
SEARCH_INLINE bool search_is_over(struct searcher *self)
{
    struct search *search = self->search;

    if (self->spare > 0)
        __atomic_fetch_sub(&search->credits, self->spare, __ATOMIC_RELAXED);
    self->spare = 0;
    return __atomic_load_n(&search->credits, __ATOMIC_RELAXED) == 0 ||
           __atomic_load_n(&search->error, __ATOMIC_RELAXED) != PQ_OK;
}

/* One thread's part. Any number of threads run it, on one empty queue. */
SEARCH_INLINE void search_work(struct search *search, void *queue,
                               search_insert *insert, search_delete *delete_min)
{
    struct searcher self = {
        search, search->graph->junctions, search->distance, queue, 0, 0};
    pq_status status = PQ_OK;

    if (!__atomic_exchange_n(&search->started, true, __ATOMIC_RELAXED))
        status = insert(queue, 0, search->source);
    while (status == PQ_OK) {
        status = search_step(&self, insert, delete_min);
        if (status == PQ_EMPTY && !search_is_over(&self)) {
            sched_yield();
            status = PQ_OK;
        }
    }
    if (status != PQ_EMPTY)
        __atomic_store_n(&search->error, status, __ATOMIC_RELAXED);
    __atomic_fetch_add(&search->deletes, self.deletes, __ATOMIC_RELAXED);
}

#ifdef __cplusplus
}
#endif

#endif
