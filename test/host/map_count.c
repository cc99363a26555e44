/* A process may have about 65,000 mappings, so queues must share them. */
#include "../support/mappings.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/worker.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Each size of block starts with a few small mappings. */
enum { FIRST_MAPPINGS = 100, QUEUES_TO_A_MAPPING = 16 };

START_TEST(queues_share_mappings)
{
    enum { QUEUES = 400 };
    const pq_backend_info *backend = backend_of_run(_i);
    size_t items = items_that_fit(backend, 1200);
    pq_queue *queues[QUEUES];
    long before = read_mappings().count;

    for (size_t i = 0; i < QUEUES; i++) {
        struct worker worker = new_worker(open_queue(backend), i);

        add_items(&worker, items);
        queues[i] = worker.queue;
    }

    long full = read_mappings().count - before;

    /* The kernel counts neighbouring mappings as one, until holes part them. */
    for (size_t i = 0; i < QUEUES; i += 2)
        close_queue(queues[i]);

    long with_holes = read_mappings().count - before;
    long most = FIRST_MAPPINGS + QUEUES / QUEUES_TO_A_MAPPING;

    printf("%s: %d queues of %zu items: %ld mappings, %ld with half gone\n",
           backend->name, QUEUES, items, full, with_holes);
    fflush(stdout);
    ck_assert_int_le(full, most);
    ck_assert_int_le(with_holes, most);
    for (size_t i = 1; i < QUEUES; i += 2)
        close_queue(queues[i]);
}
END_TEST

/* Some systems allow more than a test has the time or the addresses for. */
enum { MAX_REACHABLE_LIMIT = 1 << (sizeof(void *) == 8 ? 20 : 17) };

static bool limit_is_reachable(void)
{
    FILE *file = fopen("/proc/sys/vm/max_map_count", "r");
    char text[32];
    bool known = file && fgets(text, sizeof(text), file);

    if (file)
        fclose(file);
    return known && strtol(text, NULL, 10) <= MAX_REACHABLE_LIMIT;
}

/* Each page that differs from both its neighbours is a mapping of its own. */
static void use_up_mappings(char *pages, size_t page_size)
{
    for (size_t i = 1; i < MAX_REACHABLE_LIMIT; i += 2)
        if (mprotect(pages + i * page_size, page_size, PROT_READ) != 0)
            return;
}

START_TEST(at_the_limit_inserts_are_refused_and_nothing_is_lost)
{
    enum { MAX_ITEMS = 20000000 };
    size_t page_size = (size_t)getpagesize();
    size_t size = (MAX_REACHABLE_LIMIT + 1) * page_size;
    char *pages =
        mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    struct worker worker = new_worker(open_queue(pq_backend_at(0)), 0);
    pq_status status = PQ_OK;

    ck_assert_ptr_ne(pages, MAP_FAILED);
    use_up_mappings(pages, page_size);
    for (uint64_t i = 0; status == PQ_OK && i < MAX_ITEMS; i++) {
        pq_item item = {next_key(&worker.keys), i};

        status = pq_insert(worker.queue, item.key, item.value);
        if (status == PQ_OK)
            checksum_add(&worker.checksum, item);
    }
    munmap(pages, size);
    ck_assert_int_eq(status, PQ_ENOMEM);
    add_items(&worker, 100000);
    drain_and_verify(worker.queue, worker.checksum);
    close_queue(worker.queue);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("map count");
    add_backend_test(suite, queues_share_mappings, 1, 0);
    if (limit_is_reachable())
        add_test(suite, at_the_limit_inserts_are_refused_and_nothing_is_lost,
                 1);
    return run_suite(suite);
}
