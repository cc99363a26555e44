/* The inner loops of a lazy sort, in one version for each vector path. */
#ifndef PQLF_CORE_KERNELS_H
#define PQLF_CORE_KERNELS_H

#include "core/compiler.h"
#include "core/export.h"

/* Arrays given to partition need room for this many items past their end. */
#define PARTITION_SLACK 8

/* The most items that one sort takes. */
#define SORT_ITEMS TUNED(256, 2)

struct kernels {
    /*
     * Keeps the items with keys below the pivot and returns their number; moves
     * the others to `high`. Both sides keep their order.
     */
    size_t (*partition)(pq_item *items, size_t count, uint64_t pivot,
                        pq_item *high);

    /* A stable sort of at most SORT_ITEMS items. */
    void (*sort)(pq_item *sorted, const pq_item *items, size_t count);

    /* The longest run that is quicker to sort than to partition again. */
    size_t longest_run;
};

extern INTERNAL const struct kernels pqlf_kernels_portable;
#ifdef __x86_64__
extern INTERNAL const struct kernels pqlf_kernels_avx2;
extern INTERNAL const struct kernels pqlf_kernels_avx512;
#elif defined(__aarch64__)
extern INTERNAL const struct kernels pqlf_kernels_neon;
#endif

/* Those of pqlf_vector_path(). */
const struct kernels *pqlf_kernels(void);

#endif
