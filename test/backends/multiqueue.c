/*
 * The multiqueue's lanes. One thread has one pair of them, and always deletes
 * from the better, so it must see the exact order.
 */
#include "../support/alloc.h"
#include "../support/queues.h"
#include "../support/suite.h"

#include "backends/multiqueue/multiqueue.h"
#include "core/heap.h"
#include "handle/registry.h"
#include "testing/testing.h"

/* Enough for each lane to split its buckets many times. */
enum { ITEMS = TUNED(40000, 2000) };

enum order { RANDOM, RISING, FALLING, EQUAL, FEW, EXTREMES, ZIGZAG, ORDERS };

struct trial {
    pq_queue *queue;
    enum order order;
    uint64_t random;
    size_t made;
    size_t refused;
    uint64_t keys[3 * ITEMS]; /* by value */
    bool held[3 * ITEMS];
    pq_item storage[3 * ITEMS + 1];
    struct heap model; /* over `storage`, so that it allocates nothing */
};

static struct trial *begin_trial(enum order order)
{
    struct trial *trial = must_allocate(1, sizeof *trial);

    trial->queue = open_queue(&pqlf_backend_named("multiqueue")->info);
    trial->order = order;
    trial->model = (struct heap){.items = trial->storage};
    return trial;
}

static uint64_t next_key(struct trial *trial)
{
    uint64_t index = trial->made;
    uint64_t lot = random_below(&trial->random, UINT32_MAX);

    switch (trial->order) {
    case RISING:
        return index;
    case FALLING:
        return UINT64_MAX - index;
    case EQUAL:
        return UINT64_MAX;
    case FEW:
        return lot % 5;
    case EXTREMES:
        return lot % 2 ? UINT64_MAX - lot % 3 : lot % 3;
    case ZIGZAG:
        return index % 2 ? index : UINT64_MAX - index;
    default:
        return lot << 32 | index;
    }
}

static void insert_next(struct trial *trial)
{
    pq_item item = {next_key(trial), trial->made};
    pq_status status = pq_insert(trial->queue, item.key, item.value);

    trial->made++;
    if (status == PQ_ENOMEM) {
        trial->refused++;
        return;
    }
    ck_assert_int_eq(status, PQ_OK);
    trial->keys[item.value] = item.key;
    trial->held[item.value] = true;
    pqlf_heap_push_reserved(&trial->model, &item, 1);
}

static void delete_next(struct trial *trial)
{
    pq_item item;

    ck_assert_int_eq(pq_delete_min(trial->queue, &item), PQ_OK);
    ck_assert_uint_eq(item.key, pqlf_heap_pop(&trial->model).key);
    ck_assert_uint_lt(item.value, trial->made);
    ck_assert(trial->held[item.value]);
    ck_assert_uint_eq(item.key, trial->keys[item.value]);
    trial->held[item.value] = false;
}

static void fill(struct trial *trial, size_t count)
{
    while (count-- > 0)
        insert_next(trial);
    assert_sound(trial->queue);
}

/* Inserts and deletes in runs, some longer than a front. */
static void churn(struct trial *trial, size_t inserts)
{
    for (size_t end = trial->made + inserts; trial->made < end;) {
        uint32_t longest = 2u << random_below(&trial->random, 9);

        for (size_t run = random_below(&trial->random, longest);
             run > 0 && trial->made < end; run--)
            insert_next(trial);
        for (size_t run = random_below(&trial->random, longest);
             run > 0 && trial->model.count > 0; run--)
            delete_next(trial);
    }
    assert_sound(trial->queue);
}

static void drain_and_end(struct trial *trial)
{
    while (trial->model.count > 0) {
        delete_next(trial);
        if (trial->model.count % (ITEMS / 8) == 0)
            assert_sound(trial->queue);
    }
    ck_assert_int_eq(pq_delete_min(trial->queue, &(pq_item){0}), PQ_EMPTY);
    pqlf_fail_allocations(0, 0);
    close_queue(trial->queue);
    free(trial);
}

START_TEST(one_thread_sees_the_exact_order)
{
    struct trial *trial = begin_trial(_i);

    churn(trial, ITEMS);
    fill(trial, ITEMS);
    churn(trial, ITEMS);
    ck_assert_uint_eq(trial->refused, 0);
    drain_and_end(trial);
}
END_TEST

START_TEST(without_memory_the_order_holds_and_the_queue_drains)
{
    struct trial *trial = begin_trial(_i);

    fill(trial, ITEMS);
    pqlf_fail_allocations(0, UINT64_MAX);
    churn(trial, ITEMS);
    fill(trial, ITEMS);
    ck_assert_uint_gt(trial->refused, 0);
    drain_and_end(trial);
}
END_TEST

START_TEST(any_allocation_may_fail)
{
    struct trial *trial = begin_trial(_i);

    for (size_t round = 0; round < 100; round++) {
        pqlf_fail_allocations(random_below(&trial->random, 8), 1 + round % 3);
        (round % 2 ? churn : fill)(trial, ITEMS / 50);
    }
    ck_assert_uint_gt(trial->refused, 0);
    drain_and_end(trial);
}
END_TEST

START_TEST(memory_follows_the_items)
{
    enum { KEPT_BYTES = 16 * 1024, BYTES_AN_ITEM = TUNED(18, 48) };
    struct trial *trial = begin_trial(_i);

    fill(trial, ITEMS);
    churn(trial, ITEMS);
    while (trial->model.count > 0) {
        ck_assert_uint_le(pqlf_bytes_in_use(),
                          2 * (size_t)KEPT_BYTES +
                              BYTES_AN_ITEM * trial->model.count);
        delete_next(trial);
    }
    ck_assert_uint_le(pqlf_bytes_in_use(), KEPT_BYTES);
    drain_and_end(trial);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("multiqueue");

    add_test(suite, one_thread_sees_the_exact_order, ORDERS);
    add_test(suite, without_memory_the_order_holds_and_the_queue_drains,
             ORDERS);
    add_test(suite, any_allocation_may_fail, ORDERS);
    add_test(suite, memory_follows_the_items, ORDERS);
    return run_suite(suite);
}
