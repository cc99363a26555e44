/*
 * The front: the smallest items, in order, and the top of the directory.
 *
 *   state   [ 2 3 1 4 0 ... | frozen | cursor ]      list of cells
 *   cells   [ - 7 2 5 9 ... ]                        in order of arrival
 *   run     [ 1 3 6 8 - ]                            sorted
 *
 * The run is written before the front is published. An item that comes later
 * goes in a cell that its thread has reserved, and a published cell never
 * changes. The state holds the place reached in the run, and the numbers of
 * the live cells in order of key. So it says what the front holds, and one CAS
 * on it is a delete or an insert. If it comes back to an old value, the front
 * holds just what it held then, so there is no ABA.
 *
 * A front is one block, of a size to suit what it holds:
 *
 *   [ struct front | the spine's bounds | its links | cells | run ]
 */
#ifndef PQLF_QUICKHEAP_FRONT_H
#define PQLF_QUICKHEAP_FRONT_H

#include "core/export.h"
#include "directory.h"

/* The list's head is in the top bits, and the cursor in the lowest nine. */
#define HEAD_SHIFT (64 - CELL_BITS)
#define CELL_MASK (((uint64_t)1 << CELL_BITS) - 1)
#define STATE_FROZEN ((uint64_t)1 << 9)
#define LIST_MASK (-2 * STATE_FROZEN)

_Static_assert(FRONT_CELLS <= CELL_MASK + 1, "the list can name any cell");
_Static_assert(LIST_ITEMS <= 54 / CELL_BITS, "the list fits in the state");
_Static_assert(FRONT_CELLS + FRONT_ITEMS < STATE_FROZEN,
               "the cursor fits in the state");

/* See inbox.h. Keys above last_near go there. */
struct inbox {
    uint64_t last_near;
    struct bucket *bucket;
    struct bucket *older; /* or NULL */
};

#define NO_INBOX ((struct inbox){UINT64_MAX, NULL, NULL})

/* Once it is published, only three words of a front change. */
struct front {
    struct retired_node retired;
    atomic_word state;
    atomic_word reserved; /* one more than the cells given out, or higher */

    /*
     * The cells and then the run. The first cell ends the list, and items[end]
     * the run; both have the largest key.
     */
    pq_item *items;
    size_t end;

    /* The record that made the front, and its cells: see own_cells. */
    const struct thread *maker;
    uint64_t makers_cells;

    /* Inserts into buckets read this part, and leave the line above alone. */
    alignas(SHORTEST_LINE) uint64_t limit; /* lower keys belong in the front */
    size_t entries;                        /* in the spine */
    uint64_t *links;
    uint32_t size; /* in bytes */
    uint32_t cell_count;

    /* A front with no entries has its cells here instead. */
    alignas(sizeof(pq_item)) struct inbox inbox;
    uint64_t bounds[];
};

static inline struct inbox front_inbox(const struct front *front)
{
    return front->entries != 0 ? front->inbox : NO_INBOX;
}

static ALWAYS_INLINE struct row front_spine(const struct front *front)
{
    return (struct row){front->bounds, front->links, front->entries};
}

static ALWAYS_INLINE uint64_t front_state(const struct front *front)
{
    /* Pairs with the CAS of each insert: its cell is written. */
    return load_seq_cst(&front->state);
}

static inline size_t state_cursor(uint64_t state)
{
    return state & (STATE_FROZEN - 1);
}

static ALWAYS_INLINE size_t state_cell(uint64_t state, size_t place)
{
    return state >> (HEAD_SHIFT - CELL_BITS * place) & CELL_MASK;
}

static inline bool state_is_frozen(uint64_t state)
{
    return state & STATE_FROZEN;
}

/* Live, with an empty list. Such a state is just its cursor. */
static inline bool state_is_plain(uint64_t state)
{
    return state < STATE_FROZEN;
}

/* Live, and not full. */
static inline bool state_takes_a_cell(uint64_t state)
{
    return !(state &
             (STATE_FROZEN |
              CELL_MASK << (HEAD_SHIFT - CELL_BITS * (LIST_ITEMS - 1))));
}

static inline bool state_is_full(uint64_t state)
{
    return state_cell(state, LIST_ITEMS - 1) != 0;
}

static inline bool front_is_used_up(const struct front *front)
{
    uint64_t state = front_state(front);

    return state_cursor(state) == front->end && state_cell(state, 0) == 0;
}

static inline uint64_t state_without_head(uint64_t state)
{
    return (state & ~LIST_MASK) | (state & LIST_MASK) << CELL_BITS;
}

static inline uint64_t state_advanced(uint64_t state, size_t items)
{
    return state + items;
}

