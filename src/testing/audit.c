/*
 * Linked into test builds only. All is relaxed, so that it orders nothing that
 * the library itself has left unordered.
 */
#include "testing/hooks.h"

#include "core/atomic.h"
#include "testing/testing.h"

static atomic_word total_bytes;
static atomic_word allocations; /* since the request */
static atomic_word first_failure;
static atomic_word failure_count;
static atomic_word failures;

bool pqlf_audit_permits(void)
{
    uint64_t count = load_relaxed(&failure_count);

    if (count == 0)
        return true;

    uint64_t index = fetch_add_relaxed(&allocations, 1);
    uint64_t first = load_relaxed(&first_failure);

    if (index < first || index - first >= count)
        return true;
    fetch_add_relaxed(&failures, 1);
    return false;
}

void pqlf_audit_count(ptrdiff_t bytes)
{
    fetch_add_relaxed(&total_bytes, (uint64_t)bytes);
}

size_t pqlf_audit_total(void)
{
    return (size_t)load_relaxed(&total_bytes);
}

void pqlf_fail_allocations(uint64_t skip, uint64_t count)
{
    store_relaxed(&allocations, 0);
    store_relaxed(&failures, 0);
    store_relaxed(&first_failure, skip);
    store_relaxed(&failure_count, count);
}

uint64_t pqlf_failed_allocations(void)
{
    return load_relaxed(&failures);
}
