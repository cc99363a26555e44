#include "shards.h"

#include <string.h>

#define BRANCH_BYTES (BRANCH_PLACES * sizeof(atomic_word))

_Static_assert(sizeof(struct shard) <= CACHE_LINE, "a shard takes one line");

static uint64_t make_leaf(const struct shard *shard, size_t id)
{
    return (uintptr_t)shard | (uint64_t)(id + 1) << LEAF_ID_SHIFT;
}

/* Moves a leaf one level down. Returns false if memory has run out. */
static bool push_down(atomic_word *place, uint64_t leaf, unsigned shift,
                      struct pool_cache *cache)
{
    atomic_word *branch = pool_alloc(cache, BRANCH_BYTES);

    if (!branch)
        return false;
    memset(branch, 0, BRANCH_BYTES);
    branch[(((leaf >> LEAF_ID_SHIFT) - 1) >> shift) % BRANCH_PLACES] = leaf;
    /* leaf -> branch. A loser uses the winner's. */
    if (!cas_seq_cst(place, leaf, (uintptr_t)branch))
        pool_free(cache, branch, BRANCH_BYTES);
    return true;
}

static bool add_leaf(struct shards *shards, struct thread *self, uint64_t leaf)
{
    atomic_word *place = &shards->trie;

    for (unsigned shift = 0;;) {
        uint64_t entry = load_acquire(place);

        if (is_branch(entry)) {
            place = branch_of(entry) + (self->id >> shift) % BRANCH_PLACES;
            shift += BRANCH_BITS;
        } else if (entry != 0) {
            if (!push_down(place, entry, shift, &self->cache))
                return false;
        } else if (cas_seq_cst(place, 0, leaf)) {
            return true;
        }
    }
}

struct shard *pqlf_shards_add(struct shards *shards, struct thread *self)
{
    if (self->id >= IDS_WITH_SHARDS)
        return &shards->common;
    /* empty -> ours. A loser needs a shard from the pool. */
    if (load_relaxed(&shards->trie) == 0 &&
        cas_seq_cst(&shards->trie, 0, make_leaf(&shards->first, self->id))) {
        shards->first.owner = self;
        return &shards->first;
    }

    struct shard *shard = pool_alloc(&self->cache, CACHE_LINE);

    if (!shard)
        return &shards->common;
    *shard = (struct shard){.owner = self};
    start_shard(shard);
    if (add_leaf(shards, self, make_leaf(shard, self->id)))
        return shard;
    pool_free(&self->cache, shard, CACHE_LINE);
    return &shards->common;
}

static uint64_t word_at(const struct shard *shard, size_t offset)
{
    return load_seq_cst((const atomic_word *)shard +
                        offset / sizeof(atomic_word));
}

/* Recurses once for each level. */
static uint64_t sum_below(const atomic_word *place, size_t offset)
{
    uint64_t entry = load_seq_cst(place);
    uint64_t sum = 0;

    if (!is_branch(entry))
        return entry ? word_at(shard_of(entry), offset) : 0;
    for (size_t i = 0; i < BRANCH_PLACES; i++)
        sum += sum_below(branch_of(entry) + i, offset);
    return sum;
}

/* Adds up the word at that offset in every shard. */
static uint64_t sum_at(const struct shards *shards, size_t offset)
{
    return word_at(&shards->common, offset) + sum_below(&shards->trie, offset);
}

uint64_t pqlf_shards_sum(const struct shards *shards, enum count_kind kind)
{
    return sum_at(shards,
                  offsetof(struct shard, counts) + kind * sizeof(atomic_word));
}

uint64_t pqlf_shards_size(const struct shards *shards)
{
    /* Inserts are read first, so that a slow reader errs on the low side. */
    uint64_t inserted = pqlf_shards_sum(shards, COUNT_INSERTED);
    uint64_t size = inserted - pqlf_shards_sum(shards, COUNT_DELETED);

    return (int64_t)size < 0 ? 0 : size;
}

bool pqlf_shards_any_inserting(const struct shards *shards)
{
    return sum_at(shards, offsetof(struct shard, inserting)) != 0;
}

static void free_below(const struct shards *shards, uint64_t entry,
                       struct pool_cache *cache)
{
    if (is_branch(entry)) {
        for (size_t i = 0; i < BRANCH_PLACES; i++)
            free_below(shards, load_relaxed(branch_of(entry) + i), cache);
        pool_free(cache, as_pointer(entry), BRANCH_BYTES);
    } else if (entry != 0 && shard_of(entry) != &shards->first) {
        pool_free(cache, shard_of(entry), CACHE_LINE);
    }
}

void pqlf_shards_destroy(struct shards *shards, struct pool_cache *cache)
{
    free_below(shards, load_relaxed(&shards->trie), cache);
}