/*
 * The smallest item, or the run's end if there is none, and the state without
 * it. On a tie the run's item is the older. No branch could predict which.
 */
static ALWAYS_INLINE const pq_item *
front_first(const struct front *front, uint64_t state, uint64_t *without)
{
    const pq_item *in_run = &front->items[state_cursor(state)];
    const pq_item *in_list = &front->items[state_cell(state, 0)];
    uint64_t listed = in_list->key;
    uint64_t shorter = opaque(state_without_head(state));
    uint64_t advanced = opaque(state_advanced(state, 1));

    /* The optimiser would make one branch of two choices that it saw agree. */
    *without = unpredictable(listed < in_run->key) ? shorter : advanced;
    return as_pointer(opaque(
        (uintptr_t)(unpredictable(opaque(listed) < in_run->key) ? in_list
                                                                : in_run)));
}

_Static_assert(LIST_ITEMS == 9 || LIST_ITEMS == 3, "a search goes by thirds");

/* Of a list's first three stretches of `width`, finds the one for the key. */
static ALWAYS_INLINE size_t bits_before_third(const struct front *front,
                                              uint64_t list, size_t width,
                                              uint64_t key)
{
    size_t passed =
        (size_t)(front->items[state_cell(list, width - 1)].key <= key) +
        (front->items[state_cell(list, 2 * width - 1)].key <= key);

    return passed * width * CELL_BITS;
}

/*
 * The state with a cell added after its equals. The list must not be full, and
 * the key must be below front->limit.
 */
static ALWAYS_INLINE uint64_t state_with_cell(const struct front *front,
                                              uint64_t state, size_t cell,
                                              uint64_t key)
{
    size_t skip = LIST_ITEMS == 9 ? bits_before_third(front, state, 3, key) : 0;

    skip += bits_before_third(front, state << skip, 1, key);

    uint64_t after = (state & LIST_MASK) << skip;

    return state - (after >> skip) +
           (((uint64_t)cell << HEAD_SHIFT | after >> CELL_BITS) >> skip);
}

/*
 * A note of a thread's unused cells has the next in its lowest byte, and their
 * number above that. Cells are used from the last down, away from the run.
 */
#define ONE_CELL ((uint64_t)1 << 8)

/*
 * The thread's note for its protected front. The maker's is in the front, so a
 * thread that goes from queue to queue finds its cells again. Others lose
 * theirs.
 */
static ALWAYS_INLINE uint64_t *own_cells(struct front *front,
                                         struct thread *self)
{
    return front->maker == self ? &front->makers_cells : &self->root_note;
}

static inline bool has_cell(uint64_t note)
{
    return note >= ONE_CELL;
}

static inline size_t next_cell(uint64_t note)
{
    return (uint8_t)note;
}

static inline uint64_t without_next_cell(uint64_t note)
{
    return note - 1 - ONE_CELL;
}

/* Gets the thread more cells; returns false if the front has none left. */
bool pqlf_front_reserve(struct front *front, uint64_t *note);

/*
 * For a full list. Falling keys leave it in order just before the cursor, and
 * then this gives the state that has the same items in its run. Otherwise 0.
 */
uint64_t pqlf_front_absorb(const struct front *front, uint64_t state);

/* Stops all changes, and returns the last state. Any thread may repeat it. */
uint64_t pqlf_front_freeze(struct front *front);

/*
 * Writes the first items of a state in order, `most` at most, and returns their
 * number. The state becomes the one without them.
 */
size_t pqlf_front_read(const struct front *front, uint64_t *state,
                       pq_item *items, size_t most);

/* The size for a front with that spine and that many items. */
size_t pqlf_front_size(struct row spine, size_t count);

/* The most items that a front of that size holds beside that many entries. */
size_t pqlf_front_room(size_t size, size_t entries);

/* Makes a private front in a block that has room for it. */
void pqlf_front_make(void *block, size_t size, struct thread *self,
                     struct row spine, struct inbox inbox, const pq_item *run,
                     size_t count);

/* Gives the maker of a private front all of its cells. */
static inline void front_grant_all_cells(struct front *front)
{
    front->makers_cells = (front->cell_count - 1) * (ONE_CELL + 1);
    front->reserved = front->cell_count;
}

/* A hint: whether the thread made the front, and reserved its cells last. */
static inline bool front_is_own(const struct front *front,
                                const struct thread *self)
{
    return front->maker == self &&
           front->cell_count - next_cell(front->makers_cells) +
                   front->makers_cells / ONE_CELL >=
               min_word(load_relaxed(&front->reserved), front->cell_count);
}

#endif
