/*
 * The wait-free protocol (section 5.2 of the paper).
 *
 * A call announces itself in one of the object's seats. The root names a
 * header, which holds a version, the last call with its result, and the help
 * turn (the paper's `turn`): the seat that is to be helped next. In each round
 * a thread reads the header, delivers that result, runs the call in the seat
 * that has the help turn or else its own, and tries to install a header with
 * the help turn moved on.
 *
 * The paper has a seat for each process. Here a call takes the first free seat
 * of a list, and adds one if there is none, so that threads may come and go and
 * the idle ones cost nothing. A call passes a seat only while another holds it.
 * So if at most P calls overlap, at most P - k are ever past the first k seats,
 * and the list never has more than P.
 *
 * The invariant: a header is replaced only after its result has been delivered.
 * Every call gets a header, even one that changes nothing, or a slow helper
 * could deliver "empty" to a call that another has since given an item.
 *
 * The bound. With P seats, the help turn comes to a call within P headers of
 * the one that was current when it was announced, and the next header applies
 * it. The root moves in each round, if only because a hazard check failed, so
 * round P + 2 finds the result. Checkpoints would move the root and not the
 * help turn, so announced calls skip them.
 *
 * Withdrawal. A call that runs out of memory cannot just leave, for a helper
 * may be about to install it. Nor may it move the root to foil that helper,
 * which could starve the others. So a helper's header is only a proposal, until
 * the first thread to look gives a verdict by CAS: void if the call has been
 * withdrawn, and otherwise applied. To withdraw, a caller marks its call and
 * resolves the current header; any later header for that call will be void.
 *
 * The linearization point of a call is the CAS that gives the verdict, or the
 * CAS on the root if its own thread made the header.
 */
#include "announce.h"

#include "attempt.h"

/* Lost attempts, after which pqlf_apply_with_help announces a call. */
#define MAX_LOSSES TUNED(3, 1)

/* Identifies a call for all time, unlike its invocation's reusable address. */
struct call_name {
    struct seat *seat; /* NULL if the call was not announced */
    const struct thread *thread;
    uint64_t number;
};

struct invocation {
    struct retired_node retired;
    struct call_name name;
    struct request request;
    atomic_word withdrawn;
    atomic_word delivered;
    atomic_word result[RESULT_WORDS]; /* all who write it agree */
};

enum verdict { PROPOSED, APPLIED, VOID };

/* What the root names. Only its verdict ever changes. */
struct header {
    struct retired_node retired;
    atomic_word verdict;
    void *before; /* the version if it is void */
    void *after;
    struct seat *help_turn;
    struct call_name last;
    struct result result;
};

_Static_assert(sizeof(struct invocation) <= RECORD_BYTES &&
                   sizeof(struct header) <= RECORD_BYTES &&
                   sizeof(struct seat) <= RECORD_BYTES,
               "each fits in a record");

bool pqlf_announcer_prepare(struct thread *thread)
{
    announcer_of(thread)->rounds = pqlf_counter_start();
    return true;
}

static struct header *new_header(struct supply *supply, struct header contents)
{
    struct header *header = pqlf_supply_take(supply, BLOCK_RECORD);

    if (header) {
        *header = contents;
        header->retired.release = pqlf_release_record;
    }
    return header;
}

/* The current version under a header, which must have its verdict. */
static void *version_of(const struct header *header)
{
    return load_acquire(&header->verdict) == APPLIED ? header->after
                                                     : header->before;
}

/*
 * Protects and returns the call in a seat. NULL means that the seat was free at
 * some moment during this function.
 */
static struct invocation *protect_intent(struct thread *self, struct seat *seat)
{
    uint64_t intent = load_seq_cst(&seat->intent);

    if (intent != 0 && intent != (uintptr_t)announcer_of(self)->call) {
        hazard_publish(self, HAZARD_INTENT, as_pointer(intent));
        if (load_seq_cst(&seat->intent) != intent)
            return NULL;
    }
    return as_pointer(intent);
}

static bool is_delivered(const struct invocation *call)
{
    return load_acquire(&call->delivered);
}

