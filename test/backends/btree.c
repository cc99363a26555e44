/*
 * The B-tree's height and memory follow its size, down as well as up, and its
 * leaves change an entry at a time.
 */
#include "../support/queues.h"
#include "../support/suite.h"

#include "backends/btree/btree.h"
#include "handle/queue.h"
#include "handle/registry.h"
#include "testing/testing.h"

#include <string.h>

/* Item number i has the value i. One in KEPT_EVERY outlasts the first round. */
enum { ITEMS = TUNED(40000, 2000), KEPT_EVERY = 100, STRIDE = 7919 };

enum order { ASCENDING, DESCENDING, SCATTERED, RUNS, ORDERS };
enum way { BY_MINIMUM, BY_RANGE, BY_PAIR, WAYS };

static const pq_backend_info *btree(void)
{
    return &pqlf_backend_named("btree")->info;
}

static size_t scatter(size_t i)
{
    return i * STRIDE % ITEMS;
}

static uint64_t key_of(enum order order, size_t i)
{
    const uint64_t keys[ORDERS] = {i, ITEMS - i, scatter(i), i % 100};

    return keys[order];
}

static size_t height_of(pq_queue *queue)
{
    const struct btree *tree = (void *)queue->state;

    return ((struct inner *)as_pointer(load_acquire(&tree->root)))->height;
}

/* What a tree may need whose nodes are as empty as they may be. */
static void assert_compact(pq_queue *queue, size_t empty_bytes)
{
    size_t leaves = 1 + pq_size(queue) / (LEAF_SPARSE + 1);
    size_t inners = 1;
    size_t height = 1;

    for (size_t level = leaves / (INNER_SPARSE + 1); level >= 2;
         level /= INNER_SPARSE + 1) {
        inners += level;
        height++;
    }
    assert_sound(queue);
    ck_assert_uint_le(height_of(queue), height);
    ck_assert_uint_le(pqlf_bytes_in_use() - empty_bytes,
                      (leaves - 1) * class_size(class_of(sizeof(struct leaf))) +
                          (inners - 1) *
                              class_size(class_of(sizeof(struct inner))));
}

static void take_one(pq_queue *queue, enum way way, enum order order, size_t i)
{
    uint64_t key = key_of(order, i);
    pq_item item;
    pq_status status = way == BY_MINIMUM ? pq_delete_min(queue, &item)
                       : way == BY_RANGE
                           ? pq_delete_in_range(queue, key, key, &item)
                           : pq_remove(queue, key, i);

    ck_assert_msg(status == PQ_OK, "item %zu: %s", i, pq_strerror(status));
}

START_TEST(shrinks_as_it_drains)
{
    enum order order = _i % ORDERS;
    enum way way = _i / ORDERS;
    pq_queue *queue = open_queue(btree());

    /* The handle allocates on a thread's first calls. */
    ck_assert_int_eq(pq_insert(queue, 1, 1), PQ_OK);
    ck_assert_int_eq(pq_remove(queue, 1, 1), PQ_OK);

    size_t empty_bytes = pqlf_bytes_in_use();

    for (size_t i = 0; i < ITEMS; i++)
        ck_assert_msg(pq_insert(queue, key_of(order, i), i) == PQ_OK,
                      "item %zu was refused", i);
    assert_compact(queue, empty_bytes);

    size_t full_height = height_of(queue);

    for (size_t i = 0; i < ITEMS; i++)
        if (i % KEPT_EVERY != 0)
            take_one(queue, way, order, scatter(i));
    assert_compact(queue, empty_bytes);
    ck_assert_uint_lt(height_of(queue), full_height);

    for (size_t i = 0; i < ITEMS; i += KEPT_EVERY)
        take_one(queue, way, order, scatter(i));
    ck_assert_uint_eq(height_of(queue), 1);
    ck_assert_uint_eq(pqlf_bytes_in_use(), empty_bytes);
    close_queue(queue);
}
END_TEST

static struct leaf *first_leaf(pq_queue *queue)
{
    const struct btree *tree = (void *)queue->state;
    const struct inner *root = as_pointer(load_acquire(&tree->root));

    ck_assert_uint_eq(root->height, 1);
    return (struct leaf *)inner_branch(root, 0).node;
}

