#include "core/kernels.h"
#include "core/vector.h"

const struct kernels *pqlf_kernels(void)
{
#ifdef __x86_64__
    if (pqlf_vector_path() == VECTOR_AVX512)
        return &pqlf_kernels_avx512;
    if (pqlf_vector_path() == VECTOR_AVX2)
        return &pqlf_kernels_avx2;
#elif defined(__aarch64__)
    if (pqlf_vector_path() == VECTOR_NEON)
        return &pqlf_kernels_neon;
#endif
    return &pqlf_kernels_portable;
}
