#include "draft.h"

#include "spare.h"
#include "tickets/sift.h"

void pqlf_draft_take_items(struct draft *draft)
{
    uint64_t state = pqlf_front_freeze(draft->old);

    draft->count = pqlf_front_read(draft->old, &state, draft->run, FRONT_ITEMS);
    draft->sifted += sift(draft->queue, draft->run, &draft->count);
}

static void retire_dropped(const struct draft *draft)
{
    for (size_t i = 0; i < draft->dropped_count; i++) {
        pqlf_hazard_shake_off(draft->self, draft->dropped[i].block,
                              draft->dropped[i].bytes);
        hazard_defer(draft->self, draft->dropped[i].block,
                     draft->dropped[i].bytes);
    }
    pqlf_hazard_collect(draft->self);
}

bool pqlf_draft_publish(struct draft *draft, size_t removed)
{
    struct thread *self = draft->self;
    struct front *old = draft->old;
    size_t count = draft->count - removed;
    size_t size =
        draft->frugal ? old->size : pqlf_front_size(draft->spine, count);
    struct loan loan = {NULL};
    void *block = pool_alloc(&self->cache, size);

    if (unlikely(!block)) {
        if (!draft->frugal)
            return draft_fail(draft, DRAFT_NO_MEMORY);
        block = pqlf_spare_borrow(&loan, size);
    }
    pqlf_front_make(block, size, self, draft->spine, draft->inbox,
                    draft->run + removed, count);
    if (front_is_own(old, self) && !draft->frugal)
        front_grant_all_cells(block);

    /* old -> new. The old is frozen, so all that it held is in the new. */
    if (!cas_seq_cst(&draft->queue->root, (uintptr_t)old, (uintptr_t)block)) {
        if (loan.place)
            pqlf_spare_repay(&loan, block);
        else
            pool_free(&self->cache, block, size);
        return draft_fail(draft, DRAFT_OUTDATED);
    }
    if (unlikely(loan.place))
        pqlf_spare_repay(&loan, old);
    else
        hazard_defer(self, &old->retired, old->size);
    retire_dropped(draft);
    note_sifted(draft->queue, draft->sifted);
    return true;
}

void pqlf_draft_abandon(struct draft *draft)
{
    for (size_t i = 0; i < draft->made_count; i++)
        draft->made[i]->release(&draft->self->cache, draft->made[i]);
}
