/* The rules for arguments, options and statuses. */
#include "../support/alloc.h"
#include "../support/keys.h"
#include "../support/queues.h"
#include "../support/suite.h"

#include <string.h>

/* Options as a later version of the header might declare them. */
struct future_options {
    pq_options known;
    unsigned char unknown[24];
};

static pq_options options_for(const pq_backend_info *backend)
{
    pq_options options = PQ_OPTIONS_INIT;
    options.backend = backend->name;
    return options;
}

/* Returns the status of a create, having checked what it left in *queue. */
static pq_status try_create(const pq_options *options)
{
    static char not_a_queue;
    pq_queue *queue = (pq_queue *)&not_a_queue;

    pq_status status = pq_create(&queue, options);
    if (status == PQ_OK) {
        ck_assert_ptr_nonnull(queue);
        ck_assert_ptr_ne(queue, &not_a_queue);
        pq_destroy(queue);
    } else {
        ck_assert_ptr_null(queue);
    }
    return status;
}

static void assert_next(pq_queue *queue, uint64_t key, uint64_t value)
{
    pq_item found, deleted;
    ck_assert_int_eq(pq_find_min(queue, &found), PQ_OK);
    ck_assert_uint_eq(found.key, key);
    ck_assert_uint_eq(found.value, value);
    ck_assert_int_eq(pq_delete_min(queue, &deleted), PQ_OK);
    ck_assert_uint_eq(deleted.key, key);
    ck_assert_uint_eq(deleted.value, value);
}

static void assert_empty(pq_queue *queue)
{
    pq_item item;
    ck_assert_int_eq(pq_find_min(queue, &item), PQ_EMPTY);
    ck_assert_int_eq(pq_delete_min(queue, &item), PQ_EMPTY);
    ck_assert_uint_eq(pq_size(queue), 0);
}

START_TEST(the_version_matches_the_header_and_the_build)
{
    char version[40];
    snprintf(version, sizeof(version), "%d.%d.%d", PQ_VERSION_MAJOR,
             PQ_VERSION_MINOR, PQ_VERSION_PATCH);
    ck_assert_str_eq(pq_version(), version);
    ck_assert_str_eq(pq_version(), PROJECT_VERSION);
}
END_TEST

START_TEST(each_status_has_its_own_phrase)
{
    static const pq_status unknown[] = {INT32_MIN, -1000, PQ_ESYSTEM - 1,
                                        PQ_REPLACED + 1, INT32_MAX};

    for (pq_status a = PQ_ESYSTEM; a <= PQ_REPLACED; a++) {
        ck_assert_str_ne(pq_strerror(a), "");
        for (pq_status b = PQ_ESYSTEM; b < a; b++)
            ck_assert_str_ne(pq_strerror(a), pq_strerror(b));
        for (size_t i = 0; i < COUNT_OF(unknown); i++)
            ck_assert_str_ne(pq_strerror(a), pq_strerror(unknown[i]));
    }
}
END_TEST

START_TEST(backends_are_listed_once_each)
{
    const pq_backend_info *backend;
    for (size_t i = 0; (backend = pq_backend_at(i)); i++) {
        ck_assert_uint_eq(backend->struct_size, sizeof(*backend));
        ck_assert_str_ne(backend->name, "");
        ck_assert_str_ne(backend->summary, "");
        for (size_t j = 0; j < i; j++)
            ck_assert_str_ne(backend->name, pq_backend_at(j)->name);
    }
    ck_assert_ptr_null(pq_backend_at(SIZE_MAX));
}
END_TEST

/* Tests follow from traits, so a backend that dropped one would lose tests. */
static const struct {
    const char *name;
    uint64_t traits;
} promises[] = {
    {"quickheap", PQ_LINEARIZABLE | PQ_LOCK_FREE | PQ_FIFO_TIES | PQ_TICKETS},
    {"mcs-heap", PQ_LINEARIZABLE | PQ_TICKETS | PQ_COMPARE},
};

