/* Two adjacent words that change as one, where the processor can do that. */
#ifndef PQLF_CORE_PAIR_H
#define PQLF_CORE_PAIR_H

#include "core/atomic.h"

/* Every AArch64 processor has the instructions, but clang 14 does not say so.
 */
#if !defined(PQLF_NO_PAIR_CAS) &&                                              \
    (defined(__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16) || defined(__aarch64__))
#define HAS_PAIR_CAS 1
#else
#define HAS_PAIR_CAS 0
#endif

struct atomic_pair {
    alignas(16) atomic_word first;
    atomic_word second;
};

#if HAS_PAIR_CAS

__extension__ typedef unsigned __int128 __attribute__((may_alias)) wide_word;

static inline wide_word pair_as_wide_word(struct atomic_pair pair)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    return (wide_word)pair.second << 64 | pair.first;
#else
    return (wide_word)pair.first << 64 | pair.second;
#endif
}

static inline bool cas_pair_seq_cst(struct atomic_pair *pair,
                                    struct atomic_pair expected,
                                    struct atomic_pair desired)
{
    /* The __atomic form would call libatomic, which may take a lock. */
    return __sync_bool_compare_and_swap((wide_word *)pair,
                                        pair_as_wide_word(expected),
                                        pair_as_wide_word(desired));
}

#endif

#endif
