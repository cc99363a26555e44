/* Plays a scenario on the machine, and judges each run. */
#include "scenario.h"

#include "events.h"
#include "names.h"
#include "oversleep.h"
#include "provoke.h"
#include "script.h"
#include "whole_calls.h"

#include "testing/testing.h"

#include <string.h>

enum { MAX_CALLS = 4096, KNOWN_HISTORIES = 1 << 16 };

/* The search is exact, but exponential. */
enum { MAX_RACING_CALLS_TO_SEARCH = 18 };

static struct {
    struct program program;
    const struct scenario *scenario;
    const pq_backend_info *backend;
    pq_queue *queue;
    uint64_t start;
    struct player setup;
    size_t setup_calls;
    size_t setup_events;
    size_t setup_names;
    size_t racing_calls;
    uint64_t unordered_until; /* see `unordered` in struct program */
    struct recorder history;
    struct player players[MAX_THREADS];
    struct call calls[MAX_THREADS + 1][MAX_CALLS];

    /* Hashes of the histories that have passed, so that each is judged once. */
    uint64_t known[KNOWN_HISTORIES];
    size_t known_places[KNOWN_HISTORIES / 2];
    size_t known_count;
} stage;

static struct player new_player(int thread)
{
    return (struct player){{stage.queue, stage.calls[thread], 0},
                           .setup = &stage.setup.recorder,
                           .thread = thread,
                           .start = stage.start};
}

static void prepare(void *context)
{
    pq_options options = PQ_OPTIONS_INIT;
    pq_item item;

    (void)context;
    options.backend = stage.backend->name;
    options.capacity = stage.scenario->capacity;
    options.flags = uses_tickets(stage.scenario) ? PQ_OPT_TICKETS : 0;
    if (stage.scenario->fences_denied)
        machine_deny_fences();
    for (int i = 0; i < MAX_THREADS; i++)
        machine_set_unshared_line(i, NULL);
    events_truncate(0);
    names_truncate(0);
    stage.start = pq_now();
    if (pq_create(&stage.queue, &options) != PQ_OK)
        machine_fail("the queue could not be made");
    if (stage.scenario->handle_only)
        make_backend_calls_whole(stage.queue);
    for (int i = 0; i < stage.program.threads && !stage.scenario->cold; i++) {
        machine_act_as(i);
        pq_delete_min(stage.queue, &item);
        if (stage.scenario->handle_only)
            leave_out_upkeep(i);
    }
    machine_act_as(MAIN_THREAD);

    stage.setup = new_player(MAIN_THREAD);
    play_script(&stage.setup, stage.scenario->setup);
    stage.setup_calls = stage.setup.recorder.count;
    stage.setup_events = events_count();
    stage.setup_names = names_count();
    for (int i = 0; i < stage.program.threads && stage.scenario->provoked;
         i++) {
        machine_act_as(i);
        provoke_tree(stage.queue);
    }
    machine_act_as(MAIN_THREAD);
    /* Or its hazards would keep alive the blocks that the threads race for. */
    machine_renew_thread();
}

static void begin(void *context)
{
    (void)context;
    events_truncate(stage.setup_events);
    names_truncate(stage.setup_names);
    stage.history.count = 0;
    stage.unordered_until = 0;
    for (int thread = 0; thread < stage.program.threads; thread++)
        stage.players[thread] = new_player(thread);
}

static void work(void *context, int thread)
{
    (void)context;
    play_script(&stage.players[thread], stage.scenario->threads[thread]);
}

static void unordered(void *context)
{
    (void)context;
    stage.unordered_until = recorder_now();
    events_put_off_returns(stage.setup_events, stage.unordered_until);
}

/* Has the calls overlap that the run has shown not to be ordered. */
static void put_off_returns(struct recorder *history)
{
    for (size_t i = stage.setup_calls; i < history->count; i++)
        if (history->calls[i].returned < stage.unordered_until)
            history->calls[i].returned = stage.unordered_until;
}

static void gather_history(void)
{
    struct recorder *history = &stage.history;

    *history = (struct recorder){stage.queue, stage.calls[MAIN_THREAD],
                                 stage.setup_calls};
    for (int thread = 0; thread < stage.program.threads; thread++) {
        const struct recorder *part = &stage.players[thread].recorder;

        memcpy(history->calls + history->count, part->calls,
               part->count * sizeof *part->calls);
        history->count += part->count;
    }
    stage.racing_calls = history->count - stage.setup_calls;
}

static void idle(void *context, uint64_t now, uint64_t until)
{
    uint64_t capacity = stage.scenario->capacity;

    (void)context;
    if (until - now <= LONGEST_NAP_ALLOWED)
        return;
    gather_history();
    put_off_returns(&stage.history);
    for (int thread = 0; thread < stage.program.threads; thread++)
        if (oversleeps(stage.players[thread].wait, &stage.history,
                       capacity ? capacity : stage.backend->max_items, until))
            machine_fail("a lost wake-up: thread %d sleeps on", thread);
    stage.history.count = 0;
}

