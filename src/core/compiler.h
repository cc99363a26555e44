/* Short names for what gcc and clang offer beyond C11. */
#ifndef PQLF_CORE_COMPILER_H
#define PQLF_CORE_COMPILER_H

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "testing/hooks.h"

/* What keeps apart the words that different threads write. */
#if defined(PQLF_CACHE_LINE)
#define CACHE_LINE PQLF_CACHE_LINE
#elif defined(__s390x__)
#define CACHE_LINE 256
#elif defined(__powerpc64__)
#define CACHE_LINE 128
#else
#define CACHE_LINE 64
#endif

/* Blocks of items are too many to pad, and are laid out for this everywhere. */
#define SHORTEST_LINE 64

/* Makes a whole line of members that fill the shortest. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member. */
#define REST_OF_LINE(name) __extension__ char name[CACHE_LINE - SHORTEST_LINE]

/* PQLF_GENERIC forces the code of a processor that has none of its own. */
#ifdef PQLF_GENERIC
#define GENERIC 1
#else
#define GENERIC 0
#endif

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

/* Asks for a conditional move in place of a branch. */
#define unpredictable(condition)                                               \
    __builtin_expect_with_probability(!!(condition), 1, 0.5)

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* Lets code in another file reach a variable without the offset table. */
#define INTERNAL __attribute__((visibility("hidden")))

#ifdef __has_feature
#define HAS_FEATURE(name) __has_feature(name)
#else
#define HAS_FEATURE(name) 0
#endif

#if defined(__SANITIZE_ADDRESS__) || HAS_FEATURE(address_sanitizer)
#define UNDER_ADDRESS_SANITIZER 1
#else
#define UNDER_ADDRESS_SANITIZER 0
#endif

#if defined(__SANITIZE_THREAD__) || HAS_FEATURE(thread_sanitizer)
#define UNDER_THREAD_SANITIZER 1
#else
#define UNDER_THREAD_SANITIZER 0
#endif

#define container_of(pointer, type, member)                                    \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* Words have 64 bits, whatever a pointer has. */
static inline void *as_pointer(uint64_t word)
{
    return (void *)(uintptr_t)word;
}

/* The same word, but the optimiser does not know it. */
static inline uint64_t opaque(uint64_t word)
{
    __asm__("" : "+r"(word));
    return word;
}

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t clamp_to_size(uint64_t count)
{
    return count < SIZE_MAX ? (size_t)count : SIZE_MAX;
}

/* For keys, times and counts, which a size_t may be too narrow for. */
static inline uint64_t min_word(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_word(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

#endif
