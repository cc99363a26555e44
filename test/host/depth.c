/* No call's depth of recursion grows with the size of the queue. */
#include "../support/checksum.h"
#include "../support/effort.h"
#include "../support/keys.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/system.h"

#include <limits.h>
#include <string.h>

#define STACK_BYTES (64 * KIB)

/* Key orders that make a self-adjusting tree as deep as it is large. */
enum shape {
    MINIMUM_FIRST, /* the minimum lies under every meld that has been put off */
    FALLING,       /* one long path, for destroy to walk */
    WIDENING,      /* one long path, for the last insert to follow */
    RISING,        /* no deeper than MINIMUM_FIRST, and far slower to build */
    SHAPES
};

struct trial {
    pq_queue *queue;
    enum shape shape;
    uint64_t items; /* an even number */
};

/* The keys are 0 to trial->items, once each. */
static uint64_t rank_at(const struct trial *trial, uint64_t index)
{
    uint64_t items = trial->items;

    switch (trial->shape) {
    case MINIMUM_FIRST:
        return index == 0 ? 0 : items + 1 - index;
    case FALLING:
        return items - index;
    case WIDENING:
        if (index == items)
            return items;
        return index % 2 ? items / 2 + index / 2 : items / 2 - 1 - index / 2;
    default:
        return index;
    }
}

static uint64_t key_at(const struct trial *trial, uint64_t index)
{
    uint64_t key = rank_at(trial, index);

    return pq_backend_of(trial->queue)->traits & PQ_FIXED_KEYS
               ? key * (DEFAULT_KEY_COUNT - 1) / trial->items
               : key;
}

static void *fill_delete_and_destroy(void *context)
{
    const struct trial *trial = context;
    struct checksum checksum = {0, 0};

    for (uint64_t i = 0; i <= trial->items; i++)
        put(trial->queue, &checksum, key_at(trial, i), i);

    pq_item item = take(trial->queue, &checksum);

    if (!(pq_backend_of(trial->queue)->traits & PQ_RELAXED))
        ck_assert_uint_eq(item.key, 0);
    ck_assert_uint_eq(pq_size(trial->queue), trial->items);
    pq_destroy(trial->queue);
    return NULL;
}

/*
 * The skew heaps promise two million items, and have no trait that says so.
 * Elsewhere 40000 will do: at two bytes an item, they overflow the stack.
 */
static uint64_t items_for(const pq_backend_info *backend, enum shape shape)
{
    size_t wanted = shape != RISING && strstr(backend->name, "skew-heap")
                        ? effort_up_to(2000000, 1)
                        : 40000;

    return (items_that_fit(backend, wanted + 2) - 1) / 2 * 2;
}

START_TEST(a_large_queue_needs_only_a_small_stack)
{
    const pq_backend_info *backend = backend_of_run(_i);
    enum shape shape = (enum shape)variant_of_run(_i);
    struct trial trial = {open_queue(backend), shape,
                          items_for(backend, shape)};
    /* On AArch64 the smallest stack allowed is larger than STACK_BYTES. */
    long bytes =
        PTHREAD_STACK_MIN > STACK_BYTES ? PTHREAD_STACK_MIN : STACK_BYTES;

    join_thread(
        start_thread_on((size_t)bytes, fill_delete_and_destroy, &trial));
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("depth");

    add_backend_test(suite, a_large_queue_needs_only_a_small_stack, SHAPES, 0);
    return run_suite(suite);
}
