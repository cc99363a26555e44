/* The vector paths that this processor can run. */
#ifndef TEST_PROCESSOR_H
#define TEST_PROCESSOR_H

#include <stdbool.h>
#include <string.h>

/* Asks the processor, not the library, whose mistake would skip the test. */
static inline bool processor_runs(const char *path)
{
#ifdef __x86_64__
    bool avx2 =
        __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (strcmp(path, "avx2") == 0)
        return avx2;
    if (strcmp(path, "avx512") == 0)
        return avx2 && __builtin_cpu_supports("avx512f") &&
               __builtin_cpu_supports("avx512dq");
#elif defined(__aarch64__)
    if (strcmp(path, "neon") == 0)
        return true;
#endif
    return strcmp(path, "portable") == 0;
}

#endif
