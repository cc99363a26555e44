/*
 * A sweep needs memory before it frees any. So that cancels still make room
 * once memory has run out, a large queue holds some blocks back. A thread
 * borrows the reserve, spends from it into its own cache, and refills it from
 * what it has freed. Nobody waits for a borrower: they do without.
 *
 * Another thread's hazard may keep the swept bucket for a while, and inserts
 * may then get its blocks first. So a reserve that is short keeps what it has,
 * and its last blocks are only for sweeps that free twice what they take.
 */
#include <string.h>

#include "../bucket.h"
#include "tickets.h"

/* A queue has a reserve once its table has this tier: some 8,000 items. */
#define FIRST_TIER_WITH_RESERVE TUNED(8, 2)

/* A path of four levels, each of which may become two nodes. */
#define NODES_OF_A_SWEEP TUNED(8, 2)

#define CHUNKS_FOR(items) (((items) + CHUNK_ITEMS - 1) / CHUNK_ITEMS)
#define LAST_CHUNKS TUNED(32, 1)

/* Beside its chunks, a sweep takes a header, two tables and the nodes. */
#define SET_BLOCKS (3 + NODES_OF_A_SWEEP)
#define FIRST_CHUNK ((size_t)2 * SET_BLOCKS)
#define RESERVED_BLOCKS                                                        \
    (FIRST_CHUNK + CHUNKS_FOR(SMALL_PILE_ITEMS) + LAST_CHUNKS)

/* The queue's word is 0, BORROWED, or the address, with SHORT if it is so. */
#define SHORT ((uint64_t)1)
#define BORROWED ((uint64_t)2)

struct reserve {
    void *blocks[RESERVED_BLOCKS]; /* two sets, and the chunks; NULL if spent */
};

static size_t block_bytes(size_t index)
{
    static const size_t parts[] = {
        sizeof(struct bucket), TABLE_BYTES(MIDDLE_CHUNKS),
        TABLE_BYTES(TIERS == 3 ? BUCKET_CHUNKS - 1 - MIDDLE_CHUNKS : 1),
        sizeof(struct node)};

    return index < FIRST_CHUNK ? parts[min_size(index % SET_BLOCKS, 3)]
                               : CHUNK_BYTES;
}

static bool spend_block(struct reserve *reserve, struct pool_cache *cache,
                        size_t index)
{
    void *block = reserve->blocks[index];

    if (block)
        pool_free(cache, block, block_bytes(index));
    reserve->blocks[index] = NULL;
    return block;
}

static struct reserve *reserve_at(uint64_t word)
{
    return as_pointer(word & ~(SHORT | BORROWED));
}

struct reserve *pqlf_reserve_spend(struct ticket_queue *queue,
                                   struct pool_cache *cache, size_t kept,
                                   size_t dropped)
{
    uint64_t word = load_relaxed(&queue->reserve);
    struct reserve *reserve = reserve_at(word);
    bool can_spare = !(word & SHORT) && kept <= SMALL_PILE_ITEMS;

    if (!reserve || dropped < (can_spare ? min_size(kept, 1) : kept))
        return NULL;
    /* there -> borrowed. */
    if (!cas_seq_cst(&queue->reserve, word, BORROWED))
        return NULL;
    for (size_t i = 0; i < SET_BLOCKS; i++)
        if (!spend_block(reserve, cache, SET_BLOCKS + i))
            spend_block(reserve, cache, i);
    for (size_t i = RESERVED_BLOCKS, wanted = CHUNKS_FOR(kept);
         wanted != 0 && i-- > FIRST_CHUNK;)
        wanted -= spend_block(reserve, cache, i);
    return reserve;
}

void pqlf_reserve_refill(struct ticket_queue *queue, struct pool_cache *cache,
                         struct reserve *reserve)
{
    uint64_t word = (uintptr_t)reserve;

    for (size_t i = 0; i < RESERVED_BLOCKS; i++) {
        if (reserve->blocks[i] ||
            (reserve->blocks[i] = pool_alloc(cache, block_bytes(i))))
            continue;
        word |= SHORT;
        /* A refusal costs system calls, and the other chunks would get one. */
        if (i >= FIRST_CHUNK)
            break;
    }
    /* Pairs with the next borrower's CAS: hands over the blocks. */
    store_release(&queue->reserve, word);
}

static void make_reserve(struct ticket_queue *queue, struct pool_cache *cache)
{
    struct reserve *reserve = pool_alloc(cache, sizeof *reserve);

    if (!reserve)
        return;
    memset(reserve, 0, sizeof *reserve);
    /* none -> borrowed. A loser leaves it to the winner. */
    if (cas_seq_cst(&queue->reserve, 0, BORROWED))
        pqlf_reserve_refill(queue, cache, reserve);
    else
        pool_free(cache, reserve, sizeof *reserve);
}

void pqlf_reserve_stock(struct ticket_queue *queue, struct pool_cache *cache)
{
    uint64_t word = load_relaxed(&queue->reserve);

    if (word == 0 && tier_start(&queue->table, FIRST_TIER_WITH_RESERVE))
        make_reserve(queue, cache);
    /* short -> borrowed. */
    else if ((word & SHORT) && cas_seq_cst(&queue->reserve, word, BORROWED))
        pqlf_reserve_refill(queue, cache, reserve_at(word));
}

void pqlf_reserve_destroy(struct ticket_queue *queue, struct pool_cache *cache)
{
    struct reserve *reserve = reserve_at(load_relaxed(&queue->reserve));

    if (!reserve)
        return;
    for (size_t i = 0; i < RESERVED_BLOCKS; i++)
        spend_block(reserve, cache, i);
    pool_free(cache, reserve, sizeof *reserve);
}
