#include "suite.h"

#include "effort.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_VARIANTS = 1000, MIN_SAMPLE = 4 };

unsigned time_limit_seconds = 30;

uint64_t usual_flags(void)
{
    return getenv("PQLF_TICKETS") ? PQ_OPT_TICKETS : 0;
}

static TCase *add_case(Suite *suite, const char *name)
{
    TCase *tcase = tcase_create(name);
    tcase_set_timeout(tcase, time_limit_seconds);
    suite_add_tcase(suite, tcase);
    return tcase;
}

void add_test(Suite *suite, const TTest *test, size_t variants)
{
    if (usual_flags() != 0)
        return;

    TCase *tcase = add_case(suite, "general");
    tcase_add_loop_test(tcase, test, 0, (int)variants);
}

size_t effort_on(const pq_backend_info *backend, size_t usual, size_t minimum)
{
    size_t count = effort(usual) / (backend == pq_backend_at(0) ? 1 : 10);
    return count > minimum ? count : minimum;
}

static size_t sample_size(const pq_backend_info *backend, size_t variants)
{
    size_t affordable = effort_on(backend, 3 * variants, MIN_SAMPLE);
    return affordable < variants ? affordable : variants;
}

static size_t stride_on(const pq_backend_info *backend)
{
    const char *text = getenv("PQLF_STRIDE");
    if (!text || backend == pq_backend_at(0) || effort_percent() >= 100 ||
        getenv("CK_RUN_CASE"))
        return 1;

    size_t stride = strtoul(text, NULL, 10);
    return stride ? stride : 1;
}

static void add_backend_cases(Suite *suite, const TTest *test, size_t variants,
                              uint64_t traits, bool sampled)
{
    static size_t earlier_runs;

    if (variants > MAX_VARIANTS) {
        fprintf(stderr, "%s has too many variants\n", test->name);
        abort();
    }

    if (usual_flags() & PQ_OPT_TICKETS)
        traits |= PQ_TICKETS;

    const pq_backend_info *backend;
    for (size_t i = 0; (backend = pq_backend_at(i)); i++) {
        if ((backend->traits & traits) != traits)
            continue;

        size_t count = sampled ? sample_size(backend, variants) : variants;
        size_t stride = stride_on(backend);
        TCase *tcase = add_case(suite, backend->name);
        if (i > 0)
            tcase_set_tags(tcase, "others");

        for (size_t variant = 0; variant < count; variant++) {
            int run = run_of(i, variant);
            if ((earlier_runs + variant + i) % stride == 0)
                tcase_add_loop_test(tcase, test, run, run + 1);
        }
    }
    earlier_runs += variants;
}

void add_backend_test(Suite *suite, const TTest *test, size_t variants,
                      uint64_t traits)
{
    add_backend_cases(suite, test, variants, traits, false);
}

void add_sampled_backend_test(Suite *suite, const TTest *test, size_t variants,
                              uint64_t traits)
{
    add_backend_cases(suite, test, variants, traits, true);
}

int run_of(size_t backend, size_t variant)
{
    return (int)(backend * MAX_VARIANTS + variant);
}

const pq_backend_info *backend_of_run(int run)
{
    return pq_backend_at(backend_index_of_run(run));
}

size_t backend_index_of_run(int run)
{
    return (size_t)run / MAX_VARIANTS;
}

size_t variant_of_run(int run)
{
    return (size_t)run % MAX_VARIANTS;
}

int run_suite(Suite *suite)
{
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int ran = srunner_ntests_run(runner);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);

    if (ran == 0 && getenv("CK_RUN_CASE"))
        return EXIT_SKIPPED;
    return ran > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
