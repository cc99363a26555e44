/*
 * Check suites that follow the list of backends. Each test runs in a process
 * of its own, with a time limit. Its case is named after its backend, so
 * CK_RUN_CASE=mcs-heap runs the tests of that one. CK_EXCLUDE_TAGS=others
 * leaves out every backend but the default.
 *
 * Below full effort, PQLF_STRIDE=N gives each backend but the default one in N
 * of a program's runs. The backends rotate, so each run meets some of them.
 * CK_RUN_CASE turns that off.
 *
 * PQLF_TICKETS=1 runs only the tests of backends that have PQ_TICKETS, and
 * open_queue and open_bounded_queue then give queues with tickets.
 */
#ifndef TEST_SUITE_H
#define TEST_SUITE_H

#include "assertions.h"

#include <pqlf.h>

/* The exit status by which meson knows a skipped test. */
enum { EXIT_SKIPPED = 77 };

/*
 * The limit for each test that is added from now on. Only a hang should take so
 * long, even on a busy machine. CK_TIMEOUT_MULTIPLIER scales it.
 */
extern unsigned time_limit_seconds;

/* Runs a test `variants` times, with Check's _i counting from 0. */
void add_test(Suite *suite, const TTest *test, size_t variants);

/*
 * Runs a test `variants` times on each backend that has all of `traits`. The
 * test passes Check's _i to the three functions below. In a report, 1007 means
 * variant 7 on backend 1.
 */
void add_backend_test(Suite *suite, const TTest *test, size_t variants,
                      uint64_t traits);
const pq_backend_info *backend_of_run(int run);
size_t backend_index_of_run(int run);
size_t variant_of_run(int run);

/* The run of that variant, on pq_backend_at(backend). */
int run_of(size_t backend, size_t variant);

/*
 * For costly tests: like add_backend_test, but where effort is short it runs
 * only the first variants, four at least. Put the most telling ones first.
 */
void add_sampled_backend_test(Suite *suite, const TTest *test, size_t variants,
                              uint64_t traits);

/*
 * effort(usual) on the default backend, and a tenth of that on the others,
 * which are many and slower. It is never below `minimum`.
 */
size_t effort_on(const pq_backend_info *backend, size_t usual, size_t minimum);

/* The flags for a queue that a test asks nothing of: see PQLF_TICKETS above. */
uint64_t usual_flags(void);

/* Runs and frees the suite, and returns the status for main. */
int run_suite(Suite *suite);

#endif