/* Gives a header its verdict if it has none, and delivers its result. */
static void resolve(struct thread *self, struct header *header)
{
    struct invocation *call =
        header->last.seat ? protect_intent(self, header->last.seat) : NULL;

    if (call && (call->name.thread != header->last.thread ||
                 call->name.number != header->last.number))
        call = NULL;
    /* A caller that has left with no verdict must have withdrawn. */
    if (load_seq_cst(&header->verdict) == PROPOSED)
        cas_seq_cst(&header->verdict, PROPOSED,
                    call && !load_seq_cst(&call->withdrawn) ? APPLIED : VOID);
    if (!call || load_seq_cst(&header->verdict) == VOID || is_delivered(call))
        return;
    for (size_t i = 0; i < RESULT_WORDS; i++)
        store_relaxed(&call->result[i], header->result.words[i]);
    store_release(&call->delivered, true);
}

/*
 * Begins an attempt and resolves the current header. If this fails the root has
 * moved, so another thread has resolved that header.
 */
static bool begin_resolved(struct attempt *attempt,
                           struct helped_object *object, struct supply *supply)
{
    announcer_of(supply->self)->rounds++;
    if (!pqlf_attempt_begin(attempt, &object->root, supply))
        return false;
    resolve(supply->self, attempt->old);
    return true;
}

static bool install_header(struct attempt *attempt, struct header contents)
{
    struct supply *supply = attempt->supply;
    struct header *old = attempt->old;
    struct header *header = new_header(supply, contents);

    if (!header) {
        attempt->out_of_memory = true;
        return false;
    }
    if (!pqlf_attempt_swing(attempt, header)) {
        pqlf_supply_discard(supply, BLOCK_RECORD, header);
        return false;
    }
    resolve(attempt->self, header);
    pqlf_supply_retire(supply, BLOCK_RECORD, &old->retired);
    /* Nobody reads the blocks that a void header proposed. */
    if (load_acquire(&header->verdict) == APPLIED)
        pqlf_attempt_commit(attempt);
    return true;
}

/* The pending call in the seat with the help turn, or else the caller's. */
static const struct invocation *choose_call(const struct attempt *attempt,
                                            const struct invocation *own)
{
    const struct header *old = attempt->old;
    const struct invocation *call =
        protect_intent(attempt->self, old->help_turn);

    if (call && !is_delivered(call) && !load_seq_cst(&call->withdrawn))
        return call;
    return own;
}

static struct seat *next_seat(const struct seat *seat)
{
    return as_pointer(load_seq_cst(&seat->next));
}

static void apply_one_call(struct helped_object *object,
                           struct attempt *attempt,
                           const struct invocation *own)
{
    const struct header *old = attempt->old;
    const struct invocation *call = choose_call(attempt, own);
    struct seat *next_turn = next_seat(old->help_turn);
    struct header next = {
        .verdict = call == own ? APPLIED : PROPOSED,
        .before = version_of(old),
        .help_turn = next_turn ? next_turn : &object->first_seat,
        .last = call->name,
    };

    next.after = next.before;
    if (call->request.run(attempt, &next.after, call->request.arguments,
                          &next.result))
        install_header(attempt, next);
}

/* Runs one round of the protocol. Returns false if memory has run out. */
static bool run_round(struct helped_object *object, struct supply *supply,
                      const struct invocation *own)
{
    struct attempt attempt;

    if (begin_resolved(&attempt, object, supply) && !is_delivered(own))
        apply_one_call(object, &attempt, own);
    pqlf_attempt_end(&attempt);
    /* A stock has room for the blocks of only one attempt. */
    if (supply->stock)
        pqlf_supply_collect(supply);
    return !attempt.out_of_memory;
}

/* Afterwards the call either has its result or will never take effect. */
static void withdraw(struct helped_object *object, struct supply *supply,
                     struct invocation *own)
{
    struct attempt attempt;

    exchange_seq_cst(&own->withdrawn, true);
    begin_resolved(&attempt, object, supply);
}

/* The seat after this one, added if need be; NULL if memory has run out. */
static struct seat *ensure_next_seat(struct supply *supply, struct seat *seat)
{
    struct seat *next = next_seat(seat);

    if (next)
        return next;
    next = pqlf_supply_take(supply, BLOCK_RECORD);
    if (!next)
        return NULL;
    *next = (struct seat){0};
    /* last -> followed. A loser uses the winner's. */
    if (!cas_seq_cst(&seat->next, 0, (uintptr_t)next))
        pqlf_supply_discard(supply, BLOCK_RECORD, next);
    return next_seat(seat);
}

