/* A directed graph with weighted arcs. Its nodes count from 0. */
#ifndef ROADS_GRAPH_H
#define ROADS_GRAPH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct arc {
    uint32_t from;
    uint32_t to;
    uint64_t weight;
};

struct way {
    uint32_t to;
    uint32_t weight;
};

enum { JUNCTION_EXITS = 4 };

/* As the weight of a junction's first exit: the node's arcs do not fit. */
#define IRREGULAR UINT32_MAX

/*
 * A copy of one node's arcs in half a cache line. Nearly every node of a road
 * network fits. A spare exit is a loop of weight 0, which shortens no path.
 */
struct junction {
    struct way exits[JUNCTION_EXITS];
};

struct graph {
    uint32_t node_count;
    size_t arc_count;
    size_t *first_arc; /* node n has arcs first_arc[n] up to first_arc[n + 1] */
    struct arc *arcs;
    struct junction *junctions; /* by node; NULL if they are not worth having */
};

/* Arcs in any order, on their way into a graph. Starts as all zeros. */
struct arc_list {
    struct arc *arcs;
    size_t count;
    size_t room;
};

/* These two return false when memory runs out. */
bool arc_list_add(struct arc_list *list, struct arc arc);
bool graph_build(struct graph *graph, uint32_t node_count,
                 const struct arc_list *list);

void arc_list_free(struct arc_list *list);
void graph_free(struct graph *graph);

#ifdef __cplusplus
}
#endif

#endif
