/* A stable sort of any number of items, for the few that need a full one. */
#ifndef PQLF_QUICKHEAP_MERGE_SORT_H
#define PQLF_QUICKHEAP_MERGE_SORT_H

#include "core/kernels.h"

bool pqlf_is_in_order(const pq_item *items, size_t count);

/* `spare` is work space for as many items. */
void pqlf_merge_sort(const struct kernels *kernels, pq_item *items,
                     size_t count, pq_item *spare);

#endif
