#include "stores.h"

#include "footprint.h"
#include "shadow.h"

enum { MAX_STORES = 1 << 18 };

/* An access goes behind fewer stores than this. */
enum { MAX_PLACES = MAX_CHOICES / 2 };

/* Then a thread gets a word's newest value, so that every spin loop ends. */
enum { MAX_STALE_IN_A_ROW = 3 };

struct store {
    uint64_t value;
    struct store *older;
    bool is_seq_cst;
    bool is_update;
    vector_clock seen;    /* the epoch of each thread's first access to it */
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

static ALWAYS_INLINE struct place newest_place(const uint64_t *word,
                                               const void *code)
{
    struct shadow *shadow = touch(word, WORD, ATOMIC_READ, code);

    return (struct place){shadow, shadow->newest, NULL};
}

/* What an access would do at a place. */
struct intent {
    int order;
    enum { READS, WRITES, SWAPS, LOSES } kind;
    /* For the last two. A CAS on a pair can only lose on a stale word. */
    uint64_t expected;
    int order_if_lost;
};

/* The places that are open to an access, from the newest back. */
struct choices {
    int count;
    struct place places[MAX_CHOICES];
};

static void add_stale_places(struct choices *choices, struct place place,
                             const struct intent *intent)
{
    bool may_write = intent->kind == WRITES || intent->kind == SWAPS;
    bool may_read = intent->kind != WRITES;

    if (!place.older ||
        place.shadow->stale_in_a_row[running] == MAX_STALE_IN_A_ROW)
        return;
    for (int i = 1; i < MAX_PLACES && (may_read || may_write); i++) {
        may_write &= may_go_behind(place.older, intent->order);
        may_read &= may_go_behind(place.older, intent->order_if_lost);
        if (!may_read && !may_write)
            break;
        place = (struct place){place.shadow, place.older->older, place.older};

        bool writes =
            intent->kind == WRITES ||
            (intent->kind != READS && place.older->value == intent->expected);

        if (writes ? may_write && !place.newer->is_update : may_read)
            choices->places[choices->count++] = place;
    }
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

static struct place choose(const struct choices *choices)
{
    struct place place =
        choices->places[choices->count > 1 ? pick_place(choices->count) : 0];

    if (place.newer)
        note_staleness(&place);
    return place;
}

static NEVER_INLINE struct place choose_place(struct shadow *shadow,
                                              const struct intent *intent)
{
    struct choices choices = {1, {{shadow, shadow->newest, NULL}}};

    add_stale_places(&choices, choices.places[0], intent);
    return choose(&choices);
}

static ALWAYS_INLINE struct place place_for(const struct step *step,
                                            struct intent intent)
{
    struct place place = newest_place(step->word, step->code);

    if (unlikely(may_go_behind(place.older, intent.order_if_lost))) {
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
    if (!place.older)
        return;
    if (!place.newer)
        place.shadow->stale_in_a_row[running] = 0;
    see(place.older);
    if (order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE)
        view_join(&views[running], &place.older->released);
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

    store->seen = (vector_clock){0};
    store->released = (struct view){0};
    for (int thread = 0; thread < MAX_THREADS; thread++)
        shadow->stale_in_a_row[thread] = 0;
    return store;
}

static inline bool releases(int order)
{
    return order >= __ATOMIC_RELEASE;
}

/* If the order releases, the caller must then end the epoch. */
static void add_store(struct place place, const struct step *step,
                      uint64_t value, bool is_update)
{
    check_race(place.shadow, EPOCH - 1, ATOMIC_WRITE, step->code);
    log_touch(step->word, true);

    struct store *store =
        new_store(value, place.older ? place.older
                                     : first_store(place.shadow, *step->word));

    store->is_seq_cst = step->order == __ATOMIC_SEQ_CST;
    store->is_update = is_update;
    store->seen = (vector_clock){0} + INT32_MAX;
    see(store);
    store->released = is_update ? store->older->released : (struct view){0};
    if (releases(step->order))
        view_join(&store->released, &views[running]);
    if (place.newer) {
        place.newer->older = store;
        return;
    }
    save(line_of(step->word), UINT64_C(0xff) << (uintptr_t)step->word % LINE);
    place.shadow->newest = store;
    *step->word = value;
}

static void write_at(struct place place, const struct step *step,
                     uint64_t value, bool is_update)
{
    add_store(place, step, value, is_update);
    if (releases(step->order))
        end_epoch(running);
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

void stores_swap_pair(const struct step *step, int order_if_lost,
                      uint64_t expected[2], const uint64_t desired[2])
{
    struct choices choices = {.count = 1};
    struct place places[2];
    bool wins = true;

    for (size_t i = 0; i < 2; i++) {
        places[i] = newest_place(step->word + i, step->code);
        add_stale_places(
            &choices, places[i],
            &(struct intent){step->order, LOSES, expected[i], order_if_lost});
    }

    struct place stale = choose(&choices);

    for (size_t i = 0; i < 2; i++) {
        if (stale.shadow == places[i].shadow)
            places[i] = stale;

        uint64_t old = value_at(places[i], step->word + i);

        wins &= old == expected[i];
        expected[i] = old;
    }
    trace_step(wins ? "update" : "lost CAS", step->word, expected[0],
               step->code);
    for (size_t i = 0; i < 2; i++)
        observe(places[i], wins ? step->order : order_if_lost);
    for (size_t i = 0; i < 2; i++) {
        struct step half = {step->word + i, step->order, step->code};

        if (wins)
            add_store(places[i], &half, desired[i], true);
        else
            end_read(places[i], half.word, half.code);
    }
    if (wins && releases(step->order))
        end_epoch(running);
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
