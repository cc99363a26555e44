#include "bucket.h"

#include <string.h>

#include "core/delay.h"

/* How long to leave an append to the thread that began it. */
#define WRITER_POLLS TUNED(32, 0)
#define WRITER_POLL_NANOSECONDS 100

/* A call with no delay left still looks this often: a few hundred ns in all. */
#define QUICK_LOOKS TUNED(256, 0)

/* A reader asks for each chunk this many before it copies it. */
#define CHUNKS_AHEAD 2

struct sight {
    uint64_t word;
    uint64_t tail;
};

/*
 * Looks until the bucket is settled, and returns true. It returns false for one
 * that is frozen, or that a single append keeps unsettled for long.
 */
static bool await_settled(const struct bucket *bucket, struct thread *self,
                          struct sight *sight)
{
    for (int polls = WRITER_POLLS + QUICK_LOOKS;;) {
        sight->word = load_seq_cst(&bucket->word);
        sight->tail = load_acquire(&bucket->tail);
        if (likely(is_settled(sight->word, sight->tail)))
            return true;
        if (sight->word & BUCKET_FROZEN)
            return false;
        if (load_relaxed(&bucket->word) != sight->word)
            polls = WRITER_POLLS + QUICK_LOOKS;
        else if (--polls < 0 || (polls < WRITER_POLLS &&
                                 !delay_spin(self, WRITER_POLL_NANOSECONDS)))
            return false;
    }
}

/* Notes a writer among the first two, or returns true if it is a third. */
static bool is_third_rival(uint64_t *rivals, uint64_t writer)
{
    if (writer == 0 || writer == rivals[0] || writer == rivals[1])
        return false;
    if (rivals[TUNED(1, 0)] != 0)
        return true;
    rivals[rivals[0] != 0] = writer;
    return false;
}

enum append_result pqlf_bucket_append(struct bucket *bucket,
                                      struct thread *self, pq_item item,
                                      size_t limit)
{
    uint64_t rivals[2] = {0};

    for (struct sight sight; await_settled(bucket, self, &sight);) {
        size_t count = word_count(sight.word);
        uint64_t writer = sight.word >> ABOVE_COUNT;

        if (writer != (uintptr_t)self && is_third_rival(rivals, writer))
            return APPEND_CROWDED;
        if (count % CHUNK_ITEMS == 0) {
            if (count >= limit)
                break;

            pq_item *chunk =
                pqlf_bucket_extend(bucket, &self->cache, count / CHUNK_ITEMS);

            if (!chunk)
                return APPEND_NO_MEMORY;
            sight.tail = make_tail(chunk, count);
        }
        if (bucket_claim(bucket, self, sight.word, sight.tail, item))
            return APPEND_DONE;
    }
    return APPEND_REFUSED;
}

static uint64_t generation_at(const struct bucket *bucket, uint64_t word)
{
    /* The commit of its reservation, read in the word, has published it. */
    uint64_t stamp = load_relaxed(&bucket->stamp);

    return (stamp >> ABOVE_COUNT) - (word_count(word) < word_count(stamp));
}

uint64_t pqlf_bucket_generation(const struct bucket *bucket)
{
    return generation_at(bucket, load_seq_cst(&bucket->word));
}

/* Gives a bucket of `used` items the chunks for `total`. */
static bool make_room(struct bucket *bucket, struct thread *self, size_t used,
                      size_t total)
{
    for (size_t index = (used + CHUNK_ITEMS - 1) / CHUNK_ITEMS;
         index * CHUNK_ITEMS < total; index++)
        if (!pqlf_bucket_extend(bucket, &self->cache, index))
            return false;
    return true;
}

/* For the holder of a reservation. Returns the tail that follows the items. */
static uint64_t fill_slots(const struct bucket *bucket, uint64_t tail,
                           const pq_item *items, size_t count)
{
    pq_item *slot = tail_slot(tail);
    size_t used = word_count(tail);

    while (count != 0) {
        size_t part = min_size(count, CHUNK_ITEMS - used % CHUNK_ITEMS);

        if (used % CHUNK_ITEMS == 0)
            slot = pqlf_bucket_chunk(bucket, used / CHUNK_ITEMS);
        memcpy(slot, items, part * sizeof *items);
        slot += part;
        used += part;
        items += part;
        count -= part;
    }
    return make_tail(slot, used);
}

