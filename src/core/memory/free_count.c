#include "core/memory/free_count.h"

#include "core/os.h"

/* Tier n has the 2^n records whose numbers have n as their highest bit. */
#define FIRST_NUMBER TUNED(64, 4)

static struct {
    atomic_word tiers[STACK_NUMBER_BITS];
    atomic_word made;
    struct stack spare;
} counts;

static unsigned tier_of(uint32_t number)
{
    return 31 - (unsigned)__builtin_clz(number);
}

static struct free_count *tier_start(unsigned tier)
{
    /* Pairs with the CAS in add_tier: the tier is mapped. */
    return as_pointer(load_acquire(&counts.tiers[tier]));
}

static struct free_count *count_at(uint32_t number)
{
    unsigned tier = tier_of(number);

    return tier_start(tier) + (number - ((uint32_t)1 << tier));
}

static bool add_tier(unsigned tier)
{
    if (tier_start(tier))
        return true;

    size_t bytes = sizeof(struct free_count) << tier;
    void *pages = pqlf_os_map(bytes, 0);

    /* missing -> there. A loser uses the winner's. */
    if (pages && !cas_seq_cst(&counts.tiers[tier], 0, (uintptr_t)pages))
        pqlf_os_unmap(pages, bytes);
    return tier_start(tier);
}

struct free_count *pqlf_count_new(void)
{
    struct free_count *free_count = pqlf_count_pop(&counts.spare);

    while (!free_count) {
        uint64_t made = load_relaxed(&counts.made);
        uint32_t number = FIRST_NUMBER + (uint32_t)made;

        if (tier_of(number) == STACK_NUMBER_BITS || !add_tier(tier_of(number)))
            return NULL;
        if (cas_seq_cst(&counts.made, made, made + 1)) {
            free_count = count_at(number);
            free_count->number = number;
        }
    }
    return free_count;
}

void pqlf_count_recycle(struct free_count *free_count)
{
    push_count(&counts.spare, free_count);
}

static struct stack_node *node_at(const void *unused, uint32_t number)
{
    (void)unused;
    return &count_at(number)->node;
}

struct free_count *pqlf_count_pop(struct stack *list)
{
    return (struct free_count *)stack_pop(list, node_at, NULL);
}

void pqlf_count_restart_counters(void)
{
    stack_restart_count(&counts.spare);
}
