/* Which vector instructions to use. */
#ifndef PQLF_CORE_VECTOR_H
#define PQLF_CORE_VECTOR_H

/* This architecture's paths, from the lowest. */
enum vector_path {
    VECTOR_PORTABLE,
#ifdef __x86_64__
    VECTOR_AVX2,
    VECTOR_AVX512,
#elif defined(__aarch64__)
    VECTOR_NEON,
#endif
};

/* The best path that the processor runs and PQLF_VECTOR allows. Constant. */
enum vector_path pqlf_vector_path(void);

const char *pqlf_vector_name(enum vector_path path);

#endif
