/*
 * A bucket: unsorted items in order of arrival, in chunks (chunks.c).
 *
 *   word   [ writer | frozen | stopped | count ]
 *   tail   [ the address of the next slot | count ]
 *
 * One CAS on the word is an append: it raises the count, and names the thread.
 * That thread then writes the slot, and moves the tail. The bucket is settled
 * while the two counts agree, and only then can the next append begin. So at
 * most the last slot is unwritten. Its writer announced the item in its own
 * record beforehand, and a thread that will not wait freezes the bucket and
 * reads the item there.
 *
 * A run of items takes two steps. One stops the bucket, as a reservation, and
 * the other raises the count once the slots are written. If the bucket is
 * frozen in between, the run has added nothing.
 */
#ifndef PQLF_QUICKHEAP_BUCKET_H
#define PQLF_QUICKHEAP_BUCKET_H

#include "core/export.h"
#include "core/memory/hazard.h"
#include "room.h"

#define CHUNK_BYTES (CHUNK_ITEMS * sizeof(pq_item))
#define TABLE_BYTES(chunks) ((chunks) * sizeof(atomic_word))

/* A word, a tail and a stamp each have a count in their lowest bits. */
#define ABOVE_COUNT 16
#define BUCKET_STOPPED ((uint64_t)1 << (ABOVE_COUNT - 1))
#define BUCKET_FROZEN ((uint64_t)1 << ABOVE_COUNT)

/* The steps of a frozen inbox's delivery: see delivery.h. */
#define INBOX_HALF_DELIVERED (2 * BUCKET_FROZEN)
#define INBOX_REST_BEGUN (4 * BUCKET_FROZEN) /* a hint */
#define INBOX_DELIVERED (8 * BUCKET_FROZEN)

_Static_assert(BUCKET_ITEMS < BUCKET_STOPPED, "a word holds any count");

/* A header is one cache line, so that a large queue's lie close together. */
struct bucket {
    alignas(SHORTEST_LINE) struct retired_node retired;
    atomic_word word;
    atomic_word tail;
    /*
     * The generation of the last inbox to deliver here, and the count that the
     * bucket must have reached for that to be true. An inbox has its own.
     */
    atomic_word stamp;
    atomic_word tiers[TIERS]; /* the first chunk, and tables of the others */
};

_Static_assert(sizeof(struct bucket) == SHORTEST_LINE, "a header is one line");

static inline size_t word_count(uint64_t word)
{
    return word & (BUCKET_STOPPED - 1);
}

static inline uint64_t make_tail(const pq_item *slot, size_t count)
{
    return (uint64_t)(uintptr_t)slot << ABOVE_COUNT | count;
}

static inline pq_item *tail_slot(uint64_t tail)
{
    return as_pointer(tail >> ABOVE_COUNT);
}

static inline bool is_settled(uint64_t word, uint64_t tail)
{
    return (uint16_t)word == (uint16_t)tail;
}

/* The number of items, which may have grown by the time that it returns. */
static inline size_t bucket_count(const struct bucket *bucket)
{
    return word_count(load_relaxed(&bucket->word));
}

/* A hint. */
static inline bool bucket_is_reserved(const struct bucket *bucket)
{
    return (load_relaxed(&bucket->word) & (BUCKET_STOPPED | BUCKET_FROZEN)) ==
           BUCKET_STOPPED;
}

static inline bool bucket_is_frozen(const struct bucket *bucket)
{
    return load_seq_cst(&bucket->word) & BUCKET_FROZEN;
}

static inline bool inbox_is_delivered(const struct bucket *inbox)
{
    return load_seq_cst(&inbox->word) & INBOX_DELIVERED;
}

/* For up to BUCKET_ITEMS. Returns NULL if memory has run out. */
struct bucket *pqlf_bucket_create(struct pool_cache *cache,
                                  const pq_item *items, size_t count);