static void assert_next(pq_queue *queue, uint64_t key, uint64_t value)
{
    pq_item item;

    ck_assert_int_eq(pq_delete_min(queue, &item), PQ_OK);
    ck_assert_uint_eq(item.key, key);
    ck_assert_uint_eq(item.value, value);
}

/* The key that marks an unused entry is a key like any other. */
START_TEST(keeps_the_vacant_key)
{
    const uint64_t values[] = {PAIR_UNUSED, PAIR_SEALED, 77};
    pq_queue *queue = open_queue(btree());

    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        uint64_t key = leaf_vacant_key(first_leaf(queue));

        ck_assert_int_eq(pq_insert(queue, key, values[i]), PQ_OK);
        ck_assert_uint_ne(leaf_vacant_key(first_leaf(queue)), key);
        assert_next(queue, key, values[i]);
    }
    close_queue(queue);
}
END_TEST

/* An item can be copied into a leaf whose vacant key is its own. */
START_TEST(keeps_a_built_item_with_the_vacant_key)
{
    pq_queue *queue = open_queue(btree());
    uint64_t key = leaf_vacant_key(&(struct leaf){.base_id = LEAF_SLOTS});

    ck_assert_int_eq(pq_insert(queue, key, PAIR_UNUSED), PQ_OK);
    pqlf_btree_freeze_leaf(first_leaf(queue));
    ck_assert_int_eq(pq_insert(queue, UINT64_MAX, 1), PQ_OK);
    ck_assert_uint_eq(leaf_vacant_key(first_leaf(queue)), key);
    assert_sound(queue);

    ck_assert_int_eq(pq_insert(queue, key, 2), PQ_OK);
    assert_next(queue, key, PAIR_UNUSED);
    assert_next(queue, key, 2);
    assert_next(queue, UINT64_MAX, 1);
    close_queue(queue);
}
END_TEST

/* So calls on different entries of one leaf never make each other retry. */
START_TEST(a_call_writes_only_its_own_entry)
{
    pq_queue *queue = open_queue(btree());
    const struct leaf *leaf = first_leaf(queue);
    struct leaf expected;

    ck_assert_int_eq(pq_insert(queue, 9, 90), PQ_OK);
    memcpy(&expected, leaf, sizeof expected);

    ck_assert_int_eq(pq_insert(queue, 5, 50), PQ_OK);
    expected.pairs[1] = (struct leaf_pair){5, 50};
    ck_assert_mem_eq(leaf, &expected, sizeof expected);

    ck_assert_int_eq(pq_remove(queue, 9, 90), PQ_OK);
    expected.tags[0] |= TAG_TAKEN;
    ck_assert_mem_eq(leaf, &expected, sizeof expected);

    assert_next(queue, 5, 50);
    expected.tags[1] |= TAG_TAKEN;
    ck_assert_mem_eq(leaf, &expected, sizeof expected);
    close_queue(queue);
}
END_TEST

/* A dropped rebalancing leaves a frozen leaf below an unmarked parent. */
START_TEST(takes_from_the_copy_of_a_frozen_leaf)
{
    pq_queue *queue = open_queue(btree());
    pq_item item;

    ck_assert_int_eq(pq_insert(queue, key_of(ASCENDING, 3), 3), PQ_OK);
    pqlf_btree_freeze_leaf(first_leaf(queue));
    assert_sound(queue);
    ck_assert_int_eq(pq_find_min(queue, &item), PQ_OK);
    ck_assert_uint_eq(item.value, 3);

    take_one(queue, _i, ASCENDING, 3);
    ck_assert_uint_eq(first_leaf(queue)->built, 1);
    ck_assert_int_eq(pq_delete_min(queue, &item), PQ_EMPTY);
    close_queue(queue);
}
END_TEST

int main(void)
{
    if (!pqlf_backend_named("btree"))
        return EXIT_SKIPPED;

    Suite *suite = suite_create("btree");

    add_test(suite, shrinks_as_it_drains, (size_t)ORDERS * WAYS);
    add_test(suite, keeps_the_vacant_key, 1);
    add_test(suite, keeps_a_built_item_with_the_vacant_key, 1);
    add_test(suite, a_call_writes_only_its_own_entry, 1);
    add_test(suite, takes_from_the_copy_of_a_frozen_leaf, WAYS);
    return run_suite(suite);
}
