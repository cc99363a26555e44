/*
 * Every atomic access in the library, with its ordering in its name.
 *
 * Relaxed, acquire and release accesses are libatomic_ops's. Its "full" updates
 * are only acquire-release, and it has no exchange, so the sequentially
 * consistent (seq_cst) ones are compiler builtins. No ordering here is a
 * free-standing fence: those are slower, and ThreadSanitizer cannot see them.
 */
#ifndef PQLF_CORE_ATOMIC_H
#define PQLF_CORE_ATOMIC_H

#include <string.h>

#include "core/compiler.h"

/*
 * The word of libatomic_ops is only as wide as a pointer, so on a 32-bit system
 * builtins stand in for it too.
 */
#if __SIZEOF_POINTER__ == 8 && !GENERIC
#include <atomic_ops.h>
#else
#include "core/atomic_builtins.h"
#endif

/*
 * A word that threads share. Once shared, only this header touches it. Left to
 * itself, i386 would align it to four bytes, and a load of it could then tear.
 */
typedef uint64_t atomic_word __attribute__((aligned(8)));

static inline uint64_t load_relaxed(const atomic_word *word)
{
    return AO_load(word);
}

static inline uint64_t load_acquire(const atomic_word *word)
{
    return AO_load_acquire(word);
}

static inline uint64_t load_seq_cst(const atomic_word *word)
{
    return __atomic_load_n(word, __ATOMIC_SEQ_CST);
}

static inline void store_relaxed(atomic_word *word, uint64_t value)
{
    AO_store(word, value);
}

static inline void store_release(atomic_word *word, uint64_t value)
{
    AO_store_release(word, value);
}

/* Returns what the word held, as do the fetch_ functions. */
static inline uint64_t exchange_seq_cst(atomic_word *word, uint64_t value)
{
    return __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST);
}

static inline uint64_t fetch_add_relaxed(atomic_word *word, uint64_t amount)
{
    return AO_fetch_and_add(word, amount);
}

static inline uint64_t fetch_add_seq_cst(atomic_word *word, uint64_t amount)
{
    return __atomic_fetch_add(word, amount, __ATOMIC_SEQ_CST);
}

static inline uint64_t fetch_or_seq_cst(atomic_word *word, uint64_t bits)
{
    return __atomic_fetch_or(word, bits, __ATOMIC_SEQ_CST);
}

static inline uint64_t fetch_and_seq_cst(atomic_word *word, uint64_t bits)
{
    return __atomic_fetch_and(word, bits, __ATOMIC_SEQ_CST);
}

/* Compare-and-swap. It never fails spuriously. */
static inline bool cas_seq_cst(atomic_word *word, uint64_t expected,
                               uint64_t desired)
{
    return __atomic_compare_exchange_n(word, &expected, desired, false,
                                       __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

/* Stops only the compiler. pqlf_os_fence_all makes a whole fence of it. */
static inline void compiler_fence(void)
{
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

/*
 * Asks for a line that the caller is about to write. On x86-64 that takes an
 * instruction which the first processors lack, so the caller says if it may.
 */
static inline void prefetch_to_write(bool is_modern, const void *address)
{
#ifdef __x86_64__
    if (likely(is_modern))
        __asm__ volatile("prefetchw (%0)" : : "r"(address));
#endif
    (void)is_modern;
    __builtin_prefetch(address, 1);
}

/* One step of a spin loop. */
static inline void cpu_relax(void)
{
#if GENERIC
    compiler_fence();
#elif defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb" ::: "memory");
#elif defined(__arm__) && __ARM_ARCH >= 7
    __asm__ volatile("yield" ::: "memory");
#elif defined(__powerpc64__)
    /* Lowers the hardware thread's priority, and restores it. */
    __asm__ volatile("or 1,1,1\n\tor 2,2,2" ::: "memory");
#elif defined(__riscv)
    /* `pause`, as assemblers that lack it take it. Older cores ignore it. */
    __asm__ volatile(".4byte 0x0100000f" ::: "memory");
#else
    compiler_fence();
#endif
}

#endif
