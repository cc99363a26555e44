/*
 * Vectors of tags, the 32-bit stand-ins for items that the sort moves. The
 * including file defines TAG_LANES, as 4 or, for AVX2, 8, and KERNEL_TARGET. If
 * its target has a minimum and a maximum for tags, it names them TAG_MIN and
 * TAG_MAX, and their operands' type TAG_OPERAND.
 */
#ifndef PQLF_CORE_KERNELS_TAGS_H
#define PQLF_CORE_KERNELS_TAGS_H

#include "core/kernels.h"

#define KERNEL_INLINE static ALWAYS_INLINE KERNEL_TARGET

typedef int32_t tag_vector
    __attribute__((vector_size(4 * TAG_LANES), may_alias));

#if TAG_LANES == 4
#define EACH_LANE(f, x) f(0, x), f(1, x), f(2, x), f(3, x)
#else
#define EACH_LANE(f, x)                                                        \
    f(0, x), f(1, x), f(2, x), f(3, x), f(4, x), f(5, x), f(6, x), f(7, x)
#endif

/* Lane i of the result is lane source(i, x) of a and b, laid end to end. */
#ifdef __clang__
#define SHUFFLE(a, b, source, x)                                               \
    __builtin_shufflevector(a, b, EACH_LANE(source, x))
#else
#define SHUFFLE(a, b, source, x)                                               \
    __builtin_shuffle(a, b, (tag_vector){EACH_LANE(source, x)})
#endif

/* Without this, gcc loads a row once for its minimum and once for its maximum.
 */
#ifdef __SSE2__
#define KEEP_IN_REGISTER(row) __asm__("" : "+x"(row))
#else
#define KEEP_IN_REGISTER(row) ((void)0)
#endif

/* Leaves each lane's smaller tag in `low`, and its larger in `high`. */
KERNEL_INLINE void order(tag_vector *low, tag_vector *high)
{
    tag_vector a = *low;
    tag_vector b = *high;

#ifdef TAG_MIN
    *low = (tag_vector)TAG_MIN((TAG_OPERAND)a, (TAG_OPERAND)b);
    *high = (tag_vector)TAG_MAX((TAG_OPERAND)a, (TAG_OPERAND)b);
#else
    tag_vector change = (a ^ b) & (a > b);

    *low = a ^ change;
    *high = b ^ change;
#endif
}

#endif
