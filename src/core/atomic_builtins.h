/* What atomic.h takes from libatomic_ops, for words wider than a pointer. */
#ifndef PQLF_CORE_ATOMIC_BUILTINS_H
#define PQLF_CORE_ATOMIC_BUILTINS_H

/* Without it the builtins would call libatomic, which may take a lock. */
#ifndef __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8
#error "pq-lf needs a processor with an 8-byte compare-and-swap"
#endif

#define AO_load(word) __atomic_load_n(word, __ATOMIC_RELAXED)
#define AO_load_acquire(word) __atomic_load_n(word, __ATOMIC_ACQUIRE)
#define AO_store(word, value) __atomic_store_n(word, value, __ATOMIC_RELAXED)
#define AO_store_release(word, value)                                          \
    __atomic_store_n(word, value, __ATOMIC_RELEASE)
#define AO_fetch_and_add(word, amount)                                         \
    __atomic_fetch_add(word, amount, __ATOMIC_RELAXED)

#endif