enum append_result pqlf_bucket_append_run(struct bucket *bucket,
                                          struct thread *self,
                                          const pq_item *items, size_t count,
                                          size_t limit, uint64_t generation)
{
    struct sight sight;
    size_t used;

    do {
        bool settled = await_settled(bucket, self, &sight);

        used = word_count(sight.word);
        if (generation != 0 && generation_at(bucket, sight.word) >= generation)
            return APPEND_DONE;
        if (!settled || used + count > limit)
            return APPEND_REFUSED;
        if (!make_room(bucket, self, used, used + count))
            return APPEND_NO_MEMORY;
        /* settled -> reserved. */
    } while (!cas_seq_cst(&bucket->word, sight.word, used | BUCKET_STOPPED));

    /* Nobody relies on these two until the CAS below has published them. */
    store_relaxed(&bucket->tail, fill_slots(bucket, sight.tail, items, count));
    if (generation != 0)
        store_relaxed(&bucket->stamp,
                      generation << ABOVE_COUNT | (used + count));
    /* reserved -> settled, with the items. Losing means that it is frozen. */
    return cas_seq_cst(&bucket->word, used | BUCKET_STOPPED, used + count)
               ? APPEND_DONE
               : APPEND_REFUSED;
}

size_t pqlf_bucket_freeze(struct bucket *bucket, struct thread *self)
{
    struct sight sight;

    await_settled(bucket, self, &sight);
    if (sight.word & BUCKET_FROZEN)
        return word_count(sight.word);
    /* anything -> frozen. */
    return word_count(
        fetch_or_seq_cst(&bucket->word, BUCKET_FROZEN | BUCKET_STOPPED));
}

/*
 * Returns false if the last slot is written. Otherwise it gets the item from
 * its writer, who changes the announcement only after writing the slot.
 */
static bool read_announced(const struct bucket *bucket, uint64_t word,
                           pq_item *item)
{
    struct thread *writer =
        as_pointer(word >> ABOVE_COUNT & -(uint64_t)SHORTEST_LINE);
    size_t last = word_count(word) - 1;

    if (!writer || word_count(load_acquire(&bucket->tail)) > last)
        return false;

    const struct announcement *theirs =
        &quickheap_room_of(writer)->announcement;
    const pq_item *slot =
        pqlf_bucket_chunk(bucket, last / CHUNK_ITEMS) + last % CHUNK_ITEMS;

    item->value = load_acquire(&theirs->value);
    item->key = load_acquire(&theirs->key);
    return load_acquire(&theirs->tail) == make_tail(slot, last);
}

static void prefetch_chunk(const struct bucket *bucket, size_t index)
{
    const char *chunk = (const char *)pqlf_bucket_chunk(bucket, index);

#pragma GCC unroll 16
    for (size_t byte = 0; byte < CHUNK_BYTES; byte += SHORTEST_LINE)
        __builtin_prefetch(chunk + byte);
}

void pqlf_bucket_read(const struct bucket *bucket, size_t from, size_t count,
                      pq_item *items)
{
    uint64_t word = load_seq_cst(&bucket->word);

    if (count != 0 && from + count == word_count(word) &&
        read_announced(bucket, word, &items[count - 1]))
        count--;
    for (size_t done = 0; done < count; done += CHUNK_ITEMS) {
        size_t index = (from + done) / CHUNK_ITEMS;

        if (done + (size_t)(CHUNKS_AHEAD + 1) * CHUNK_ITEMS <= count)
            prefetch_chunk(bucket, index + CHUNKS_AHEAD);
        memcpy(items + done, pqlf_bucket_chunk(bucket, index),
               min_size(count - done, CHUNK_ITEMS) * sizeof *items);
    }
}
