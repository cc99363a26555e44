#include "stores.h"

#include "footprint.h"
#include "shadow.h"

enum { MAX_STORES = 1 << 18 };

/* Then a thread gets a word's newest value, so that every spin loop ends. */
enum { MAX_STALE_IN_A_ROW = 3 };

struct store {
    uint64_t value;
    struct store *older;
    bool is_seq_cst;
    bool is_update;
    vector_clock seen;    /* the epoch of each thread's first access to it */
    vector_clock rumour;  /* to a thread that reads it at all */
    struct view released; /* to a thread that acquires it */
};

static struct store stores[MAX_STORES];
static size_t store_count;

void stores_reset(void)
{
    store_count = 0;
}

/* Where in a word's history an access comes: between two stores. */
struct place {
    struct shadow *shadow;
    struct store
        *older; /* the one that it reads; NULL if there is no history */
    struct store *newer; /* NULL unless the access is stale */
};

static inline bool is_in(const struct store *store, vector_clock view)
{
    return any_lane(store->seen <= view);
}

static inline bool may_go_behind(const struct store *store, int order)
{
    return store && !is_in(store, views[running].visible) &&
           !(order == __ATOMIC_SEQ_CST && store->is_seq_cst);
}

/*
 * Whether a seq_cst load can be ordered before a seq_cst write that has been
 * run. That is of use only if the write has had an effect on the thread:
 * otherwise another schedule runs the load first.
 */
static inline bool may_reverse(const struct store *store)
{
    return may_reverse_seq_cst && is_in(store, rumours[running]) &&
           !is_in(store, views[running].preceding) &&
           !is_in(store, views[running].visible);
}

static ALWAYS_INLINE struct place newest_place(const uint64_t *word,
                                               const void *code)
{
    struct shadow *shadow = touch(word, WORD, ATOMIC_READ, code);

    /*
     * Clang 14 reports no plain write to a field of a local, if only the whole
     * local's address escapes. Such a write ends the history all the same.
     */
    if (unlikely(shadow->newest && shadow->newest->value != *word))
        shadow->newest = NULL;
    return (struct place){shadow, shadow->newest, NULL};
}

/* What an access would do at a place. */
struct intent {
    int order;
    enum { READS, WRITES, SWAPS } kind;
    uint64_t expected; /* if it swaps */
    int order_if_lost; /* the same as `order` unless it does */
};

/* The places that are open to an access, from the newest back. */
struct choices {
    int count;
    struct place places[MAX_CHOICES];
};

static void add_stale_places(struct choices *choices, struct place place,
                             const struct intent *intent)
{
    bool may_write = intent->kind != READS;
    bool may_read = intent->kind != WRITES;

    /* One choice is left for add_reversed_place. */
    for (int i = 2; i < MAX_CHOICES; i++) {
        may_write &= may_go_behind(place.older, intent->order);
        may_read &= may_go_behind(place.older, intent->order_if_lost);
        if (!may_read && !may_write)
            break;
        place = (struct place){place.shadow, place.older->older, place.older};

        bool writes =
            intent->kind == WRITES ||
            (intent->kind == SWAPS && place.older->value == intent->expected);

        if (writes ? may_write && !place.newer->is_update : may_read)
            choices->places[choices->count++] = place;
    }
}

/* For a seq_cst load: the place just behind the last seq_cst write. */
static void add_reversed_place(struct choices *choices)
{
    struct place place = choices->places[choices->count - 1];
    struct store *write = place.older;

    if (write->is_seq_cst && may_reverse(write) &&
        !is_in(write, write->older->released.preceding))
        choices->places[choices->count++] =
            (struct place){place.shadow, write->older, write};
}

static void note_staleness(const struct place *place)
{
    bool overlooks_a_call = false;
    uint64_t passed = 0;

    for (const struct store *store = place->shadow->newest;
         store != place->older; store = store->older, passed++)
        overlooks_a_call |= is_in(store, views[running].returned);
    place->shadow->stale_in_a_row[running]++;
    trace_step("stale by", NULL, passed, NULL);
    if (overlooks_a_call)
        report_unordered_calls();
}

static NEVER_INLINE struct place choose_place(struct shadow *shadow,
                                              const struct intent *intent)
{
    struct choices choices = {1, {{shadow, shadow->newest, NULL}}};
    bool reverses = intent->kind == READS && intent->order == __ATOMIC_SEQ_CST;

    if (shadow->stale_in_a_row[running] < MAX_STALE_IN_A_ROW) {
        add_stale_places(&choices, choices.places[0], intent);
        if (reverses)
            add_reversed_place(&choices);
    }

    struct place place =
        choices.places[choices.count > 1 ? pick_place(choices.count) : 0];

    if (place.newer) {
        note_staleness(&place);
        /* A second reversal could close a cycle with the first. */
        may_reverse_seq_cst &= !(reverses && place.newer->is_seq_cst);
    }
    return place;
}

static ALWAYS_INLINE struct place place_for(const struct step *step,
                                            struct intent intent)
{
    struct place place = newest_place(step->word, step->code);

