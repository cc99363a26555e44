/*
 * A user's program with LeakSanitizer, against the ordinary library. It exits
 * with heap payloads in a live queue of each backend. With an argument, it also
 * leaks one block of LEAKED_BYTES.
 */
#include <pqlf.h>
#include <pthread.h>
#include <stdlib.h>

enum { MAX_BACKENDS = 64, KEYS = 1024, LEAKED_BYTES = 4321 };

/* So that storage grows, moves and is given back on the way. */
enum { ITEMS = 40000, ITEMS_TAKEN = 30000 };

static pq_queue *queues[MAX_BACKENDS];

static void must_succeed(pq_status status)
{
    if (status != PQ_OK)
        abort();
}

static void fill(pq_queue **queue, const pq_backend_info *backend)
{
    pq_options options = PQ_OPTIONS_INIT;
    pq_item item;

    options.backend = backend->name;
    must_succeed(pq_create(queue, &options));
    for (uint64_t i = 0;
         i < (backend->max_items ? backend->max_items : ITEMS) && i < ITEMS;
         i++)
        must_succeed(pq_insert(*queue, i * 389 % KEYS, (uintptr_t)malloc(8)));
    while (pq_size(*queue) > ITEMS - ITEMS_TAKEN) {
        must_succeed(pq_delete_min(*queue, &item));
        free((void *)(uintptr_t)item.value);
    }
}

/* On a thread that ends, so that no stack or register keeps a pointer. */
static void *work(void *leaks)
{
    static void *volatile block;

    for (size_t i = 0; i < MAX_BACKENDS && pq_backend_at(i); i++)
        fill(&queues[i], pq_backend_at(i));
    if (leaks) {
        block = malloc(LEAKED_BYTES);
        block = NULL;
    }
    return block;
}

int main(int argc, char **argv)
{
    pthread_t thread;

    return pthread_create(&thread, NULL, work, argc > 1 ? argv[1] : NULL) ||
           pthread_join(thread, NULL);
}
