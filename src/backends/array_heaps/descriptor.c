#include "descriptor.h"

#include "testing/hooks.h"

/* Tiny builds use every other descriptor, so that a few threads collide. */
#define ID_STRIDE TUNED(1, 2)

/* free -> owned. A loser goes on to the next part. */
static bool claim(struct descriptors *table, struct thread *self,
                  struct descriptor *descriptor, size_t index)
{
    if (!cas_seq_cst(&descriptor->owner, 0, (uintptr_t)self))
        return false;
    descriptor->table = table;
    descriptor->last_name =
        pqlf_counter_start() << SERIAL_SHIFT | index << KIND_BITS;
    return true;
}

struct descriptor *pqlf_descriptor_own(struct descriptors *table,
                                       struct thread *self)
{
    /* This ends at the latest in a part that is longer than any id. */
    for (size_t length = FIRST_PART_LENGTH;; length *= 2) {
        size_t index =
            length - FIRST_PART_LENGTH + (self->id * ID_STRIDE & (length - 1));
        struct descriptor *descriptor = array_ensure(
            &table->by_thread, &self->cache, index, sizeof *descriptor);

        if (unlikely(!descriptor))
            return NULL;

        uint64_t owner = load_relaxed(&descriptor->owner);

        if (likely(owner == (uintptr_t)self) ||
            (owner == 0 && claim(table, self, descriptor, index)))
            return descriptor;
    }
}

void pqlf_descriptors_destroy(struct descriptors *table,
                              struct pool_cache *cache)
{
    pqlf_segmented_destroy(&table->by_thread, cache, sizeof(struct descriptor));
}

void pqlf_guarded_cas_help(const struct descriptor *own, atomic_word *word,
                           uint64_t name)
{
    /*
     * If the owner has reused these fields, its name has left the word, and the
     * CAS below fails.
     */
    const struct descriptor *owner = descriptor_named(own, name);
    const atomic_word *guard = as_pointer(load_acquire(&owner->guard));
    bool holds = load_seq_cst(guard) == load_acquire(&owner->guard_value);

    cas_seq_cst(word, name,
                load_acquire(holds ? &owner->desired : &owner->expected));
}

void pqlf_guarded_cas(struct descriptor *own, atomic_word *word,
                      uint64_t expected, uint64_t desired,
                      const atomic_word *guard, uint64_t guard_value)
{
    uint64_t name = new_name(own, KIND_GUARDED_CAS);

    store_release(&own->guard, (uintptr_t)guard);
    store_release(&own->guard_value, guard_value);
    store_release(&own->expected, expected);
    store_release(&own->desired, desired);
    while (!cas_seq_cst(word, expected, name))
        if (guarded_load(own, word) != expected)
            return;
    cas_seq_cst(word, name,
                load_seq_cst(guard) == guard_value ? desired : expected);
}
