/*
 * Hazard pointers (Michael, Hazard Pointers: Safe Memory Reclamation for
 * Lock-Free Objects, 2004).
 *
 * To read a shared block, publish its address and then check that it is still
 * reachable. Hazards stay set between calls, so publishing the same block again
 * costs no fence; those of a thread that has fallen idle stop counting (see
 * roster.h).
 *
 * The bound on retired nodes: a thread holds the blocks that it has retired
 * since its last scan, at most 512 KiB and one retirement, and those that were
 * named by a hazard at that scan, at most MAX_HAZARDS for each thread.
 */
#ifndef PQLF_CORE_MEMORY_HAZARD_H
#define PQLF_CORE_MEMORY_HAZARD_H

#include "core/thread.h"

/* The first member of every block that can be retired. */
struct retired_node {
    struct retired_node *next;
    /* Frees the block and what it owns. The cache may be NULL. */
    void (*release)(struct pool_cache *cache, struct retired_node *block);
};

/* Only hazard_protect_root sets this hazard. Backends share out the others. */
#define HAZARD_ROOT 0

/*
 * Names a block in a hazard. Returns false if that named it already: then a
 * check of reachability made earlier in this call still counts.
 */
static inline bool hazard_publish(struct thread *self, size_t hazard,
                                  const void *block)
{
    if (load_relaxed(&self->hazards[hazard]) == (uintptr_t)block)
        return false;
    /* Orders the check that follows against the loads of every scan. */
    exchange_seq_cst(&self->hazards[hazard], (uintptr_t)block);
    return true;
}

/* Whether the thread's root hazard names the block already. */
static inline bool hazard_holds_root(const struct thread *self,
                                     const void *block)
{
    /*
     * Hidden from the optimiser, which would otherwise read the block through
     * the hazard's equal value, and so wait for a later load.
     */
    return load_relaxed(&self->hazards[HAZARD_ROOT]) ==
           opaque((uintptr_t)block);
}

/*
 * Returns the block that *root names, protected until the next such call.
 * self->root_note is zeroed whenever the block is another one than last time,
 * so a backend can keep a private fact about the block there.
 */
static inline void *hazard_protect_root(struct thread *self,
                                        const atomic_word *root)
{
    for (;;) {
        void *block = as_pointer(load_seq_cst(root));

        if (likely(!hazard_publish(self, HAZARD_ROOT, block)))
            return block;
        self->root_note = 0;
    }
}

/*
 * Releases an unreachable block once no hazard names it. `bytes` is all that
 * this will free. A thread that has no record passes NULL as self.
 */
void pqlf_hazard_retire(struct thread *self, struct retired_node *block,
                        size_t bytes);

/*
 * The two halves of pqlf_hazard_retire, for a few small blocks that become
 * unreachable together: defer each, and then collect once.
 */
static inline void hazard_defer(struct thread *self, struct retired_node *block,
                                size_t bytes)
{
    block->next = self->retired;
    self->retired = block;
    self->retired_bytes += bytes;
    self->retired_count++;
}

void pqlf_hazard_collect(struct thread *self);

/*
 * For an unreachable block that the caller will not read again, so that stale
 * hazards do not keep it if it is large: the caller's own are cleared, and idle
 * threads that name it are reviewed.
 */
void pqlf_hazard_shake_off(struct thread *self, const void *block,
                           size_t bytes);

void pqlf_hazard_clear(struct thread *self);

/* Passes on the blocks that another thread's last scan had to keep. */
void pqlf_hazard_relieve(struct thread *idle);

/* Clears the thread's hazards, releases what it can and passes on the rest. */
void pqlf_hazard_leave(struct thread *self);

#endif
