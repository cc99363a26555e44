/*
 * The keyed calls on one thread: their edges, and long runs against the model.
 */
#include "../support/alloc.h"
#include "../support/effort.h"
#include "../support/keys.h"
#include "../support/model.h"
#include "../support/queues.h"
#include "../support/random.h"
#include "../support/suite.h"
#include "../support/tickets.h"

#define TOP UINT64_MAX

static void assert_range_gives(pq_queue *queue, uint64_t min_key,
                               uint64_t max_key, pq_item wanted)
{
    pq_item item = {0, 0};

    ck_assert_int_eq(pq_delete_in_range(queue, min_key, max_key, &item), PQ_OK);
    ck_assert_uint_eq(item.key, wanted.key);
    ck_assert_uint_eq(item.value, wanted.value);
}

START_TEST(a_call_works_only_with_its_trait)
{
    uint64_t traits = backend_of_run(_i)->traits, old_value = 9;
    bool keyed = traits & PQ_KEYED, upserts = traits & PQ_UPSERT;
    pq_queue *queue = open_queue(backend_of_run(_i));
    pq_item item;

    for (uint64_t key = 1; key <= 3; key++)
        ck_assert_int_eq(pq_insert(queue, key, 0), PQ_OK);
    ck_assert_int_eq(pq_remove(queue, 2, 0), keyed ? PQ_OK : PQ_ENOTSUP);
    ck_assert_int_eq(pq_delete_in_range(queue, 2, 3, &item),
                     keyed ? PQ_OK : PQ_ENOTSUP);
    ck_assert_int_eq(pq_delete_in_range(queue, 3, 0, &item),
                     keyed ? PQ_EMPTY : PQ_ENOTSUP);
    ck_assert_int_eq(pq_upsert(queue, 1, 1, &old_value),
                     upserts ? PQ_REPLACED : PQ_ENOTSUP);
    ck_assert_uint_eq(old_value, upserts ? 0 : 9);
    ck_assert_int_eq(pq_delete_in_range(queue, 0, TOP, NULL), PQ_EINVAL);
    ck_assert_uint_eq(pq_size(queue), keyed ? 1 : 3);
    close_queue(queue);
}
END_TEST

START_TEST(a_null_queue_is_refused)
{
    pq_item item;

    ck_assert_int_eq(pq_delete_in_range(NULL, 0, TOP, &item), PQ_EINVAL);
    ck_assert_int_eq(pq_remove(NULL, 0, 0), PQ_EINVAL);
    ck_assert_int_eq(pq_upsert(NULL, 0, 0, NULL), PQ_EINVAL);
}
END_TEST

START_TEST(extreme_keys_and_values_are_told_apart)
{
    static const uint64_t words[] = {0, 1, TOP / 2, TOP / 2 + 1, TOP - 1, TOP};
    pq_queue *queue = open_queue(backend_of_run(_i));
    size_t count = COUNT_OF(words);
    pq_item item;

    for (size_t i = 0; i < count * count; i++)
        ck_assert_int_eq(pq_insert(queue, words[i % count], words[i / count]),
                         PQ_OK);
    ck_assert_int_eq(pq_delete_in_range(queue, TOP, 0, &item), PQ_EMPTY);
    ck_assert_int_eq(pq_delete_in_range(queue, 2, TOP / 2 - 1, &item),
                     PQ_EMPTY);
    ck_assert_int_eq(pq_delete_in_range(queue, TOP / 2 + 2, TOP - 2, &item),
                     PQ_EMPTY);
    for (size_t k = count; k-- > 0;) {
        for (size_t v = 0; v < count; v++) {
            if (v == k)
                continue;
            ck_assert_int_eq(pq_remove(queue, words[k], words[v]), PQ_OK);
            ck_assert_int_eq(pq_remove(queue, words[k], words[v]), PQ_EMPTY);
        }
        assert_range_gives(queue, words[k], k % 2 ? TOP : words[k],
                           (pq_item){words[k], words[k]});
        ck_assert_int_eq(pq_delete_in_range(queue, words[k], TOP, &item),
                         PQ_EMPTY);
    }
    ck_assert_uint_eq(pq_size(queue), 0);
    close_queue(queue);
}
END_TEST

START_TEST(a_remove_takes_one_of_equal_pairs)
{
    enum { COPIES = 200 };
    pq_queue *queue = open_queue(backend_of_run(_i));

    for (size_t i = 0; i < 2 * (size_t)COPIES; i++)
        ck_assert_int_eq(pq_insert(queue, 5, i % 2), PQ_OK);
    for (size_t i = 0; i < COPIES; i++)
        ck_assert_int_eq(pq_remove(queue, 5, 1), PQ_OK);
    ck_assert_int_eq(pq_remove(queue, 5, 1), PQ_EMPTY);
    ck_assert_uint_eq(pq_size(queue), COPIES);
    assert_range_gives(queue, 5, 5, (pq_item){5, 0});
    close_queue(queue);
}
END_TEST

