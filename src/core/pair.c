/* The steps for a pair that more than one thread has met in a box. */
#include "core/pair.h"

#include "core/roster.h"

/* A box is known by the id of the record that it lies in. */
static struct pair_box *box_of(uint64_t word)
{
    return &pqlf_roster_thread((size_t)(word % (1u << THREAD_ID_BITS)))
                ->first_box;
}

struct pair_view pqlf_pair_read_slowly(const struct atomic_pair *pair)
{
    for (;;) {
        struct pair_view seen = pair_read_plain(pair);

        if (!(seen.word & PAIR_BOXED))
            return seen;

        const struct pair_box *box = box_of(seen.word);

        /* These pair with the stores of a later use, which follow its CAS. */
        seen.first = (seen.word & ~PAIR_STATE) | load_acquire(&box->state);
        seen.second = load_acquire(&box->second);
        if (load_seq_cst(&pair->first) == seen.word)
            return seen;
    }
}

void pqlf_pair_keep_box(struct thread *self, uint64_t word)
{
    self->box = box_of(word);
    self->box_name = next_box_name(word);
}

uint64_t pqlf_pair_copy_again(struct thread *self, struct atomic_pair *pair)
{
    struct pair_view seen;

    do {
        seen = pqlf_pair_read_slowly(pair);
        store_release(&pair->second, seen.second);
    } while (!cas_seq_cst(&pair->first, seen.word, seen.first - PAIR_BOXED));
    pqlf_pair_keep_box(self, seen.word);
    return seen.first - PAIR_BOXED;
}