START_TEST(backends_keep_their_published_traits)
{
    pq_options options = PQ_OPTIONS_INIT;
    options.backend = promises[_i].name;

    pq_queue *queue;
    ck_assert_int_eq(pq_create(&queue, &options), PQ_OK);
    ck_assert_uint_eq(pq_backend_of(queue)->traits & promises[_i].traits,
                      promises[_i].traits);
    pq_destroy(queue);
}
END_TEST

START_TEST(the_default_is_quickheap)
{
    pq_options defaults = PQ_OPTIONS_INIT;
    pq_queue *queue;

    ck_assert_int_eq(pq_create(&queue, _i ? &defaults : NULL), PQ_OK);
    ck_assert_ptr_eq(pq_backend_of(queue), pq_backend_at(0));
    ck_assert_str_eq(pq_backend_of(queue)->name, "quickheap");
    pq_destroy(queue);
}
END_TEST

START_TEST(a_backend_name_must_match_exactly)
{
    static const char *const names[] = {"", "quick", "quickheap ", "QUICKHEAP"};
    pq_options options = PQ_OPTIONS_INIT;

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        options.backend = names[i];
        ck_assert_int_eq(try_create(&options), PQ_ENOBACKEND);
    }
}
END_TEST

START_TEST(short_options_are_refused)
{
    pq_options options = PQ_OPTIONS_INIT;
    for (options.struct_size = 0; options.struct_size < 2 * sizeof(void *) + 16;
         options.struct_size++)
        ck_assert_int_eq(try_create(&options), PQ_EINVAL);
}
END_TEST

START_TEST(longer_options_must_end_in_zeros)
{
    struct future_options options = {PQ_OPTIONS_INIT, {0}};
    options.known.struct_size = sizeof(options);
    ck_assert_int_eq(try_create(&options.known), PQ_OK);

    for (size_t i = 0; i < sizeof(options.unknown); i++) {
        options.unknown[i] = 1;
        options.known.struct_size = sizeof(pq_options) + i + 1;
        ck_assert_int_eq(try_create(&options.known), PQ_ENOTSUP);
        options.known.struct_size--;
        ck_assert_int_eq(try_create(&options.known), PQ_OK);
        options.unknown[i] = 0;
    }
}
END_TEST

START_TEST(a_null_queue_is_refused)
{
    pq_item item;
    ck_assert_int_eq(pq_create(NULL, NULL), PQ_EINVAL);
    ck_assert_int_eq(pq_insert(NULL, 1, 2), PQ_EINVAL);
    ck_assert_int_eq(pq_delete_min(NULL, &item), PQ_EINVAL);
    ck_assert_int_eq(pq_find_min(NULL, &item), PQ_EINVAL);
    ck_assert_uint_eq(pq_size(NULL), 0);
    ck_assert_ptr_null(pq_backend_of(NULL));
    pq_destroy(NULL);
}
END_TEST

START_TEST(a_null_item_is_refused_and_takes_nothing)
{
    pq_queue *queue = open_queue(backend_of_run(_i));

    ck_assert_int_eq(pq_delete_min(queue, NULL), PQ_EINVAL);
    ck_assert_int_eq(pq_insert(queue, 1, 2), PQ_OK);
    ck_assert_int_eq(pq_delete_min(queue, NULL), PQ_EINVAL);
    ck_assert_int_eq(pq_find_min(queue, NULL), PQ_EINVAL);
    assert_next(queue, 1, 2);
    close_queue(queue);
}
END_TEST

START_TEST(a_new_queue_is_empty_and_knows_its_backend)
{
    const pq_backend_info *backend = backend_of_run(_i);
    char name[64];
    snprintf(name, sizeof(name), "%s", backend->name);
    pq_options options = PQ_OPTIONS_INIT;
    options.backend = name;

    pq_queue *queue;
    ck_assert_int_eq(pq_create(&queue, &options), PQ_OK);
    memset(name, 0, sizeof(name));
    ck_assert_ptr_eq(pq_backend_of(queue), backend);
    assert_empty(queue);
    pq_destroy(queue);
}
END_TEST

