/* The header stands alone as strict C99, with its fixed numbers and layouts. */
#include <pqlf.h>

/* C99 has no static assertion, but no array has a negative size. */
#define FIXED(name, condition) typedef char fixed_##name[(condition) ? 1 : -1]

FIXED(outcomes, PQ_OK == 0 && PQ_EMPTY == 1 && PQ_FULL == 2 &&
                    PQ_TIMEOUT == 3 && PQ_CLOSED == 4 && PQ_REPLACED == 5);
FIXED(errors, PQ_EINVAL == -1 && PQ_ENOMEM == -2 && PQ_ERANGE == -3 &&
                  PQ_ENOTSUP == -4 && PQ_ENOBACKEND == -5);
FIXED(traits, PQ_LINEARIZABLE == 1 && PQ_LOCK_FREE == 2 && PQ_WAIT_FREE == 4 &&
                  PQ_FIFO_TIES == 8 && PQ_KEYED == 16 && PQ_RELAXED == 32 &&
                  PQ_FIXED_KEYS == 64 && PQ_UPSERT == 128 &&
                  PQ_TICKETS == 256 && PQ_COMPARE == 512);
FIXED(flags, PQ_OPT_TICKETS == 1);
FIXED(ticket, sizeof(pq_ticket) == 8 && (pq_ticket)-1 > 0);
FIXED(forever, PQ_FOREVER == 0xffffffffffffffff);
FIXED(item_layout, sizeof(pq_item) == 16 && offsetof(pq_item, value) == 8);

#define POINTER sizeof(void *)

/* Three pointers, and the padding that a 32-bit ARM puts after them. */
struct three_pointers {
    void *pointers[3];
    uint64_t word;
};
#define INFO_WORDS_AT offsetof(struct three_pointers, word)

FIXED(options_layout,
      offsetof(pq_options, backend) == POINTER &&
          offsetof(pq_options, capacity) == 2 * POINTER &&
          offsetof(pq_options, key_count) == 2 * POINTER + 8 &&
          offsetof(pq_options, flags) == 2 * POINTER + 16 &&
          offsetof(pq_options, compare) == 2 * POINTER + 24 &&
          offsetof(pq_options, compare_context) == 3 * POINTER + 24);
FIXED(info_layout,
      offsetof(pq_backend_info, name) == POINTER &&
          offsetof(pq_backend_info, summary) == 2 * POINTER &&
          offsetof(pq_backend_info, traits) == INFO_WORDS_AT &&
          offsetof(pq_backend_info, max_items) == INFO_WORDS_AT + 8);

int main(void)
{
    static const pq_options options = PQ_OPTIONS_INIT;
    pq_queue *queue;

    if (pq_create(&queue, &options) != PQ_OK)
        return 1;
    pq_destroy(queue);
    return 0;
}