/* Returns false, with the call still private, if memory has run out. */
static bool take_seat(struct helped_object *object, struct supply *supply,
                      struct invocation *own)
{
    for (struct seat *seat = &object->first_seat; seat;
         seat = ensure_next_seat(supply, seat)) {
        own->name.seat = seat;
        /* free -> taken. A loser tries the next seat. */
        if (cas_seq_cst(&seat->intent, 0, (uintptr_t)own)) {
            announcer_of(supply->self)->call = own;
            return true;
        }
    }
    return false;
}

static void leave_seat(struct supply *supply, struct invocation *own)
{
    exchange_seq_cst(&own->name.seat->intent, 0);
    announcer_of(supply->self)->call = NULL;
    pqlf_supply_retire(supply, BLOCK_RECORD, &own->retired);
    pqlf_supply_collect(supply);
}

static bool announce(struct helped_object *object, struct supply *supply,
                     const struct request *request, struct result *result)
{
    struct thread *self = supply->self;
    struct invocation *own = pqlf_supply_take(supply, BLOCK_RECORD);

    if (!own)
        return false;
    /* Each call runs a round at least, so no two get the same name. */
    *own = (struct invocation){.retired.release = pqlf_release_record,
                               .name = {NULL, self, announcer_of(self)->rounds},
                               .request = *request};
    if (!take_seat(object, supply, own)) {
        pqlf_supply_discard(supply, BLOCK_RECORD, own);
        return false;
    }

    bool has_memory;

    do
        has_memory = run_round(object, supply, own);
    while (has_memory && !is_delivered(own));
    if (!has_memory)
        withdraw(object, supply, own);

    bool done = is_delivered(own);

    for (size_t i = 0; done && i < RESULT_WORDS; i++)
        result->words[i] = load_relaxed(&own->result[i]);
    leave_seat(supply, own);
    return done;
}

bool pqlf_apply_wait_free(struct helped_object *object, struct thread *self,
                          const struct request *request, struct result *result)
{
    struct supply supply = pqlf_supply_open(object->reserve, self);
    bool done = announce(object, &supply, request, result);

    pqlf_supply_close(&supply);
    return done;
}

static bool install_unannounced(struct attempt *attempt, void *version)
{
    const struct header *old = attempt->old;

    if (!install_header(attempt, (struct header){.verdict = APPLIED,
                                                 .after = version,
                                                 .help_turn = old->help_turn}))
        return false;
    pqlf_hazard_collect(attempt->self);
    return true;
}

/*
 * Announces a call that keeps losing. While any call is starving, all new calls
 * are announced too, so that they honour the help turn.
 */
static bool apply_starving(struct helped_object *object, struct thread *self,
                           const struct request *request, struct result *result)
{
    fetch_add_seq_cst(&object->starving, 1);

    bool done = pqlf_apply_wait_free(object, self, request, result);

    fetch_add_seq_cst(&object->starving, (uint64_t)-1);
    return done;
}

bool pqlf_apply_with_help(struct helped_object *object, struct thread *self,
                          const struct request *request, struct result *result)
{
    struct supply supply = {.self = self};

    for (int losses = 0; losses < MAX_LOSSES; losses++) {
        if (unlikely(load_relaxed(&object->starving) != 0))
            return pqlf_apply_wait_free(object, self, request, result);

        struct attempt attempt;
        bool done = begin_resolved(&attempt, object, &supply);

        attempt.install = install_unannounced;
        done = done && pqlf_attempt_run(&attempt, version_of(attempt.old),
                                        request, result);
        pqlf_attempt_end(&attempt);
        if (done || attempt.out_of_memory)
            return done;
    }
    return apply_starving(object, self, request, result);
}

bool pqlf_helped_create(struct helped_object *object, struct thread *self)
{
    struct supply supply = {.self = self};
    struct header *header =
        new_header(&supply, (struct header){.verdict = APPLIED,
                                            .help_turn = &object->first_seat});

    store_relaxed(&object->root, (uintptr_t)header);
    return header != NULL;
}

void *pqlf_helped_version(const struct helped_object *object)
{
    return version_of(as_pointer(load_acquire(&object->root)));
}

void pqlf_helped_destroy(struct helped_object *object, struct pool_cache *cache)
{
    struct seat *seat = next_seat(&object->first_seat);

    while (seat) {
        struct seat *next = next_seat(seat);

        pool_free(cache, seat, RECORD_BYTES);
        seat = next;
    }
    pqlf_release_record(cache, as_pointer(load_acquire(&object->root)));
    if (object->reserve)
        pqlf_object_reserve_destroy(object->reserve, cache);
}