START_TEST(only_fixed_keys_have_a_range)
{
    const pq_backend_info *backend = backend_of_run(_i);
    int fixed = (backend->traits & PQ_FIXED_KEYS) != 0;

    pq_options options = options_for(backend);
    options.key_count = 16;
    ck_assert_int_eq(try_create(&options), fixed ? PQ_OK : PQ_ENOTSUP);

    pq_queue *queue = open_queue(backend);
    pq_status beyond = fixed ? PQ_ERANGE : PQ_OK;
    ck_assert_int_eq(pq_insert(queue, DEFAULT_KEY_COUNT - 1, 0), PQ_OK);
    ck_assert_int_eq(pq_insert(queue, DEFAULT_KEY_COUNT, 0), beyond);
    ck_assert_int_eq(pq_insert(queue, UINT64_MAX, 0), beyond);
    ck_assert_uint_eq(pq_size(queue), fixed ? 1 : 3);
    close_queue(queue);
}
END_TEST

/* Keys and values that a backend might mistake for its own "unused" mark. */
static const uint64_t odd_words[] = {0,
                                     1,
                                     UINT64_MAX,
                                     UINT64_MAX - 1,
                                     UINT64_C(1) << 63,
                                     UINT64_C(0xffff) << 48};

static void assert_copies_kept(const pq_backend_info *backend, uint64_t key,
                               uint64_t value)
{
    size_t copies = items_that_fit(backend, effort_on(backend, 300, 30));
    if (backend->traits & PQ_FIXED_KEYS)
        key %= DEFAULT_KEY_COUNT;

    pq_queue *queue = open_queue(backend);
    for (size_t i = 0; i < copies; i++)
        ck_assert_int_eq(pq_insert(queue, key, value), PQ_OK);
    ck_assert_uint_eq(pq_size(queue), copies);
    assert_sound(queue);

    pq_item item;
    for (size_t i = 0; i < copies; i++) {
        ck_assert_int_eq(pq_delete_min(queue, &item), PQ_OK);
        ck_assert_uint_eq(item.key, key);
        ck_assert_uint_eq(item.value, value);
    }
    assert_empty(queue);
    close_queue(queue);
}

START_TEST(equal_pairs_are_all_kept_bit_for_bit)
{
    for (size_t k = 0; k < COUNT_OF(odd_words); k++)
        for (size_t v = 0; v < COUNT_OF(odd_words); v++)
            assert_copies_kept(backend_of_run(_i), odd_words[k], odd_words[v]);
}
END_TEST

START_TEST(queues_do_not_mix)
{
    enum { QUEUES = 40 };
    const pq_backend_info *backend = backend_of_run(_i);
    pq_queue *queues[QUEUES];

    for (size_t i = 0; i < QUEUES; i++) {
        queues[i] = open_queue(backend);
        ck_assert_int_eq(pq_insert(queues[i], i, ~i), PQ_OK);
    }
    /* A new queue is likely to get the memory of the one just destroyed. */
    for (size_t i = 0; i < QUEUES; i += 2) {
        close_queue(queues[i]);
        queues[i] = open_queue(backend);
    }
    for (size_t i = 0; i < QUEUES; i++) {
        if (i % 2)
            assert_next(queues[i], i, ~i);
        assert_empty(queues[i]);
        close_queue(queues[i]);
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("api");
    add_test(suite, the_version_matches_the_header_and_the_build, 1);
    add_test(suite, each_status_has_its_own_phrase, 1);
    add_test(suite, backends_are_listed_once_each, 1);
    add_test(suite, backends_keep_their_published_traits, COUNT_OF(promises));
    add_test(suite, the_default_is_quickheap, 2);
    add_test(suite, a_backend_name_must_match_exactly, 1);
    add_test(suite, short_options_are_refused, 1);
    add_test(suite, longer_options_must_end_in_zeros, 1);
    add_test(suite, a_null_queue_is_refused, 1);
    add_backend_test(suite, a_null_item_is_refused_and_takes_nothing, 1, 0);
    add_backend_test(suite, a_new_queue_is_empty_and_knows_its_backend, 1, 0);
    add_backend_test(suite, only_fixed_keys_have_a_range, 1, 0);
    add_backend_test(suite, equal_pairs_are_all_kept_bit_for_bit, 1, 0);
    add_backend_test(suite, queues_do_not_mix, 1, 0);
    return run_suite(suite);
}