START_TEST(keyed_deletes_free_places_and_drain_a_closed_queue)
{
    pq_queue *queue = open_bounded_queue(backend_of_run(_i), 2);
    pq_item item;

    ck_assert_int_eq(pq_insert(queue, 1, 0), PQ_OK);
    ck_assert_int_eq(pq_insert(queue, 2, 0), PQ_OK);
    ck_assert_int_eq(pq_remove(queue, 2, 1), PQ_EMPTY);
    ck_assert_int_eq(pq_insert(queue, 3, 0), PQ_FULL);
    ck_assert_int_eq(pq_remove(queue, 2, 0), PQ_OK);
    ck_assert_int_eq(pq_insert(queue, 3, 0), PQ_OK);
    assert_range_gives(queue, 2, 9, (pq_item){3, 0});
    ck_assert_int_eq(pq_insert(queue, 4, 0), PQ_OK);

    ck_assert_int_eq(pq_close(queue), PQ_OK);
    ck_assert_int_eq(pq_remove(queue, 4, 0), PQ_OK);
    ck_assert_int_eq(pq_remove(queue, 4, 0), PQ_EMPTY);
    ck_assert_int_eq(pq_delete_in_range(queue, 2, 9, &item), PQ_EMPTY);
    assert_range_gives(queue, 0, 1, (pq_item){1, 0});
    ck_assert_int_eq(pq_remove(queue, 1, 0), PQ_CLOSED);
    ck_assert_int_eq(pq_delete_in_range(queue, 2, 9, &item), PQ_CLOSED);
    ck_assert_int_eq(pq_delete_in_range(queue, 9, 2, &item), PQ_CLOSED);
    close_queue(queue);
}
END_TEST

START_TEST(a_full_queue_replaces_and_a_closed_one_does_not)
{
    pq_queue *queue = open_bounded_queue(backend_of_run(_i), 2);
    uint64_t old_value = 9;

    ck_assert_int_eq(pq_upsert(queue, TOP, 1, &old_value), PQ_OK);
    ck_assert_int_eq(pq_upsert(queue, TOP, TOP, NULL), PQ_REPLACED);
    ck_assert_int_eq(pq_upsert(queue, 0, 2, NULL), PQ_OK);
    ck_assert_int_eq(pq_upsert(queue, 1, 3, &old_value), PQ_FULL);
    ck_assert_uint_eq(old_value, 9);
    ck_assert_int_eq(pq_upsert(queue, TOP, 0, &old_value), PQ_REPLACED);
    ck_assert_uint_eq(old_value, TOP);
    ck_assert_uint_eq(pq_size(queue), 2);

    ck_assert_int_eq(pq_close(queue), PQ_OK);
    ck_assert_int_eq(pq_upsert(queue, 0, 4, NULL), PQ_CLOSED);
    ck_assert_int_eq(pq_upsert(queue, 1, 4, NULL), PQ_CLOSED);
    assert_leaves(queue, 0, 2);
    assert_leaves(queue, TOP, 0);
    close_queue(queue);
}
END_TEST

/* Tries to delete an item near a key, or a random one by its pair. */
static const char *take_by_key(struct model *model, uint64_t key,
                               uint64_t *random)
{
    uint64_t width = random_word(random) >> random_below(random, 64);

    switch (random_below(random, 4)) {
    case 0:
        return model_delete_in_range(model, key, key + width);
    case 1:
        return model_delete_in_range(model, key - width, key);
    default:
        return model_remove(model, random_word(random));
    }
}

/* The queue grows, churns, and then is emptied mostly by keyed calls. */
START_TEST(keyed_calls_agree_with_the_model)
{
    const pq_backend_info *backend = backend_of_run(_i);
    struct key_source keys = keys_for(backend, variant_of_run(_i), 1);
    pq_queue *queue = open_queue(backend);
    struct model *model = model_create(queue);
    /* The model's time grows with the square of the count. */
    size_t count = effort_up_to(1000, 5), total = 2 * count;
    uint64_t *used = must_allocate(total, sizeof(uint64_t)), random = 1;

    ck_assert_uint_gt(total, 0);
    for (size_t i = 0; i < total; i++) {
        used[i] = next_key(&keys);
        ck_assert_pstr_eq(model_insert(model, used[i]), NULL);

        uint64_t key = used[random_below(&random, i + 1)];
        if ((backend->traits & PQ_UPSERT) && i % 4 == 0)
            ck_assert_pstr_eq(model_upsert(model, key + i % 3), NULL);
        if (i >= count)
            ck_assert_pstr_eq(take_by_key(model, key, &random), NULL);
    }
    for (size_t i = 0; model_size(model) > 0; i++) {
        ck_assert_pstr_eq(
            take_by_key(model, used[random_below(&random, total)], &random),
            NULL);
        ck_assert_pstr_eq(
            i % 8 ? model_find_min(model) : model_delete_min(model), NULL);
        ck_assert_pstr_eq(model_check_size(model), NULL);
        if (i % 256 == 0)
            assert_sound(queue);
    }
    free(used);
    model_destroy(model);
    close_queue(queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("keyed-calls");

    add_test(suite, a_null_queue_is_refused, 1);
    add_backend_test(suite, a_call_works_only_with_its_trait, 1, 0);
    add_backend_test(suite, extreme_keys_and_values_are_told_apart, 1,
                     PQ_KEYED);
    add_backend_test(suite, a_remove_takes_one_of_equal_pairs, 1, PQ_KEYED);
    add_backend_test(suite, keyed_deletes_free_places_and_drain_a_closed_queue,
                     1, PQ_KEYED);
    add_backend_test(suite, a_full_queue_replaces_and_a_closed_one_does_not, 1,
                     PQ_UPSERT);
    add_backend_test(suite, keyed_calls_agree_with_the_model, KEY_ORDER_COUNT,
                     PQ_KEYED);
    return run_suite(suite);
}
