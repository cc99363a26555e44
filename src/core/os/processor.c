/* What the processor must have beyond its architecture's first version. */
#include "core/os.h"
#include "core/pair.h"

#if defined(__x86_64__) && HAS_PAIR_CAS

#include <cpuid.h>

static bool has_cmpxchg16b(void)
{
    unsigned eax, ebx, ecx, edx;

    return __get_cpuid(1, &eax, &ebx, &ecx, &edx) && (ecx & bit_CMPXCHG16B);
}

bool pqlf_os_has_pair_cas(void)
{
    /* In a virtual machine, cpuid takes microseconds. */
    static atomic_word found;

    if (unlikely(!load_relaxed(&found)))
        store_relaxed(&found, has_cmpxchg16b());
    return load_relaxed(&found);
}

#else

/* Either the build does without it, or the compiler's target always has it. */
bool pqlf_os_has_pair_cas(void)
{
    return true;
}

#endif