void pqlf_bucket_release(struct pool_cache *cache,
                         struct retired_node *retired);

/* A chunk that the bucket has. */
pq_item *pqlf_bucket_chunk(const struct bucket *bucket, size_t index);

/*
 * The same, but it adds the chunk if that is the next one. Returns NULL if
 * memory has run out.
 */
pq_item *pqlf_bucket_extend(struct bucket *bucket, struct pool_cache *cache,
                            size_t index);

/* Asks for what pqlf_bucket_extend would read first. */
void pqlf_bucket_prefetch_place(const struct bucket *bucket, size_t index);

/* About the memory that a bucket of this many items holds. */
static inline size_t bucket_bytes(size_t count)
{
    return sizeof(struct bucket) + (count + CHUNK_ITEMS - 1) / CHUNK_ITEMS *
                                       (CHUNK_BYTES + sizeof(atomic_word));
}

/* Appends at a tail that has a slot, unless the settled word has changed. */
static ALWAYS_INLINE bool bucket_claim(struct bucket *bucket,
                                       struct thread *self, uint64_t word,
                                       uint64_t tail, pq_item item)
{
    struct announcement *own = &quickheap_room_of(self)->announcement;
    uint64_t writer = (uint64_t)(uintptr_t)self << ABOVE_COUNT;

    /* Each pairs with its load in read_announced, which has them in reverse. */
    store_release(&own->tail, tail);
    store_release(&own->key, item.key);
    store_release(&own->value, item.value);
    /* settled -> one more item. This CAS is the append. */
    if (unlikely(
            !cas_seq_cst(&bucket->word, word, writer + (uint16_t)word + 1)))
        return false;
    *tail_slot(tail) = item;
    /* Pairs with each load of the tail: the slots before it are written. */
    store_release(&bucket->tail, tail + (sizeof item << ABOVE_COUNT) + 1);
    return true;
}

/* Appends if the bucket is settled and its last chunk has room. */
static ALWAYS_INLINE bool bucket_try_append(struct bucket *bucket,
                                            struct thread *self, pq_item item)
{
    uint64_t word = load_relaxed(&bucket->word);
    uint64_t tail = load_acquire(&bucket->tail);

    /* The next call's locked instruction will wait for the slot's line. */
    __builtin_prefetch(tail_slot(tail) + 1, 1);
    return likely(is_settled(word, tail) && tail % CHUNK_ITEMS != 0) &&
           bucket_claim(bucket, self, word, tail, item);
}

enum append_result {
    APPEND_DONE,
    APPEND_REFUSED, /* it is frozen, or full, or its writer is suspended */
    APPEND_CROWDED, /* three other threads appended first */
    APPEND_NO_MEMORY,
};

/* A bucket is full at `limit` items, a multiple of CHUNK_ITEMS. */
enum append_result pqlf_bucket_append(struct bucket *bucket,
                                      struct thread *self, pq_item item,
                                      size_t limit);

/*
 * Appends all of the items or none. With a generation other than 0 they are
 * that inbox's share, which the bucket takes only once.
 */
enum append_result pqlf_bucket_append_run(struct bucket *bucket,
                                          struct thread *self,
                                          const pq_item *items, size_t count,
                                          size_t limit, uint64_t generation);

/* No inbox up to this generation has anything left for a frozen bucket. */
uint64_t pqlf_bucket_generation(const struct bucket *bucket);

/* For a private bucket. */
static inline void bucket_set_generation(struct bucket *bucket,
                                         uint64_t generation)
{
    bucket->stamp = generation << ABOVE_COUNT;
}

/*
 * Stops all appends, and returns the number of items. Any thread may repeat it.
 */
size_t pqlf_bucket_freeze(struct bucket *bucket, struct thread *self);

/* Copies out items of a frozen bucket, from one that begins a chunk. */
void pqlf_bucket_read(const struct bucket *bucket, size_t from, size_t count,
                      pq_item *items);

#endif
