/* Weaker forms of the updates in core/atomic.h, for planted bugs to use. */
#ifndef PLANTED_WEAKER_H
#define PLANTED_WEAKER_H

#define exchange_relaxed(word, value)                                          \
    __atomic_exchange_n(word, value, __ATOMIC_RELAXED)
#define exchange_acq_rel(word, value)                                          \
    __atomic_exchange_n(word, value, __ATOMIC_ACQ_REL)

#define fetch_add_acq_rel(word, amount)                                        \
    __atomic_fetch_add(word, amount, __ATOMIC_ACQ_REL)

#define fetch_or_relaxed(word, bits)                                           \
    __atomic_fetch_or(word, bits, __ATOMIC_RELAXED)
#define fetch_or_acq_rel(word, bits)                                           \
    __atomic_fetch_or(word, bits, __ATOMIC_ACQ_REL)

#define fetch_and_relaxed(word, bits)                                          \
    __atomic_fetch_and(word, bits, __ATOMIC_RELAXED)

#define cas_relaxed(word, expected, desired)                                   \
    __atomic_compare_exchange_n(word, &(uint64_t){expected}, desired, false,   \
                                __ATOMIC_RELAXED, __ATOMIC_RELAXED)
#define cas_acq_rel(word, expected, desired)                                   \
    __atomic_compare_exchange_n(word, &(uint64_t){expected}, desired, false,   \
                                __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)

#endif
