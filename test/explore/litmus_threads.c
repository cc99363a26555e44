#include "litmus_threads.h"

#include "machine.h"

#include "core/os.h"

static uint64_t *words;
static int descriptor;

void litmus_prepare(void *context)
{
    (void)context;
    words = pqlf_os_map(LITMUS_WORDS * sizeof *words, 0);
    descriptor = pqlf_os_ready_open(false);
}

/* A compiler may strengthen an order that is not a constant. */
#define WITH_ORDER(order, weak, access)                                        \
    ((order) == __ATOMIC_RELAXED   ? access(__ATOMIC_RELAXED)                  \
     : (order) == __ATOMIC_SEQ_CST ? access(__ATOMIC_SEQ_CST)                  \
                                   : access(weak))

static int load(const uint64_t *word, int order)
{
#define ACCESS(order) __atomic_load_n(word, order)
    return (int)WITH_ORDER(order, __ATOMIC_ACQUIRE, ACCESS);
#undef ACCESS
}

static void store(uint64_t *word, int order, uint64_t value)
{
#define ACCESS(order) __atomic_store_n(word, value, order)
    WITH_ORDER(order, __ATOMIC_RELEASE, ACCESS);
#undef ACCESS
}

static int add(uint64_t *word, int order, uint64_t value)
{
#define ACCESS(order) __atomic_fetch_add(word, value, order)
    return (int)WITH_ORDER(order, __ATOMIC_ACQ_REL, ACCESS);
#undef ACCESS
}

static int swap(uint64_t *word, int order, uint64_t expected, uint64_t value)
{
#define ACCESS(order)                                                          \
    __atomic_compare_exchange_n(                                               \
        word, &expected, value, false, order,                                  \
        (order) == __ATOMIC_SEQ_CST ? __ATOMIC_SEQ_CST : __ATOMIC_RELAXED)
    WITH_ORDER(order, __ATOMIC_ACQ_REL, ACCESS);
#undef ACCESS
    return (int)expected;
}

int litmus_run(const struct instruction *instruction)
{
    uint64_t *word = &words[instruction->word];
    uint64_t value = instruction->value;
    int order = instruction->order;

    switch (instruction->action) {
    case LOAD:
        return load(word, order);
    case ADD:
        return add(word, order, value);
    case CAS:
        return swap(word, order, instruction->expected, value);
    case POLL:
        return machine_poll(descriptor).readable_from == 0;
    case STORE:
        store(word, order, value);
        break;
    case AWAIT:
        while (load(word, order) != (int)value)
            continue;
        break;
    case LIGHT_FENCE:
        compiler_fence();
        break;
    case HEAVY_FENCE:
        pqlf_os_fence_all();
        break;
    case NAP:
        pqlf_os_nap(value * 1000000);
        break;
    case FUTEX_WAIT:
        pqlf_os_sleep(word, 0, NEVER);
        break;
    case FUTEX_WAKE:
        pqlf_os_wake(word, 1);
        break;
    case FIRE:
        pqlf_os_ready_set(descriptor, false, 0);
        break;
    case END:
        break;
    }
    return -1;
}

int litmus_final_value(int word)
{
    return (int)words[word];
}
