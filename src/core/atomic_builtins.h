/* What atomic.h takes from libatomic_ops, for words wider than a pointer. */
#ifndef PQLF_CORE_ATOMIC_BUILTINS_H
#define PQLF_CORE_ATOMIC_BUILTINS_H

/* Without it the builtins would call libatomic, which may take a lock. */
#ifndef __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8
#error "pq-lf needs a processor with an 8-byte compare-and-swap"
#endif

/* On i386 a misaligned word works as a rule, and tears only across lines. */
#define ALIGNED(word)                                                          \
    (TESTING && (uintptr_t)(word) % 8 ? __builtin_trap() : (void)0, word)

#define AO_load(word) __atomic_load_n(ALIGNED(word), __ATOMIC_RELAXED)
#define AO_load_acquire(word) __atomic_load_n(ALIGNED(word), __ATOMIC_ACQUIRE)
#define AO_store(word, value)                                                  \
    __atomic_store_n(ALIGNED(word), value, __ATOMIC_RELAXED)
#define AO_store_release(word, value)                                          \
    __atomic_store_n(ALIGNED(word), value, __ATOMIC_RELEASE)
#define AO_fetch_and_add(word, amount)                                         \
    __atomic_fetch_add(ALIGNED(word), amount, __ATOMIC_RELAXED)

#endif
