/* The kernels that more than one path uses. */
#ifndef PQLF_CORE_KERNELS_SHARED_H
#define PQLF_CORE_KERNELS_SHARED_H

#include "core/kernels.h"

size_t pqlf_partition_portable(pq_item *items, size_t count, uint64_t pivot,
                               pq_item *high);

void pqlf_sort_avx2(pq_item *sorted, const pq_item *items, size_t count);

#endif
