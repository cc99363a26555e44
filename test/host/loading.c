/*
 * The shared library under dlopen. This program is not linked with it.
 *
 * Usage: loading LIBRARY TLS_FILLER
 */
#include "../support/assertions.h"
#include "../support/effort.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <pqlf.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

#define CALL(library, name) ((__typeof__(&(name)))dlsym(library, #name))

static const char *library_path;
static const char *filler_path;

static bool carries_an_item(void *library, const pq_backend_info *backend)
{
    pq_options options = PQ_OPTIONS_INIT;
    pq_queue *queue;
    pq_item item = {0, 0};

    options.backend = backend->name;
    if (CALL(library, pq_create)(&queue, &options) != PQ_OK)
        return false;
    CALL(library, pq_insert)(queue, 3, 4);
    CALL(library, pq_delete_min)(queue, &item);
    CALL(library, pq_destroy)(queue);
    return item.key == 3 && item.value == 4;
}

static void *load_use_and_unload(void *unused)
{
    void *library = dlopen(library_path, RTLD_NOW);
    const pq_backend_info *backend;

    ck_assert_msg(library != NULL, "%s", dlerror());
    for (size_t i = 0; (backend = CALL(library, pq_backend_at)(i)); i++)
        ck_assert_msg(carries_an_item(library, backend), "%s does not work",
                      backend->name);
    dlclose(library);
    return unused;
}

static void load_in_a_thread(void)
{
    pthread_t thread;

    ck_assert_int_eq(pthread_create(&thread, NULL, load_use_and_unload, NULL),
                     0);
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
}

START_TEST(threads_exit_after_unloading)
{
    pthread_key_t key;

    ck_assert_ptr_null(dlopen(library_path, RTLD_NOW | RTLD_NOLOAD));
    for (size_t i = PTHREAD_KEYS_MAX + effort(1000); i > 0; i--)
        load_in_a_thread();
    ck_assert_int_eq(pthread_key_create(&key, NULL), 0);
}
END_TEST

/* Each copy stays open, so the next has a new path and is loaded afresh. */
static bool load_a_copy_of_the_filler(void)
{
    int original = open(filler_path, O_RDONLY);
    int copy = memfd_create("filler", 0);
    char path[64];

    ck_assert_int_gt(sendfile(copy, original, NULL, INT_MAX), 0);
    close(original);
    snprintf(path, sizeof(path), "/proc/self/fd/%d", copy);
    return dlopen(path, RTLD_NOW) != NULL;
}

START_TEST(it_loads_when_static_thread_local_space_is_gone)
{
    while (load_a_copy_of_the_filler())
        continue;

    const char *reason = dlerror();

    /* The second is from musl, which keeps no such space. */
    ck_assert_msg(strstr(reason, "static TLS") ||
                      strstr(reason, "initial-exec TLS"),
                  "%s", reason);
    load_use_and_unload(NULL);
    load_in_a_thread();
}
END_TEST

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;
    library_path = argv[1];
    filler_path = argv[2];

    Suite *suite = suite_create("loading");
    TCase *tcase = tcase_create("general");
    tcase_set_timeout(tcase, 60);
    tcase_add_test(tcase, threads_exit_after_unloading);
    tcase_add_test(tcase, it_loads_when_static_thread_local_space_is_gone);
    suite_add_tcase(suite, tcase);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
