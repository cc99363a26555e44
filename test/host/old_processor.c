/*
 * Runs on an emulated x86-64 of the first kind, which has no AVX and no 16-byte
 * compare-and-swap. Every backend must work there.
 */
#include <pqlf.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static pq_status try_backend(const pq_backend_info *backend)
{
    pq_options options = PQ_OPTIONS_INIT;
    pq_queue *queue;

    options.backend = backend->name;

    pq_status status = pq_create(&queue, &options);

    if (status == PQ_OK)
        status = pq_insert(queue, 1, 2);
    pq_destroy(queue);
    return status;
}

int main(void)
{
    bool passed = pq_now() != 0 && strcmp(pq_vector_path(), "portable") == 0;
    const pq_backend_info *backend;

    for (size_t i = 0; (backend = pq_backend_at(i)); i++) {
        pq_status status = try_backend(backend);

        printf("%s: %s\n", backend->name, pq_strerror(status));
        passed &= status == PQ_OK;
    }
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
