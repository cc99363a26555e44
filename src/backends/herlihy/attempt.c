#include "attempt.h"

static bool root_is_unchanged(const struct attempt *attempt)
{
    return load_seq_cst(attempt->root) == (uintptr_t)attempt->old;
}

bool pqlf_attempt_begin(struct attempt *attempt, atomic_word *root,
                        struct supply *supply)
{
    struct thread *self = supply->self;
    uint64_t old = load_seq_cst(root);
    bool named = load_relaxed(&self->hazards[HAZARD_OTHER_ROOT]) == opaque(old);

    attempt->self = self;
    attempt->supply = supply;
    attempt->root = root;
    attempt->old = as_pointer(old);
    attempt->old_hazard = named ? HAZARD_OTHER_ROOT : HAZARD_OLD_ROOT;
    attempt->install = NULL;
    attempt->out_of_memory = false;
    attempt->allocated = NULL;
    attempt->replaced = &attempt->first_page;
    attempt->first_page.older = NULL;
    attempt->first_page.count = 0;
    hazard_publish(self, attempt->old_hazard, attempt->old);
    return root_is_unchanged(attempt);
}

bool pqlf_attempt_protect(struct attempt *attempt, const void *block)
{
    if (block == attempt->old)
        return true;
    hazard_publish(attempt->self, HAZARD_BLOCK, block);
    return root_is_unchanged(attempt);
}

void *pqlf_attempt_alloc(struct attempt *attempt, size_t bytes,
                         void (*release)(struct pool_cache *,
                                         struct retired_node *))
{
    struct retired_node *block;

    if (attempt->supply->reserve) {
        block = pqlf_supply_take(attempt->supply, BLOCK_NODE);
        release = pqlf_release_node;
    } else {
        block = pool_alloc(&attempt->self->cache, bytes);
    }
    if (unlikely(!block)) {
        attempt->out_of_memory = true;
        return NULL;
    }
    *block = (struct retired_node){attempt->allocated, release};
    attempt->allocated = block;
    return block;
}

bool pqlf_attempt_free(struct attempt *attempt, void *block, size_t bytes)
{
    struct log_page *page = attempt->replaced;

    if (unlikely(page->count == PAGE_ENTRIES)) {
        page = pqlf_supply_take(attempt->supply, BLOCK_PAGE);
        if (!page) {
            attempt->out_of_memory = true;
            return false;
        }
        page->older = attempt->replaced;
        page->count = 0;
        attempt->replaced = page;
    }
    page->entries[page->count].block = block;
    page->entries[page->count++].bytes = bytes;
    return true;
}

bool pqlf_attempt_checkpoint(struct attempt *attempt, void *version)
{
    return !attempt->install || attempt->install(attempt, version);
}

bool pqlf_attempt_swing(struct attempt *attempt, void *block)
{
    size_t hazard = HAZARD_OLD_ROOT + HAZARD_OTHER_ROOT - attempt->old_hazard;

    /* Protect the block first: once it is current, any thread may retire it. */
    hazard_publish(attempt->self, hazard, block);
    if (!cas_seq_cst(attempt->root, (uintptr_t)attempt->old, (uintptr_t)block))
        return false;
    attempt->old = block;
    attempt->old_hazard = hazard;
    return true;
}

/* Empties the log's newest page, and returns false if that was its only one. */
static bool drop_page(struct attempt *attempt)
{
    struct log_page *page = attempt->replaced;

    page->count = 0;
    if (!page->older)
        return false;
    attempt->replaced = page->older;
    pqlf_supply_discard(attempt->supply, BLOCK_PAGE, page);
    return true;
}

static inline void retire(struct supply *supply, struct retired_node *block,
                          size_t bytes)
{
    if (supply->reserve)
        pqlf_supply_retire(supply, BLOCK_NODE, block);
    else
        hazard_defer(supply->self, block, bytes);
}

void pqlf_attempt_commit(struct attempt *attempt)
{
    attempt->allocated = NULL;
    do {
        const struct log_page *page = attempt->replaced;

        for (size_t i = 0; i < page->count; i++)
            retire(attempt->supply, page->entries[i].block,
                   page->entries[i].bytes);
        if (page->older)
            pqlf_supply_collect(attempt->supply);
    } while (drop_page(attempt));
}

void pqlf_attempt_end(struct attempt *attempt)
{
    while (attempt->allocated) {
        struct retired_node *block = attempt->allocated;

        attempt->allocated = block->next;
        if (attempt->supply->reserve)
            pqlf_supply_discard(attempt->supply, BLOCK_NODE, block);
        else
            block->release(&attempt->self->cache, block);
    }
    while (drop_page(attempt))
        continue;
}

bool pqlf_attempt_run(struct attempt *attempt, void *version,
                      const struct request *request, struct result *result)
{
    if (!request->run(attempt, &version, request->arguments, result))
        return false;

    /*
     * The logs show whether there is a new version. Addresses cannot, since the
     * new version may have the old one's address by now.
     */
    bool changed = attempt->allocated || attempt->replaced->count != 0;

    return !changed || attempt->install(attempt, version);
}
