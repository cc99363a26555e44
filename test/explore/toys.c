#include "toys.h"

#include "../support/random.h"

#include "core/memory/poison.h"
#include "core/os.h"

enum { WORDS = 5 };

static atomic_word *words;
static uint64_t *block;
static uint64_t seen[MAX_THREADS];

uint64_t toy_outcome(void)
{
    uint64_t outcome = 0;

    for (size_t i = 0; i < MAX_THREADS; i++)
        outcome = outcome * 1000003 + seen[i];
    return outcome;
}

void toy_prepare(void *context)
{
    (void)context;
    words = pqlf_os_map(WORDS * sizeof *words, 0);
    block = pqlf_os_map(64, 0);
}

static bool is_correct(const void *context)
{
    return *(const bool *)context;
}

void toy_count(void *context, int thread)
{
    (void)thread;
    if (is_correct(context))
        fetch_add_seq_cst(&words[0], 1);
    else
        exchange_seq_cst(&words[0], load_seq_cst(&words[0]) + 1);
    if (fetch_add_seq_cst(&words[1], 1) == 1 && load_seq_cst(&words[0]) != 2)
        machine_fail("a lost update");
}

void toy_publish(void *context, int thread)
{
    if (thread == 1) {
        if (load_acquire(&words[0]))
            seen[1] = *block;
        return;
    }
    *block = 7;
    if (is_correct(context))
        store_release(&words[0], 1);
    else
        store_relaxed(&words[0], 1);
}

void toy_flag_then_look(void *context, int thread)
{
    if (is_correct(context))
        exchange_seq_cst(&words[thread], 1);
    else
        store_release(&words[thread], 1);
    if (!load_seq_cst(&words[1 - thread]) && fetch_add_seq_cst(&words[2], 1))
        machine_fail("neither saw the other");
}

void toy_free(void *context, int thread)
{
    if (thread == 0) {
        if (!is_correct(context) || load_acquire(&words[0]))
            poison(block, 64);
        return;
    }
    seen[1] = block[3];
    store_release(&words[0], 1);
}

void toy_wake(void *context, int thread)
{
    if (thread == 0) {
        exchange_seq_cst(&words[0], 1);
        if (is_correct(context))
            fetch_add_seq_cst(&words[1], 1);
        pqlf_os_wake(&words[1], 1);
    } else if (!load_seq_cst(&words[0])) {
        pqlf_os_sleep(&words[1], 0, UINT64_MAX);
    }
}

/* It is right only if a wake reaches the thread that has slept longest. */
void toy_wake_one(void *context, int thread)
{
    if (thread == 2) {
        pqlf_os_sleep(&words[2], 0, pqlf_os_now() + 2);
        exchange_seq_cst(&words[0], 1);
        pqlf_os_wake(&words[0], is_correct(context) ? 2 : 1);
        return;
    }
    pqlf_os_sleep(&words[2], 0, pqlf_os_now() + (uint64_t)thread);
    pqlf_os_sleep(&words[0], 0, UINT64_MAX);
    if (thread == 0)
        pqlf_os_wake(&words[0], 1);
}

/* It is right only if no time passes while the thread is awake. */
void toy_time_out(void *context, int thread)
{
    uint64_t start = pqlf_os_now();

    (void)thread;
    if (!is_correct(context) && pqlf_os_now() != start)
        machine_fail("time ran out");
}

bool toy_raise_or_look(int thread)
{
    if (thread == 0)
        store_relaxed(&words[0], 1);
    return load_relaxed(&words[0]);
}

/* What a thread does next depends on what it has read. */
void toy_at_random(void *context, int thread)
{
    uint64_t random = *(const uint64_t *)context * MAX_THREADS + thread;

    for (uint64_t step = 1; step <= 5; step++) {
        atomic_word *word = &words[random_below(&random, WORDS)];
        uint64_t kind = random_below(&random, 4), value = 0;

        if (kind == 0)
            store_release(word, 10 * step + thread);
        else if (kind == 1)
            value = cas_seq_cst(word, 0, 10 * step + thread);
        else
            value = load_acquire(word) + (kind == 2 ? pqlf_os_now() % 4 : 0);
        seen[thread] = seen[thread] * 61 + value;
        random += value;
    }
}