static void drain(struct recorder *history)
{
    uint64_t size = pq_size(stage.queue), last_key = 0;

    for (; size > 0; size--) {
        if (record_delete_min(history) != PQ_OK)
            machine_fail("the queue at rest kept back an item");

        uint64_t key = history->calls[history->count - 1].item.key;
        if (key < last_key && !(stage.backend->traits & PQ_RELAXED))
            machine_fail("the queue at rest drained out of order");
        last_key = key;
    }
    if (record_delete_min(history) !=
        (pq_is_closed(stage.queue) ? PQ_CLOSED : PQ_EMPTY))
        machine_fail("the drained queue did not say so");
}

/* The clock runs on between runs, so times count from this run's end. */
static uint64_t hash_history(const struct recorder *history)
{
    uint64_t end = history->calls[history->count - 1].returned, hash = 1;

    for (size_t i = stage.setup_calls; i < history->count; i++) {
        const struct call *call = &history->calls[i];
        const uint64_t words[] = {
            end - call->began, end - call->returned, call->empty,
            call->item.key,    call->item.value,     call->max_key,
            call->min_key,     call->kind,           call->replaced,
            call->old_value,   call->named};

        for (size_t w = 0; w < sizeof words / sizeof *words; w++) {
            hash = (hash ^ words[w]) * 0x9e3779b97f4a7c15u;
            hash ^= hash >> 29;
        }
    }
    return hash | 1;
}

/* False, too, if the history is more than an exact checker can settle. */
static bool has_no_order(const struct recorder *history, unsigned rules)
{
    if (uses_tickets(stage.scenario))
        return check_by_simulation(history->calls, history->count, rules) ==
               OUTCOME_ILLEGAL;
    return history->count <= SEARCH_MAX_CALLS &&
           stage.racing_calls <= MAX_RACING_CALLS_TO_SEARCH &&
           !check_by_search(history->calls, history->count, rules);
}

static const char *fault_in(const struct recorder *history)
{
    unsigned rules = rules_for_traits(stage.backend->traits) | RULE_DRAINED;
    struct verdict verdict =
        (uses_tickets(stage.scenario) ? check_by_lives : check_by_spans)(
            history->calls, history->count, rules);

    if (verdict.fault)
        return fault_name(verdict.fault);
    return has_no_order(history, rules)
               ? "no order of the calls explains their results"
               : NULL;
}

/* Overlaps are slow to judge, so they are added only if they are needed. */
static void judge_with_overlaps(struct recorder *history)
{
    put_off_returns(history);

    const char *fault = fault_in(history);

    if (fault)
        machine_fail("%s", fault);
}

static void judge_once(struct recorder *history)
{
    uint64_t hash = hash_history(history);
    size_t place = (hash >> 32) % KNOWN_HISTORIES;

    while (stage.known[place] && stage.known[place] != hash)
        place = (place + 1) % KNOWN_HISTORIES;
    if (stage.known[place])
        return;
    if (fault_in(history)) {
        judge_with_overlaps(history);
    } else if (stage.known_count < KNOWN_HISTORIES / 2) {
        stage.known[place] = hash;
        stage.known_places[stage.known_count++] = place;
    }
}

static void finish(void *context)
{
    (void)context;
    gather_history();
    pqlf_fail_allocations(0, 0);

    const char *broken = pqlf_check(stage.queue);
    if (broken)
        machine_fail("a rule is broken: %s", broken);
    judge_events(stage.queue, stage.scenario->capacity);
    drain(&stage.history);
    judge_once(&stage.history);
    pq_destroy(stage.queue);
    if (pqlf_bytes_in_use() != 0)
        machine_fail("a leak of %zd bytes", pqlf_bytes_in_use());
}

const char *scenario_load(const struct scenario *scenario,
                          const pq_backend_info *backend)
{
    int threads = 0;

    while (threads < MAX_THREADS && scenario->threads[threads])
        threads++;
    while (stage.known_count > 0)
        stage.known[stage.known_places[--stage.known_count]] = 0;
    memset(stage.players, 0, sizeof stage.players);
    stage.scenario = scenario;
    stage.backend = backend;
    stage.setup_calls = 0;
    stage.program = (struct program){.threads = threads,
                                     .prepare = prepare,
                                     .begin = begin,
                                     .work = work,
                                     .idle = idle,
                                     .unordered = unordered,
                                     .finish = finish,
                                     .leap = scenario->leap_ms * 1000000};
    return machine_load(&stage.program);
}

void scenario_print_history(void)
{
    if (stage.history.count == 0)
        gather_history();
    print_history(stdout, stage.history.calls, stage.history.count);
}
