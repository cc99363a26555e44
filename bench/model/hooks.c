/*
 * What instrumented code calls: at each access for -fsanitize=thread, as under
 * the explorer, and at each basic block for -fsanitize-coverage=trace-pc.
 */
#include "builtins.h"
#include "inner.h"

__extension__ typedef unsigned __int128 wide;

void __sanitizer_cov_trace_pc(void)
{
    if (!in_a_run())
        return;
    take_steps(1);
    if (unlikely(model.steps >= model.next_sample))
        model_sample_steps(CALLER);
}

void model_pause(void)
{
    model_spend(USE_SPIN, model.cost.pause, CALLER);
}

uint64_t __tsan_atomic64_load(const uint64_t *word, int order)
{
    (void)order;
    if (in_a_run())
        model_atomic(word, ACCESS_READ, CALLER);
    return *word;
}

void __tsan_atomic64_store(uint64_t *word, uint64_t value, int order)
{
    if (in_a_run() && order == __ATOMIC_SEQ_CST)
        model_locked(word, CALLER);
    else if (in_a_run())
        model_atomic(word, ACCESS_WRITE, CALLER);
    *word = value;
}

/* As on x86-64, an update costs the same with any ordering, and if it fails. */
#define UPDATE(name, operator)                                                 \
    uint64_t __tsan_atomic64_##name(uint64_t *word, uint64_t value, int order) \
    {                                                                          \
        (void)order;                                                           \
        if (in_a_run())                                                        \
            model_locked(word, CALLER);                                        \
        uint64_t old = *word;                                                  \
        *word operator value;                                                  \
        return old;                                                            \
    }

UPDATE(exchange, =)
UPDATE(fetch_add, +=)
UPDATE(fetch_sub, -=)
UPDATE(fetch_or, |=)
UPDATE(fetch_and, &=)

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type. */
#define SWAP(bits, type)                                                       \
    static type swap##bits(type *at, type old, type new, const void *code)     \
    {                                                                          \
        if (in_a_run())                                                        \
            model_locked(at, code);                                            \
        type found = *at;                                                      \
        *at = found == old ? new : found;                                      \
        return found;                                                          \
    }                                                                          \
    type __tsan_atomic##bits##_compare_exchange_val(                           \
        type *at, type old, type new, int won, int lost)                       \
    {                                                                          \
        (void)won, (void)lost;                                                 \
        return swap##bits(at, old, new, CALLER);                               \
    }                                                                          \
    int __tsan_atomic##bits##_compare_exchange_strong(                         \
        type *at, type *old, type new, int won, int lost)                      \
    {                                                                          \
        type hoped = *old;                                                     \
        (void)won, (void)lost;                                                 \
        return (*old = swap##bits(at, hoped, new, CALLER)) == hoped;           \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

SWAP(64, uint64_t)
SWAP(128, wide)

static inline void plain(const void *address, size_t size, enum access kind,
                         const void *code)
{
    if (in_a_run() && size != 0)
        model_plain(address, size, kind, code);
}

#define PLAIN(name, kind, size, ...)                                           \
    void __tsan_##name(__VA_ARGS__)                                            \
    {                                                                          \
        plain(at, size, kind, CALLER);                                         \
    }
#define OF_SIZE(verb, kind, size)                                              \
    PLAIN(verb##size, kind, size, const void *at)                              \
    PLAIN(unaligned_##verb##size, kind, size, const void *at)
#define OF_EVERY_SIZE(verb, kind)                                              \
    OF_SIZE(verb, kind, 1)                                                     \
    OF_SIZE(verb, kind, 2)                                                     \
    OF_SIZE(verb, kind, 4)                                                     \
    OF_SIZE(verb, kind, 8)                                                     \
    OF_SIZE(verb, kind, 16)                                                    \
    PLAIN(verb##_range, kind, size, const void *at, size_t size)

OF_EVERY_SIZE(read, ACCESS_READ)
OF_EVERY_SIZE(write, ACCESS_WRITE)

/*
 * The linker sends every call of these here, so the model's own code must make
 * none during a run. Newer compilers call them by the sanitizer's names.
 */
void *__real_memmove(void *to, const void *from, size_t size);
void *__real_memset(void *to, int byte, size_t size);

void *__wrap_memmove(void *to, const void *from, size_t size)
{
    plain(from, size, ACCESS_READ, CALLER);
    plain(to, size, ACCESS_WRITE, CALLER);
    return __real_memmove(to, from, size);
}

void *__wrap_memset(void *to, int byte, size_t size)
{
    plain(to, size, ACCESS_WRITE, CALLER);
    return __real_memset(to, byte, size);
}

#define ALIAS(name, target)                                                    \
    __typeof__(target)(name) __attribute__((alias(#target)))

ALIAS(__wrap_memcpy, __wrap_memmove);
ALIAS(__tsan_memcpy, __wrap_memmove);
ALIAS(__tsan_memmove, __wrap_memmove);
ALIAS(__tsan_memset, __wrap_memset);

void __tsan_init(void)
{
}

ALIAS(__tsan_func_entry, __tsan_init);
ALIAS(__tsan_func_exit, __tsan_init);
ALIAS(__tsan_atomic_signal_fence, __tsan_init);
