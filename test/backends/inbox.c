/* A default queue that is large enough to have an inbox. */
#include "../support/effort.h"
#include "../support/keys.h"
#include "../support/model.h"
#include "../support/queues.h"
#include "../support/random.h"
#include "../support/suite.h"
#include "../support/team.h"

#include "backends/quickheap/bucket.h"
#include "backends/quickheap/quickheap.h"
#include "handle/queue.h"
#include "testing/testing.h"

#define MOST_ITEMS TUNED(400000, 400)

static struct inbox inbox_of(pq_queue *queue)
{
    const struct quickheap *heap = (const struct quickheap *)queue->state;

    return front_inbox(as_pointer(load_acquire(&heap->root)));
}

static bool is_half_delivered(pq_queue *queue)
{
    const struct bucket *older = inbox_of(queue).older;

    return older && !inbox_is_delivered(older);
}

/* Grows the queue until a rotation has left items in both inboxes. */
static void grow(pq_queue *queue, struct model *model, struct key_source *keys)
{
    struct key_source any = keys_for(pq_backend_at(0), KEYS_RANDOM, 1);

    for (size_t i = 0; !inbox_of(queue).bucket; i++) {
        ck_assert_uint_lt(i, MOST_ITEMS);
        ck_assert_pstr_eq(model_insert(model, next_key(i % 2 ? keys : &any)),
                          NULL);
    }
    for (size_t i = 0; i < 3 * INBOX_ITEMS || !is_half_delivered(queue); i++) {
        ck_assert_uint_lt(i, MOST_ITEMS);
        ck_assert_pstr_eq(model_insert(model, next_key(i % 2 ? keys : &any)),
                          NULL);
    }
    assert_sound(queue);
}

static void delete_some(struct model *model, size_t count)
{
    for (count = min_size(count, model_size(model)); count > 0; count--)
        ck_assert_pstr_eq(model_delete_min(model), NULL);
}

/* Far buckets are then read with their shares still in the inboxes. */
START_TEST(memory_may_run_out_before_a_delivery_and_come_back)
{
    pq_queue *queue = open_queue(pq_backend_at(0));
    struct model *model = model_create(queue);
    struct key_source keys = keys_for(pq_backend_at(0), (enum key_order)_i, 2);

    grow(queue, model, &keys);

    uint64_t last_near = inbox_of(queue).last_near;

    pqlf_fail_allocations(0, UINT64_MAX);
    while (inbox_of(queue).last_near == last_near)
        delete_some(model, 1);
    delete_some(model, RUN_ITEMS * (size_t)_i);
    assert_sound(queue);
    pqlf_fail_allocations(0, 0);
    for (size_t i = 0; i < 2 * INBOX_ITEMS; i++)
        ck_assert_pstr_eq(model_insert(model, next_key(&keys)), NULL);
    assert_sound(queue);
    delete_some(model, SIZE_MAX);
    ck_assert_pstr_eq(model_delete_min(model), NULL);
    model_destroy(model);
    close_queue(queue);
}
END_TEST

enum { THREADS = 6, KEYS = 500, BATCH = 24 };

static uint64_t items_for_each(void)
{
    return BATCH * effort(TUNED(6000, 600));
}

/* A value is its thread's id, below the number of items that it put before. */
static void produce(void *queue, size_t id)
{
    uint64_t random = id;
    uint64_t count = items_for_each();
    pq_item items[BATCH];

    for (uint64_t done = 0; done < count; done += BATCH) {
        for (size_t i = 0; i < BATCH; i++)
            items[i] = (pq_item){random_below(&random, KEYS),
                                 (done + i) * THREADS + id};
        if (id % 2)
            ck_assert_int_eq(pq_insert_many(queue, items, BATCH, NULL), PQ_OK);
        else
            for (size_t i = 0; i < BATCH; i++)
                ck_assert_int_eq(pq_insert(queue, items[i].key, items[i].value),
                                 PQ_OK);
    }
}

START_TEST(each_threads_ties_stay_in_order_through_deliveries)
{
    pq_queue *queue = open_queue(pq_backend_at(0));
    uint64_t next[THREADS] = {0};
    uint64_t taken = 0;
    uint64_t key = 0;

    run_team(THREADS, produce, queue);
    assert_sound(queue);
    for (pq_item item; pq_delete_min(queue, &item) == PQ_OK; taken++) {
        ck_assert_uint_ge(item.key, key);
        if (item.key != key)
            memset(next, 0, sizeof next);
        key = item.key;
        ck_assert_uint_ge(item.value, next[item.value % THREADS]);
        next[item.value % THREADS] = item.value + 1;
    }
    ck_assert_uint_eq(taken, THREADS * items_for_each());
    close_queue(queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("inbox");

    add_test(suite, memory_may_run_out_before_a_delivery_and_come_back,
             KEY_ORDER_COUNT);
    add_test(suite, each_threads_ties_stay_in_order_through_deliveries, 1);
    return run_suite(suite);
}
