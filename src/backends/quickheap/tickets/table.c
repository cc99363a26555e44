#include "table.h"

#include "core/memory/array.h"
#include "core/os.h"

struct slab {
    struct stack_node link;
    atomic_word use;
    atomic_word first_version; /* no locator starts again below it */
    uint32_t first_name;       /* constant, as is the size */
    uint32_t size;
    atomic_word used[]; /* a bit for each locator */
};

/*
 * A slab's `use` word counts the locators that are out. A taker adds to it
 * before it sets their bits, and a giver clears its bit first, so the bits that
 * a taker needs are there. Above that count:
 *
 *   LISTED   the slab is on the stack, or some thread is bound to put it there
 *   turnover how many locators it has given out since it was last discarded
 */
#define USE_COUNT_MASK ((uint64_t)0xffff)
#define USE_LISTED ((uint64_t)1 << 16)
#define ONE_TURNOVER ((uint64_t)1 << 17)

/* A full slab is listed again once this share of it is free. */
#define RELIST_SHARE 8

/* Tiers up to this size keep their pages, so small swings cost no faults. */
#define KEPT_TIER_BYTES ((size_t)TUNED(512 * 1024, 256))

/*
 * Tiers double until an index is full, or one takes an eighth of all addresses.
 * A share of each is left for headers.
 */
#define FIRST_TIER_BITS TUNED(10, 8)
#define LAST_TIER_BITS (sizeof(size_t) == 8 ? INDEX_BITS + 5 : 29)
#define TIER_BYTES(tier)                                                       \
    ((size_t)1 << ((tier) < LAST_TIER_BITS - FIRST_TIER_BITS                   \
                       ? (tier) + FIRST_TIER_BITS                              \
                       : LAST_TIER_BITS))
#define TIER_SIZE(tier)                                                        \
    ((TIER_BYTES(tier) - TIER_BYTES(tier) / TUNED(64, 2) -                     \
      TUNED(SHORTEST_LINE, 0)) /                                               \
     sizeof(struct locator))
#define FOUR_SIZES(tier)                                                       \
    TIER_SIZE(tier), TIER_SIZE((tier) + 1), TIER_SIZE((tier) + 2),             \
        TIER_SIZE((tier) + 3)

const uint32_t pqlf_tier_sizes[TABLE_TIERS] = {
    FOUR_SIZES(0),  FOUR_SIZES(4),  FOUR_SIZES(8),  FOUR_SIZES(12),
    FOUR_SIZES(16), FOUR_SIZES(20), FOUR_SIZES(24), FOUR_SIZES(28)};

void pqlf_table_start(struct locator_table *table)
{
    size_t locators = TUNED(pqlf_os_page_size() / sizeof(struct locator), 4);

    table->slab_bits = (unsigned)__builtin_ctzll(locators);
    stack_restart_count(&table->slabs_with_room);
}

static size_t slab_locators(const struct locator_table *table)
{
    return (size_t)1 << table->slab_bits;
}

/* The header of the slab that has the name. */
static struct slab *slab_of(const struct locator_table *table, uint32_t name)
{
    size_t tier = name_tier(name);
    size_t header_bytes = sizeof(struct slab) + (slab_locators(table) + 63) /
                                                    64 * sizeof(atomic_word);

    return (struct slab *)((char *)(tier_start(table, tier) +
                                    pqlf_tier_sizes[tier]) +
                           (name_index(name) >> table->slab_bits) *
                               header_bytes);
}

/* A slab has at least 2^7 names, or 2^2. Headers take the place of the last. */
_Static_assert(32 - TUNED(7, 2) <= STACK_NUMBER_BITS, "each slab has a number");

static void push_slab(struct locator_table *table, struct slab *slab)
{
    stack_push(&table->slabs_with_room, &slab->link,
               (slab->first_name >> table->slab_bits) + 1);
}

static struct stack_node *link_at(const void *owner, uint32_t number)
{
    const struct locator_table *table = owner;

    return &slab_of(table, (number - 1) << table->slab_bits)->link;
}

static struct slab *pop_slab(struct locator_table *table)
{
    return (struct slab *)stack_pop(&table->slabs_with_room, link_at, table);
}

static bool add_tier(struct locator_table *table, struct pool_cache *cache,
                     size_t tier)
{
    if (tier_start(table, tier))
        return true;

    void *array = pqlf_array_alloc_zeroed(cache, TIER_BYTES(tier));

    /* missing -> there. A loser uses the winner's. */
    if (array && !cas_seq_cst(&table->tiers[tier], 0, (uintptr_t)array))
        pqlf_array_free(cache, array, TIER_BYTES(tier));
    return tier_start(table, tier);
}

/* A listed slab that is not on the stack, or NULL if memory has run out. */
static struct slab *new_slab(struct locator_table *table,
                             struct pool_cache *cache)
{
    for (;;) {
        uint64_t name = load_seq_cst(&table->next_name);
        size_t tier = (size_t)(name >> INDEX_BITS);

        if (tier == TABLE_TIERS || !add_tier(table, cache, tier))
            return NULL;

        size_t left = pqlf_tier_sizes[tier] - name_index((uint32_t)name);

        if (!cas_seq_cst(&table->next_name, name,
                         left > slab_locators(table)
                             ? name + slab_locators(table)
                             : (uint64_t)(tier + 1) << INDEX_BITS))
            continue;

        struct slab *slab = slab_of(table, (uint32_t)name);

        slab->first_name = (uint32_t)name;
        slab->size = (uint32_t)min_size(left, slab_locators(table));
        store_relaxed(&slab->first_version,
                      pqlf_counter_start() % WORN_VERSION);
        store_relaxed(&slab->use, USE_LISTED);
        return slab;
    }
}

