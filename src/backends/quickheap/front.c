#include "front.h"

#define HEADER_BYTES offsetof(struct front, bounds)

/* Beside its items and cells, a front holds an end for the run and the list. */
#define ENDS 2

_Static_assert(offsetof(struct front, inbox) % sizeof(pq_item) == 0,
               "cells are aligned");
_Static_assert(HEADER_BYTES + SHORTEST_LINE +
                       (2 * PUBLISHED_ENTRIES + TUNED(0, SEARCH_BLOCK)) *
                           sizeof(uint64_t) +
                       (FRONT_ITEMS + ENDS) * sizeof(pq_item) <=
                   LARGEST_FRONT,
               "the largest front holds any spine and any run");

static size_t cell_share(const struct front *front)
{
    return max_size(front->cell_count / CELL_SHARES, SMALLEST_CELL_SHARE);
}

/* A note of up to `count` cells. `first` counts them from the last, as 1. */
static uint64_t note_of(const struct front *front, size_t first, size_t count)
{
    size_t cell = front->cell_count - first;

    return cell + min_size(count, cell) * ONE_CELL;
}

bool pqlf_front_reserve(struct front *front, uint64_t *note)
{
    size_t first = (size_t)load_relaxed(&front->reserved);
    /* A thread that has had the cells to itself so far takes all the rest. */
    size_t count = first == front->cell_count - next_cell(*note)
                       ? FRONT_CELLS
                       : cell_share(front);

    if (first < front->cell_count)
        first = (size_t)fetch_add_relaxed(&front->reserved, count);
    if (first >= front->cell_count)
        return false;
    *note = note_of(front, first, count);
    return true;
}

uint64_t pqlf_front_absorb(const struct front *front, uint64_t state)
{
    size_t cursor = state_cursor(state);
    size_t first = state_cell(state, 0);

    /* The next front must have room for the run, a list and one item more. */
    if (first + LIST_ITEMS != cursor ||
        front->end - first + LIST_ITEMS >= FRONT_ITEMS)
        return 0;
    for (size_t place = 1; place < LIST_ITEMS; place++)
        if (state_cell(state, place) != first + place)
            return 0;
    return front->items[cursor - 1].key < front->items[cursor].key ? first : 0;
}

uint64_t pqlf_front_freeze(struct front *front)
{
    /* live -> frozen. Unlike a CAS, it cannot lose to a stream of deletes. */
    if (!state_is_frozen(front_state(front)))
        fetch_or_seq_cst(&front->state, STATE_FROZEN);
    return front_state(front);
}

size_t pqlf_front_read(const struct front *front, uint64_t *state,
                       pq_item *items, size_t most)
{
    uint64_t rest = *state;
    size_t cursor = state_cursor(rest);
    size_t count = 0;

    while (state_cell(rest, 0) != 0 && count < most) {
        const pq_item *head = &front->items[state_cell(rest, 0)];

        /* The run's end has a larger key than any cell. */
        while (count < most && front->items[cursor].key <= head->key)
            items[count++] = front->items[cursor++];
        if (count == most)
            break;
        items[count++] = *head;
        rest = state_without_head(rest);
    }

    size_t run = min_size(most - count, front->end - cursor);

    memcpy(items + count, front->items + cursor, run * sizeof *items);
    *state = state_advanced(rest, cursor + run - state_cursor(rest));
    return count + run;
}

/* Cells are written all the time, so they share no line with a spine. */
static size_t cells_offset(size_t entries)
{
    size_t spine = (padded_count(entries) + entries) * sizeof(uint64_t);

    return entries ? (HEADER_BYTES + spine + SHORTEST_LINE - 1) &
                         -(size_t)SHORTEST_LINE
                   : offsetof(struct front, inbox);
}

size_t pqlf_front_room(size_t size, size_t entries)
{
    return (size - cells_offset(entries)) / sizeof(pq_item) - ENDS;
}

size_t pqlf_front_size(struct row spine, size_t count)
{
    /* When the cells run out the front is copied, so a large one needs many. */
    size_t cells = min_size(FEWEST_CELLS + count / ITEMS_FOR_A_CELL +
                                spine.count * CELLS_FOR_AN_ENTRY,
                            FRONT_CELLS - 1);
    size_t size =
        cells_offset(spine.count) + (cells + count + ENDS) * sizeof(pq_item);

    /* A refill without memory must be able to open nodes in the same size. */
    if (size > LARGEST_GRADED_FRONT || spine_has_nodes(spine))
        return LARGEST_FRONT;
    return class_size(class_of(max_size(size, SMALLEST_FRONT)));
}

static void release(struct pool_cache *cache, struct retired_node *front)
{
    pool_free(cache, front, ((struct front *)front)->size);
}

static void set_spine(struct front *front, struct row spine, struct inbox inbox)
{
    size_t padded = padded_count(spine.count);

    front->entries = spine.count;
    front->links = front->bounds + padded;
    front->limit = spine.count ? spine.bounds[0] : UINT64_MAX;
    if (spine.count == 0)
        return;
    front->inbox = inbox;
    memcpy(front->bounds, spine.bounds, spine.count * sizeof(uint64_t));
    pad_bounds(front->bounds, spine.count, padded);
    memcpy(front->links, spine.links, spine.count * sizeof(uint64_t));
}

void pqlf_front_make(void *block, size_t size, struct thread *self,
                     struct row spine, struct inbox inbox, const pq_item *run,
                     size_t count)
{
    struct front *front = block;
    /* The next front must have room for this one's items, and one more. */
    size_t cells = count + LIST_ITEMS < FRONT_ITEMS
                       ? pqlf_front_room(size, spine.count) - count
                       : 0;

    front->retired.release = release;
    front->size = (uint32_t)size;
    front->cell_count = (uint32_t)min_size(1 + cells, FRONT_CELLS);
    front->end = front->cell_count + count;
    front->items = (pq_item *)((char *)block + cells_offset(spine.count));
    front->state = state_advanced(0, front->cell_count);
    front->maker = self;
    front->makers_cells = note_of(front, 1, cell_share(front));
    front->reserved = 1 + cell_share(front);
    set_spine(front, spine, inbox);
    if (count != 0)
        memcpy(front->items + front->cell_count, run, count * sizeof *run);
    front->items[0] = front->items[front->end] = (pq_item){UINT64_MAX, 0};
}
