/*
 * A limit leaves the process some room. Queues must make good use of it, and
 * give it back. Each test prints its figures.
 */
#include "../support/alloc.h"
#include "../support/keys.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/system.h"

#include <sys/mman.h>

enum { BATCH = 16 };

/*
 * RLIMIT_DATA stands in for strict overcommit. Both count private pages from
 * when they are writable, touched or not, and both can refuse an mprotect.
 */
static const struct limit {
    const char *name;
    int resource;
    const char *usage;
} limits[] = {
    {"address space", RLIMIT_AS, "VmSize"},
    {"committed memory", RLIMIT_DATA, "VmData"},
};

static void set_limit(const struct limit *limit, rlim_t bytes)
{
    struct rlimit values;

    getrlimit(limit->resource, &values);
    values.rlim_cur = bytes < values.rlim_max ? bytes : values.rlim_max;
    setrlimit(limit->resource, &values);
}

static bool can_map(size_t bytes)
{
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    return pages != MAP_FAILED && munmap(pages, bytes) == 0;
}

struct filling {
    size_t items;
    pq_status refusal;
    bool room_came_back;
};

/* Check needs memory to fail a test, so this only reports. */
static struct filling fill_and_destroy(const pq_backend_info *backend,
                                       size_t batch, size_t room)
{
    /* Neighbours in a batch then take the paths that insert many at once. */
    struct key_source keys = keys_for(backend, KEYS_RISING, 0);
    pq_options options = PQ_OPTIONS_INIT;
    struct filling filling = {0};
    pq_queue *queue;

    options.backend = backend->name;
    filling.refusal = pq_create(&queue, &options);
    while (filling.refusal == PQ_OK) {
        pq_item items[BATCH];

        for (size_t i = 0; i < batch; i++)
            items[i] = (pq_item){next_key(&keys), i};
        filling.refusal = batch == 1
                              ? pq_insert(queue, items[0].key, 0)
                              : pq_insert_many(queue, items, batch, NULL);
    }
    filling.items = pq_size(queue);
    pq_destroy(queue);
    filling.room_came_back = can_map(room / 2);
    return filling;
}

struct trial {
    const pq_backend_info *backend;
    const struct limit *limit;
    size_t room;
    bool limit_holds;
    struct filling singly, in_batches;
};

/* Runs on a new thread: the main thread's stack could not grow at the limit. */
static void *fill_twice(void *argument)
{
    struct trial *trial = argument;

    set_limit(trial->limit,
              (size_t)process_bytes(trial->limit->usage) + trial->room);
    trial->limit_holds = !can_map(2 * trial->room);
    if (trial->limit_holds) {
        trial->in_batches =
            fill_and_destroy(trial->backend, BATCH, trial->room);
        trial->singly = fill_and_destroy(trial->backend, 1, trial->room);
    }
    set_limit(trial->limit, RLIM_INFINITY);
    return NULL;
}

static void assert_good_use(const struct trial *trial, struct filling filling)
{
    size_t bytes_for_an_item = trial->backend == pq_backend_at(0) ? 32 : 256;

    if (!trial->backend->max_items || filling.refusal != PQ_FULL)
        ck_assert_int_eq(filling.refusal, PQ_ENOMEM);
    ck_assert_uint_ge(
        filling.items,
        items_that_fit(trial->backend, trial->room / bytes_for_an_item));
    ck_assert(filling.room_came_back);
}

START_TEST(batches_fit_as_single_items_do_and_the_room_comes_back)
{
    const pq_backend_info *backend = backend_of_run(_i);
    struct trial trial = {
        .backend = backend,
        .limit = &limits[variant_of_run(_i)],
        .room = (backend == pq_backend_at(0) ? 32 : 8) * MIB,
    };

    join_thread(start_thread(fill_twice, &trial));
    printf("%s: %zu MiB of %s: %zu items singly, %zu in batches\n",
           backend->name, (size_t)(trial.room / MIB), trial.limit->name,
           trial.singly.items, trial.in_batches.items);
    fflush(stdout);
    ck_assert(trial.limit_holds);
    assert_good_use(&trial, trial.singly);
    assert_good_use(&trial, trial.in_batches);
    ck_assert_uint_ge(trial.in_batches.items, trial.singly.items / 4 * 3);
}
END_TEST

/* The addresses are had first, and must go when the pages are refused. */
START_TEST(a_refused_commit_leaves_no_addresses_behind)
{
    enum { TRIES = 100 };
    const struct limit *commit = &limits[1];
    long before = process_bytes("VmSize");
    size_t refusals = 0;
    pq_queue *queue;

    set_limit(commit, (rlim_t)process_bytes(commit->usage));
    for (size_t i = 0; i < TRIES; i++)
        refusals += pq_create(&queue, NULL) == PQ_ENOMEM;
    set_limit(commit, RLIM_INFINITY);
    ck_assert_uint_eq(refusals, TRIES);
    ck_assert_int_lt(process_bytes("VmSize") - before, MIB);
    close_queue(open_queue(pq_backend_at(0)));
}
END_TEST

/* More than that, however briefly, could make another thread's call fail. */
START_TEST(a_small_queue_never_holds_more_addresses_than_it_keeps)
{
    pq_queue *queue = open_queue(pq_backend_at(0));

    ck_assert_int_eq(pq_insert(queue, 1, 2), PQ_OK);
    ck_assert_int_lt(process_bytes("VmPeak") - process_bytes("VmSize"), MIB);
    close_queue(queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("limits");
    add_backend_test(suite,
                     batches_fit_as_single_items_do_and_the_room_comes_back,
                     COUNT_OF(limits), 0);
    add_test(suite, a_refused_commit_leaves_no_addresses_behind, 1);
    add_test(suite, a_small_queue_never_holds_more_addresses_than_it_keeps, 1);
    return run_suite(suite);
}