/* Counts out up to `most`, and puts the slab back on the stack if it has more.
 */
static size_t count_out(struct locator_table *table, struct slab *slab,
                        size_t most)
{
    for (;;) {
        uint64_t use = load_seq_cst(&slab->use);
        size_t room = slab->size - (use & USE_COUNT_MASK);
        size_t count = min_size(room, most);

        if (!cas_seq_cst(&slab->use, use,
                         use + count + count * ONE_TURNOVER -
                             (count == room ? USE_LISTED : 0)))
            continue;
        if (count != room)
            push_slab(table, slab);
        return count;
    }
}

/* Sets up to `most` clear bits of one word, and returns those bits. */
static uint64_t set_bits(struct slab *slab, size_t word, size_t most)
{
    size_t width = slab->size - word * 64;
    uint64_t clear = ~load_relaxed(&slab->used[word]) &
                     (width < 64 ? ((uint64_t)1 << width) - 1 : UINT64_MAX);
    uint64_t unwanted = clear;

    for (; unwanted != 0 && most != 0; most--)
        unwanted &= unwanted - 1;

    uint64_t wanted = clear - unwanted;

    /* Pairs with the clearing in pqlf_table_give: the last user is done. */
    return wanted ? wanted & ~fetch_or_seq_cst(&slab->used[word], wanted) : 0;
}

static uint64_t unused_reference(const struct locator_table *table,
                                 const struct slab *slab, uint32_t name)
{
    uint64_t state = locator_state(table_locator(table, name));

    return make_reference(
        name, (uint32_t)max_word(locator_next_version(state),
                                 load_relaxed(&slab->first_version)));
}

size_t pqlf_table_take(struct locator_table *table, struct pool_cache *cache,
                       uint64_t *references, size_t most)
{
    struct slab *slab;
    size_t count;

    do {
        slab = pop_slab(table);
        if (!slab && !(slab = new_slab(table, cache)))
            return 0;
    } while ((count = count_out(table, slab, most)) == 0);

    /* The lowest go last in the array, which is used from its end. */
    for (size_t word = 0, left = count; left != 0; word++) {
        if (word * 64 >= slab->size)
            word = 0;
        for (uint64_t bits = set_bits(slab, word, left); bits != 0;
             bits &= bits - 1)
            references[--left] =
                unused_reference(table, slab,
                                 slab->first_name + (uint32_t)word * 64 +
                                     (uint32_t)__builtin_ctzll(bits));
    }
    return count;
}

/* The caller has counted out every locator, so none can be taken meanwhile. */
static void discard(struct locator_table *table, struct slab *slab)
{
    size_t tier = name_tier(slab->first_name);
    struct locator *locators = table_locator(table, slab->first_name);
    uint64_t version = load_relaxed(&slab->first_version);

    for (size_t i = 0; i < slab->size; i++) {
        uint64_t state = locator_state(&locators[i]);

        /* The same outcome, whether or not the system takes the pages. */
        if (state != 0) {
            version = max_word(version, locator_next_version(state));
            /* As any state does, it shows its reader how the item left. */
            store_release(&locators[i].now.first, 0);
        }
    }
    store_relaxed(&slab->first_version, version);
    /* With huge pages on, the kernel would fill the hole again. */
    if (TIER_BYTES(tier) >= MIN_ON_HUGE_PAGES &&
        !(fetch_or_seq_cst(&table->split_tiers, (uint64_t)1 << tier) >> tier &
          1))
        pqlf_os_use_huge_pages(tier_start(table, tier), TIER_BYTES(tier),
                               false);
    pqlf_os_discard(locators, slab->size * sizeof *locators);
}

/* Each discard is paid for by half a slab of inserts, so none thrashes. */
static bool is_worth_discarding(const struct slab *slab, uint64_t use)
{
    return (use & USE_COUNT_MASK) == 0 && use / ONE_TURNOVER > slab->size / 2 &&
           TIER_BYTES(name_tier(slab->first_name)) > KEPT_TIER_BYTES;
}

static void count_in(struct locator_table *table, struct slab *slab,
                     size_t count)
{
    for (;;) {
        uint64_t use = load_seq_cst(&slab->use);
        uint64_t after = use - count;
        size_t room = slab->size - (after & USE_COUNT_MASK);

        if (is_worth_discarding(slab, after)) {
            /* nearly free -> all counted out, with no turnover. */
            if (cas_seq_cst(&slab->use, use, (use & USE_LISTED) | slab->size)) {
                discard(table, slab);
                count = slab->size;
            }
            continue;
        }

        bool lists = !(use & USE_LISTED) && room * RELIST_SHARE >= slab->size;

        if (!cas_seq_cst(&slab->use, use, after | (lists ? USE_LISTED : 0)))
            continue;
        if (lists)
            push_slab(table, slab);
        return;
    }
}

void pqlf_table_give(struct locator_table *table, uint32_t name)
{
    struct slab *slab = slab_of(table, name);
    uint32_t index = name - slab->first_name;

    fetch_and_seq_cst(&slab->used[index / 64], ~((uint64_t)1 << index % 64));
    count_in(table, slab, 1);
}

void pqlf_table_destroy(struct locator_table *table, struct pool_cache *cache)
{
    for (size_t tier = 0; tier < TABLE_TIERS && tier_start(table, tier); tier++)
        pqlf_array_free(cache, tier_start(table, tier), TIER_BYTES(tier));
}
