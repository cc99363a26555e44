#include "roads/graph.h"

#include "roads/pages.h"

#include <stdlib.h>

bool arc_list_add(struct arc_list *list, struct arc arc)
{
    if (list->count == list->room) {
        size_t room = list->room ? 2 * list->room : 1024;
        struct arc *arcs = realloc(list->arcs, room * sizeof *arcs);

        if (!arcs)
            return false;
        list->arcs = arcs;
        list->room = room;
    }
    list->arcs[list->count++] = arc;
    return true;
}

void arc_list_free(struct arc_list *list)
{
    free(list->arcs);
    *list = (struct arc_list){0};
}

static struct junction junction_of(const struct graph *graph, uint32_t node)
{
    const struct junction irregular = {{{node, IRREGULAR}}};
    const struct arc *arcs = &graph->arcs[graph->first_arc[node]];
    size_t count = graph->first_arc[node + 1] - graph->first_arc[node];
    struct junction junction = irregular;

    if (count > JUNCTION_EXITS)
        return irregular;
    for (size_t i = 0; i < JUNCTION_EXITS; i++) {
        if (i >= count)
            junction.exits[i] = (struct way){node, 0};
        else if (arcs[i].weight < IRREGULAR)
            junction.exits[i] =
                (struct way){arcs[i].to, (uint32_t)arcs[i].weight};
        else
            return irregular;
    }
    return junction;
}

/* Junctions only save time, so a graph goes without if they cost too much. */
static void add_junctions(struct graph *graph)
{
    if (graph->arc_count < graph->node_count)
        return;
    graph->junctions =
        pages_allocate(graph->node_count * sizeof *graph->junctions);
    for (uint32_t node = 0; graph->junctions && node < graph->node_count;
         node++)
        graph->junctions[node] = junction_of(graph, node);
}

bool graph_build(struct graph *graph, uint32_t node_count,
                 const struct arc_list *list)
{
    /* The spare arc keeps an empty list from asking for zero bytes. */
    *graph = (struct graph){
        .node_count = node_count,
        .arc_count = list->count,
        .first_arc = calloc((size_t)node_count + 1, sizeof(size_t)),
        .arcs = calloc(list->count + 1, sizeof(struct arc)),
    };
    if (!graph->first_arc || !graph->arcs) {
        graph_free(graph);
        return false;
    }

    /* A counting sort: find where each node's arcs end, then fill backwards. */
    for (size_t i = 0; i < list->count; i++)
        graph->first_arc[list->arcs[i].from]++;
    for (size_t node = 0; node < node_count; node++)
        graph->first_arc[node + 1] += graph->first_arc[node];
    for (size_t i = list->count; i-- > 0;)
        graph->arcs[--graph->first_arc[list->arcs[i].from]] = list->arcs[i];
    add_junctions(graph);
    return true;
}

void graph_free(struct graph *graph)
{
    free(graph->first_arc);
    free(graph->arcs);
    free(graph->junctions);
    *graph = (struct graph){0};
}
