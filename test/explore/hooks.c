/* The functions that code compiled with -fsanitize=thread calls at each access.
 */
#include "shadow.h"
#include "stores.h"

#define CALLER __builtin_return_address(0)

static ALWAYS_INLINE void access_range(const char *at, size_t size,
                                       enum access kind, const void *code)
{
    while (size > 0) {
        size_t part = min_size(WORD - (uintptr_t)at % WORD, size);

        if (!stamp_own_stack(at, kind))
            access_word(at, part, kind, code);
        at += part;
        size -= part;
    }
}

static NEVER_INLINE void read_range(const void *address, size_t size,
                                    const void *code)
{
    if (running != NO_THREAD)
        access_range(address, size, PLAIN_READ, code);
}

static NEVER_INLINE void write_range(const void *address, size_t size,
                                     const void *code)
{
    if (running != NO_THREAD)
        access_range(address, size, PLAIN_WRITE, code);
}

static NEVER_INLINE void read_word(const void *address, size_t size,
                                   const void *code)
{
    access_word(address, size, PLAIN_READ, code);
}

static NEVER_INLINE void write_word(const void *address, size_t size,
                                    const void *code)
{
    access_word(address, size, PLAIN_WRITE, code);
}

/* Half of all accesses end here, so it makes only tail calls. */
static ALWAYS_INLINE void plain(const void *address, size_t size,
                                enum access kind, const void *code)
{
    if (unlikely(size > WORD || (uintptr_t)address % size != 0))
        (kind == PLAIN_READ ? read_range : write_range)(address, size, code);
    else if (running != NO_THREAD && !stamp_own_stack(address, kind))
        (kind == PLAIN_READ ? read_word : write_word)(address, size, code);
}

static uintptr_t unshared_lines[MAX_THREADS];

void machine_set_unshared_line(int thread, const void *word)
{
    unshared_lines[thread] = (uintptr_t)word / CACHE_LINE;
}

/*
 * If the access is a step, waits for its turn. Otherwise no thread can race
 * with it, and the caller goes straight to memory.
 */
static ALWAYS_INLINE bool begin_step(const uint64_t *word, enum access kind,
                                     const void *code)
{
    if (is_racing() &&
        likely((uintptr_t)word / CACHE_LINE != unshared_lines[running])) {
        schedule();
        return true;
    }
    if (running != NO_THREAD && !stamp_own_stack(word, kind))
        access_word(word, WORD, kind, code);
    return false;
}

uint64_t __tsan_atomic64_load(const uint64_t *word, int order)
{
    return begin_step(word, ATOMIC_READ, CALLER)
               ? stores_load(&(struct step){(uint64_t *)word, order, CALLER})
               : *word;
}

void __tsan_atomic64_store(uint64_t *word, uint64_t value, int order)
{
    if (begin_step(word, ATOMIC_WRITE, CALLER))
        stores_store(&(struct step){word, order, CALLER}, value);
    else
        *word = value;
}

static uint64_t update(const struct step *step, enum operation operation,
                       uint64_t operand)
{
    if (begin_step(step->word, ATOMIC_WRITE, step->code))
        return stores_update(step, operation, operand);

    uint64_t old = *step->word;

    *step->word = operate(operation, old, operand);
    return old;
}

#define UPDATE(name, operation, operand)                                       \
    uint64_t __tsan_atomic64_##name(uint64_t *word, uint64_t value, int order) \
    {                                                                          \
        return update(&(struct step){word, order, CALLER}, operation,          \
                      operand);                                                \
    }

UPDATE(exchange, EXCHANGE, value)
UPDATE(fetch_add, FETCH_ADD, value)
UPDATE(fetch_sub, FETCH_ADD, -value)
UPDATE(fetch_or, FETCH_OR, value)
UPDATE(fetch_and, FETCH_AND, value)

static uint64_t swap(const struct step *step, int order_if_lost,
                     uint64_t expected, uint64_t desired)
{
    if (begin_step(step->word, ATOMIC_WRITE, step->code))
        return stores_swap(step, order_if_lost, expected, desired);

    uint64_t old = *step->word;

    if (old == expected)
        *step->word = desired;
    return old;
}

uint64_t __tsan_atomic64_compare_exchange_val(uint64_t *word, uint64_t expected,
                                              uint64_t desired, int order,
                                              int order_if_lost)
{
    return swap(&(struct step){word, order, CALLER}, order_if_lost, expected,
                desired);
}

int __tsan_atomic64_compare_exchange_strong(uint64_t *word, uint64_t *expected,
                                            uint64_t desired, int order,
                                            int order_if_lost)
{
    uint64_t wanted = *expected;

    *expected = swap(&(struct step){word, order, CALLER}, order_if_lost, wanted,
                     desired);
    return *expected == wanted;
}

/* This is compiler_fence. There is no hook for a thread fence: none is used. */
void __tsan_atomic_signal_fence(int order)
{
    (void)order;
    views_fence_lightly();
}

#define PLAIN(name, size, kind)                                                \
    void __tsan_##name##size(const void *address)                              \
    {                                                                          \
        plain(address, size, kind, CALLER);                                    \
    }                                                                          \
    void __tsan_unaligned_##name##size(const void *address)                    \
        __attribute__((alias("__tsan_" #name #size)));
#define PLAIN_OF_SIZE(size)                                                    \
    PLAIN(read, size, PLAIN_READ)                                              \
    PLAIN(write, size, PLAIN_WRITE)

PLAIN_OF_SIZE(1)
PLAIN_OF_SIZE(2)
PLAIN_OF_SIZE(4)
PLAIN_OF_SIZE(8)
PLAIN_OF_SIZE(16)

void __tsan_read_range(const void *address, size_t size)
{
    read_range(address, size, CALLER);
}

void __tsan_write_range(const void *address, size_t size)
{
    write_range(address, size, CALLER);
}

/* The tests' own copies come here too, so only the arena is watched. */
static void bulk(const void *to, const void *from, size_t size,
                 const void *code)
{
    if (memory_is_mapped(from))
        read_range(from, size, code);
    if (memory_is_mapped(to))
        write_range(to, size, code);
}

/* The linker sends calls to the first name; newer compilers call the second. */
#define BULK(name, source_type, from)                                          \
    void *__wrap_##name(void *to, source_type source, size_t size)             \
    {                                                                          \
        bulk(to, from, size, CALLER);                                          \
        return __real_##name(to, source, size);                                \
    }                                                                          \
    void *__tsan_##name(void *to, source_type source, size_t size)             \
        __attribute__((alias("__wrap_" #name)));

BULK(memcpy, const void *, source)
BULK(memmove, const void *, source)
BULK(memset, int, NULL)

void __tsan_init(void)
{
}

void __tsan_func_entry(const void *caller)
{
    (void)caller;
}

void __tsan_func_exit(void)
{
}