    if (unlikely(may_go_behind(place.older, intent.order_if_lost) ||
                 (intent.kind == READS && place.older &&
                  may_reverse(place.older)))) {
        /* A copy, so that the usual path keeps the intent in registers. */
        struct intent copy = intent;

        place = choose_place(place.shadow, &copy);
    }
    return place;
}

static ALWAYS_INLINE uint64_t value_at(struct place place, const uint64_t *word)
{
    return place.newer ? place.older->value : *word;
}

static ALWAYS_INLINE void see(struct store *store)
{
    if (store->seen[running] == INT32_MAX)
        store->seen[running] = views[running].ordered[running];
}

static ALWAYS_INLINE void observe(struct place place, int order)
{
    if (place.older) {
        if (!place.newer)
            place.shadow->stale_in_a_row[running] = 0;
        see(place.older);
        clock_join(&rumours[running], place.older->rumour);
        if (order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE)
            view_join(&views[running], &place.older->released);
    }
    if (order == __ATOMIC_SEQ_CST)
        clock_join(&place.shadow->preceding, views[running].preceding);
}

static ALWAYS_INLINE void end_read(struct place place, const uint64_t *word,
                                   const void *code)
{
    check_race(place.shadow, EPOCH - 1, ATOMIC_READ, code);
    log_touch(word, false);
}

static inline struct store *new_store(uint64_t value, struct store *older)
{
    if (store_count == MAX_STORES)
        machine_fail("no progress: the threads ran on without end");

    struct store *store = &stores[store_count++];

    store->value = value;
    store->older = older;
    return store;
}

/* Begins a history with the value that a plain write, or the setup, left. */
static struct store *first_store(struct shadow *shadow, uint64_t value)
{
    struct store *store = new_store(value, NULL);

    store->is_seq_cst = false;
    store->seen = store->rumour = (vector_clock){0};
    store->released = (struct view){0};
    for (int thread = 0; thread < MAX_THREADS; thread++)
        shadow->stale_in_a_row[thread] = 0;
    return store;
}

static inline bool releases(int order)
{
    return order >= __ATOMIC_RELEASE;
}

static void write_at(struct place place, const struct step *step,
                     uint64_t value, bool is_update)
{
    check_race(place.shadow, EPOCH - 1, ATOMIC_WRITE, step->code);
    log_touch(step->word, true);

    struct store *store =
        new_store(value, place.older ? place.older
                                     : first_store(place.shadow, *step->word));

    store->is_seq_cst = step->order == __ATOMIC_SEQ_CST;
    store->is_update = is_update;
    if (store->is_seq_cst) {
        clock_join(&views[running].preceding, place.shadow->preceding);
        place.shadow->preceding = views[running].preceding;
    }
    store->rumour = rumours[running];
    clock_join(&store->rumour, views[running].preceding);
    store->seen = (vector_clock){0} + INT32_MAX;
    see(store);
    store->released = is_update ? store->older->released : (struct view){0};
    if (releases(step->order)) {
        view_join(&store->released, &views[running]);
        end_epoch(running);
    }
    if (place.newer) {
        place.newer->older = store;
        return;
    }
    save(line_of(step->word), UINT64_C(0xff) << (uintptr_t)step->word % LINE);
    place.shadow->newest = store;
    *step->word = value;
}

uint64_t stores_load(const struct step *step)
{
    struct place place =
        place_for(step, (struct intent){step->order, READS, 0, step->order});
    uint64_t value = value_at(place, step->word);

    trace_step("load", step->word, value, step->code);
    observe(place, step->order);
    end_read(place, step->word, step->code);
    return value;
}

void stores_store(const struct step *step, uint64_t value)
{
    struct place place =
        place_for(step, (struct intent){step->order, WRITES, 0, step->order});

    trace_step("store", step->word, value, step->code);
    write_at(place, step, value, false);
}

uint64_t stores_update(const struct step *step, enum operation operation,
                       uint64_t operand)
{
    struct place place =
        place_for(step, (struct intent){step->order, WRITES, 0, step->order});
    uint64_t old = value_at(place, step->word);

    trace_step("update", step->word, old, step->code);
    observe(place, step->order);
    write_at(place, step, operate(operation, old, operand), true);
    return old;
}

uint64_t stores_swap(const struct step *step, int order_if_lost,
                     uint64_t expected, uint64_t desired)
{
    struct place place = place_for(
        step, (struct intent){step->order, SWAPS, expected, order_if_lost});
    uint64_t old = value_at(place, step->word);

    trace_step(old == expected ? "update" : "lost CAS", step->word, old,
               step->code);
    observe(place, old == expected ? step->order : order_if_lost);
    if (old == expected)
        write_at(place, step, desired, true);
    else
        end_read(place, step->word, step->code);
    return old;
}

uint64_t stores_peek(const uint64_t *word, const void *code)
{
    if (is_racing()) {
        struct place place = newest_place(word, code);

        observe(place, __ATOMIC_RELAXED);
        end_read(place, word, code);
    }
    return *word;
}
