#include "spare.h"

#include "core/memory/hazard.h"
#include "core/roster.h"
#include "room.h"

#define SPARES ((size_t)FRONT_SIZES * SPARES_OF_A_SIZE)

static size_t index_of_size(size_t size)
{
    return min_size(class_of(size) - class_of(SMALLEST_FRONT), FRONT_SIZES - 1);
}

/* These two number a thread's spares from 0, the smallest first. */
static size_t size_of_spare(size_t spare)
{
    unsigned index = (unsigned)spare / SPARES_OF_A_SIZE;

    return index == FRONT_SIZES - 1
               ? LARGEST_FRONT
               : class_size(class_of(SMALLEST_FRONT) + index);
}

static atomic_word *place_of_spare(struct thread *thread, size_t spare)
{
    return &quickheap_room_of(thread)
                ->spares[spare / SPARES_OF_A_SIZE][spare % SPARES_OF_A_SIZE];
}

bool pqlf_spare_stock(struct thread *self)
{
    size_t bytes = 0;

    for (size_t i = 0; i < SPARES; i++) {
        void *block = pool_alloc(&self->cache, size_of_spare(i));

        if (!block) {
            while (i-- > 0)
                pool_free(&self->cache, as_pointer(*place_of_spare(self, i)),
                          size_of_spare(i));
            return false;
        }
        *place_of_spare(self, i) = (uintptr_t)block;
        bytes += size_of_spare(i);
    }
    /* The stock belongs to no queue. */
    pqlf_audit_count(-(ptrdiff_t)bytes);
    return true;
}

static bool is_a_root_hazard(uint64_t block)
{
    struct roster_walk walk = {0};

    for (struct thread *thread; (thread = pqlf_roster_next(&walk));)
        if (load_seq_cst(&thread->hazards[HAZARD_ROOT]) == block)
            return true;
    return false;
}

static void *try_borrow(atomic_word *place)
{
    uint64_t block = load_seq_cst(place);

    /* Look first, so that two borrowers cannot keep hiding blocks in turn. */
    if (block == 0 || is_a_root_hazard(block) || !cas_seq_cst(place, block, 0))
        return NULL;
    /* It may have been lent, used and repaid since that look. */
    if (is_a_root_hazard(block)) {
        /* A relaxed store would cut the next borrower off from the repayer. */
        store_release(place, block);
        return NULL;
    }
    return as_pointer(block);
}

void *pqlf_spare_borrow(struct loan *loan, size_t size)
{
    size_t first = index_of_size(size) * SPARES_OF_A_SIZE;

    for (;;) {
        for (struct thread *thread = pqlf_thread_newest(); thread;
             thread = thread->older) {
            for (size_t i = first; i < first + SPARES_OF_A_SIZE; i++) {
                void *block = try_borrow(place_of_spare(thread, i));

                if (block) {
                    loan->place = place_of_spare(thread, i);
                    unpoison(block, size);
                    return block;
                }
            }
        }
    }
}

void pqlf_spare_repay(const struct loan *loan, void *block)
{
    /* Pairs with the CAS in try_borrow: its scan follows the unlinking. */
    store_release(loan->place, (uintptr_t)block);
}
