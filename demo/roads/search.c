#include "roads/search.h"

#include "roads/pages.h"

#include <stdlib.h>

bool search_init(struct search *search, const struct graph *graph,
                 uint32_t source)
{
    *search = (struct search){
        .graph = graph,
        .source = source,
        .distance = pages_allocate(graph->node_count * sizeof(uint64_t)),
        .credits = 1, /* the source's */
    };
    if (!search->distance)
        return false;
    for (uint32_t node = 0; node < graph->node_count; node++)
        search->distance[node] = node == source ? 0 : UNREACHED;
    return true;
}

void search_free(struct search *search)
{
    free(search->distance);
    search->distance = NULL;
}

uint64_t search_wasted_deletes(const struct search *search)
{
    uint64_t reached = 0;

    for (uint32_t node = 0; node < search->graph->node_count; node++)
        reached += search->distance[node] != UNREACHED;
    return search->deletes - reached;
}
