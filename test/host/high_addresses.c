/*
 * Some kernels give addresses of over 48 bits unless they are asked for lower
 * ones. This program's mmap acts so, with addresses that nothing may touch.
 */
#include "../support/checksum.h"
#include "../support/queues.h"
#include "../support/suite.h"
#include "../support/worker.h"

#include <sys/mman.h>

#define HIGH_ADDRESS ((uintptr_t)(UINT64_C(1) << 55))

static bool heeds_hints;
static size_t high_offers;

void *__real_mmap64(void *hint, size_t size, int protection, int flags, int fd,
                    off_t offset);

void *__wrap_mmap64(void *hint, size_t size, int protection, int flags, int fd,
                    off_t offset)
{
    if (hint && heeds_hints)
        return __real_mmap64(hint, size, protection, flags, fd, offset);
    high_offers++;
    return (void *)HIGH_ADDRESS;
}

START_TEST(lower_addresses_are_asked_for)
{
    const pq_backend_info *backend = backend_of_run(_i);

    heeds_hints = true;

    struct worker worker = new_worker(open_queue(backend), 0);

    add_items(&worker, items_that_fit(backend, 20000));
    drain_and_verify(worker.queue, worker.checksum);
    close_queue(worker.queue);
    ck_assert_uint_gt(high_offers, 0);
}
END_TEST

START_TEST(without_them_memory_has_run_out)
{
    pq_queue *queue;

    ck_assert_int_eq(pq_create(&queue, NULL), PQ_ENOMEM);
    ck_assert_uint_gt(high_offers, 0);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("high-addresses");

    add_backend_test(suite, lower_addresses_are_asked_for, 1, 0);
    add_test(suite, without_them_memory_has_run_out, 1);
    return run_suite(suite);
}
