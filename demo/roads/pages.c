#include "roads/pages.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { CACHE_LINE = 128, HUGE_PAGE = 2 << 20 };

void *pages_allocate(size_t bytes)
{
    size_t unit = bytes < HUGE_PAGE / 2 ? CACHE_LINE : HUGE_PAGE;
    size_t rounded = (bytes + unit - 1) / unit * unit;
    void *block = aligned_alloc(unit, rounded);

    /* Small pages serve too, so a refusal does not matter. */
    if (block && unit == HUGE_PAGE)
        madvise(block, rounded, MADV_HUGEPAGE);
    return block;
}
