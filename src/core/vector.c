#include "core/vector.h"

#include <string.h>

#include "core/os.h"

const char *pqlf_vector_name(enum vector_path path)
{
    static const char *const names[] = {
        [VECTOR_PORTABLE] = "portable",
#ifdef __x86_64__
        [VECTOR_AVX2] = "avx2",
        [VECTOR_AVX512] = "avx512",
#elif defined(__aarch64__)
        [VECTOR_NEON] = "neon",
#endif
    };

    return names[path];
}

static enum vector_path best_supported(void)
{
#ifdef __x86_64__
    /* These tests include the system's support for the wider registers. */
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt") &&
        __builtin_cpu_supports("bmi2"))
        return __builtin_cpu_supports("avx512f") &&
                       __builtin_cpu_supports("avx512dq")
                   ? VECTOR_AVX512
                   : VECTOR_AVX2;
    return VECTOR_PORTABLE;
#elif defined(__aarch64__)
    return VECTOR_NEON; /* Linux's calling convention requires it. */
#else
    return VECTOR_PORTABLE;
#endif
}

static enum vector_path choose(void)
{
    const char *ceiling = pqlf_os_setting("PQLF_VECTOR");
    enum vector_path best = best_supported();

    for (enum vector_path path = VECTOR_PORTABLE; ceiling && path < best;
         path++)
        if (strcmp(ceiling, pqlf_vector_name(path)) == 0)
            return path;
    return best;
}

enum vector_path pqlf_vector_path(void)
{
    static atomic_word chosen; /* 1 + the path, or 0 */

    if (load_relaxed(&chosen) == 0)
        cas_seq_cst(&chosen, 0, 1 + (uint64_t)choose());
    return (enum vector_path)(load_relaxed(&chosen) - 1);
}
