/*
 * A program as compiled against version 1.0, whose options are 32 bytes. It has
 * its own copy of those declarations, so no change to the header can reach it.
 */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PQ_OK = 0, PQ_EMPTY = 1, PQ_FULL = 2 };

typedef struct pq_queue pq_queue;

typedef struct pq_item {
    uint64_t key;
    uint64_t value;
} pq_item;

typedef struct pq_options {
    size_t struct_size;
    const char *backend;
    uint64_t capacity;
    uint64_t key_count;
} pq_options;

typedef struct pq_backend_info {
    size_t struct_size;
    const char *name;
    const char *summary;
    uint64_t traits;
    uint64_t max_items;
} pq_backend_info;

int pq_create(pq_queue **queue, const pq_options *options);
void pq_destroy(pq_queue *queue);
int pq_insert(pq_queue *queue, uint64_t key, uint64_t value);
int pq_delete_min(pq_queue *queue, pq_item *item);
const pq_backend_info *pq_backend_at(size_t index);
const pq_backend_info *pq_backend_of(const pq_queue *queue);

_Static_assert(sizeof(pq_options) == 2 * sizeof(void *) + 16,
               "the size in version 1.0");

static void check(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "failed: %s\n", what);
        abort();
    }
}

/* The keys are equal, so a comparator that was made of garbage would run. */
static void use_every_backend(pq_options *options)
{
    const pq_backend_info *backend;
    pq_queue *queue;
    pq_item first, second;

    for (size_t i = 0; (backend = pq_backend_at(i)); i++) {
        *options = (pq_options){sizeof *options, backend->name, 2, 0};
        check(pq_create(&queue, options) == PQ_OK, "create");
        check(pq_backend_of(queue) == backend, "the backend is as named");
        check(pq_insert(queue, 7, 1) == PQ_OK, "insert");
        check(pq_insert(queue, 7, 2) == PQ_OK, "insert");
        check(pq_insert(queue, 7, 4) == PQ_FULL, "the capacity holds");
        check(pq_delete_min(queue, &first) == PQ_OK, "delete");
        check(pq_delete_min(queue, &second) == PQ_OK, "delete");
        check(first.value + second.value == 3, "both items come back");
        check(pq_delete_min(queue, &first) == PQ_EMPTY, "no more do");
        pq_destroy(queue);
    }
}

int main(void)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    check(pages != MAP_FAILED, "mmap");
    check(mprotect(pages + page, page, PROT_NONE) == 0, "mprotect");
    memset(pages, 0xa5, page);

    /* Garbage follows the first options, and nothing readable the second. */
    use_every_backend((pq_options *)(void *)pages);
    use_every_backend((pq_options *)(void *)(pages + page) - 1);
    return EXIT_SUCCESS;
}
