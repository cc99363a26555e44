/*
 * The standard litmus tests, each with the exact set of outcomes that the
 * machine gives it. An outcome has a digit for each value read, thread by
 * thread. Unless a row says what is MISSING, that set is the one that C11
 * allows, as repaired in the paper that stores.h names.
 */
#include "litmus_threads.h"
#include "policies.h"

#include "../support/alloc.h"
#include "../support/suite.h"

#include <stdlib.h>
#include <string.h>

enum {
    RLX = __ATOMIC_RELAXED,
    ACQ = __ATOMIC_ACQUIRE,
    REL = __ATOMIC_RELEASE,
    ACQ_REL = __ATOMIC_ACQ_REL,
    SC = __ATOMIC_SEQ_CST,
};

struct litmus {
    const char *name;
    struct instruction threads[MAX_THREADS][MAX_INSTRUCTIONS];
    const char *outcomes; /* in order */
    int finals; /* so many words' last values end each outcome, from X on */
};

/* clang-format off */
#define R(word_, order_) {LOAD, word_, .order = (order_)}
#define W(word_, value_, order_) {STORE, word_, order_, .value = (value_)}
#define INC(word_, order_) {ADD, word_, order_, .value = 1}
#define SWAP(word_, from, to, order_) {CAS, word_, order_, to, from}
#define DO(action_) {.action = (action_)}
#define ON(word_, action_) {action_, .word = (word_)}
#define LIGHT DO(LIGHT_FENCE)
#define HEAVY DO(HEAVY_FENCE)

#define PASSING(data, flag, look, read)                                        \
    {{W(X, 1, data), W(Y, 1, flag)}, {R(Y, look), R(X, read)}}
#define BUFFERING(write, read)                                                 \
    {{W(X, 1, write), R(Y, read)}, {W(Y, 1, write), R(X, read)}}
#define LOAD_BUFFERING(read, write)                                            \
    {{R(X, read), W(Y, 1, write)}, {R(Y, read), W(X, 1, write)}}
#define IRIW(write, read)                                                      \
    {{W(X, 1, write)}, {W(Y, 1, write)},                                       \
     {R(X, read), R(Y, read)}, {R(Y, read), R(X, read)}}
#define TWO_WRITES(write)                                                      \
    {{W(X, 1, write), W(Y, 2, write)}, {W(Y, 1, write), W(X, 2, write)}}

#define ANY_TWO "00 01 10 11"
#define IRIW_AGREEING                                                          \
    "0000 0001 0010 0011 0100 0101 0110 0111 1000 1001 1011 1100 1101 1110 1111"
#define IRIW_DISAGREEING                                                       \
    "0000 0001 0010 0011 0100 0101 0110 0111 1000 1001 1010 1011 1100 1101 "   \
    "1110 1111"

#define ROW(name_, ...) {.name = (name_), .threads = __VA_ARGS__}
#define GIVES .outcomes =

static const struct litmus tests[] = {
    ROW("message passing, relaxed", PASSING(RLX, RLX, RLX, RLX), GIVES ANY_TWO),
    ROW("message passing, no acquire", PASSING(RLX, REL, RLX, RLX), GIVES ANY_TWO),
    ROW("message passing, no release", PASSING(RLX, RLX, ACQ, RLX), GIVES ANY_TWO),
    ROW("message passing", PASSING(RLX, REL, ACQ, RLX), GIVES "00 01 11"),
    ROW("message passing, seq_cst", PASSING(SC, SC, SC, SC), GIVES "00 01 11"),
    ROW("message passing, only the data seq_cst", PASSING(SC, RLX, RLX, SC),
        GIVES ANY_TWO),
    ROW("message passing, where seq_cst orders what the flag does not",
        {{W(X, 1, SC), R(Z, SC), W(Y, 1, RLX)},
         {R(Y, RLX), W(Z, 1, SC), R(X, SC)}},
        GIVES "001 011 100 101"),
    ROW("message passing through a third thread",
        {{W(X, 1, RLX)}, {R(X, RLX), W(Y, 1, REL)}, {R(Y, ACQ), R(X, RLX)}},
        GIVES "000 001 010 011 100 101 111"),

    ROW("store buffering, relaxed", BUFFERING(RLX, RLX), GIVES ANY_TWO),
    ROW("store buffering, release and acquire", BUFFERING(REL, ACQ), GIVES ANY_TWO),
    ROW("store buffering, seq_cst loads", BUFFERING(REL, SC), GIVES ANY_TWO),
    ROW("store buffering, seq_cst stores", BUFFERING(SC, ACQ), GIVES ANY_TWO),
    ROW("store buffering, seq_cst", BUFFERING(SC, SC), GIVES "01 10 11"),
    ROW("store buffering, seq_cst updates",
        {{INC(X, SC), R(Y, SC)}, {INC(Y, SC), R(X, SC)}},
        GIVES "0001 0100 0101"),
    ROW("store buffering, where an update is no fence for a load",
        {{INC(X, SC), R(Y, ACQ)}, {INC(Y, SC), R(X, SC)}},
        GIVES "0000 0001 0100 0101"),
    ROW("store buffering, where an update is no fence for a store",
        {{W(X, 1, REL), INC(Z, SC), R(Y, SC)}, {W(Y, 1, SC), R(X, SC)}},
        GIVES "000 001 010 011"),
    ROW("store buffering, with updates of one word",
        {{W(X, 1, RLX), INC(Z, ACQ_REL), R(Y, RLX)},
         {W(Y, 1, RLX), INC(Z, ACQ_REL), R(X, RLX)}},
        GIVES "0011 0111 1100 1101"),

    /* MISSING: 11, in which each load reads a store that has yet to be run. */
    ROW("load buffering, relaxed", LOAD_BUFFERING(RLX, RLX), GIVES "00 01 10"),
    ROW("load buffering, release and acquire", LOAD_BUFFERING(ACQ, REL),
        GIVES "00 01 10"),
    ROW("load buffering, seq_cst", LOAD_BUFFERING(SC, SC), GIVES "00 01 10"),

    ROW("independent reads, relaxed", IRIW(RLX, RLX), GIVES IRIW_DISAGREEING),
    ROW("independent reads, acquire", IRIW(SC, ACQ), GIVES IRIW_DISAGREEING),
    ROW("independent reads, of releases", IRIW(REL, SC), GIVES IRIW_DISAGREEING),
    ROW("independent reads, seq_cst", IRIW(SC, SC), GIVES IRIW_AGREEING),

    ROW("coherence of two reads",
        {{W(X, 1, RLX), W(X, 2, RLX)}, {R(X, RLX), R(X, RLX)}},
        GIVES "00 01 02 11 12 22"),
    ROW("coherence of two reads, seq_cst",
        {{W(X, 1, SC), W(X, 2, SC)}, {R(X, SC), R(X, SC)}},
        GIVES "00 01 02 11 12 22"),
    ROW("coherence of a write and a read",
        {{W(X, 1, RLX), R(X, RLX)}, {W(X, 2, RLX), R(X, RLX)}},
        GIVES "111 121 122 222", .finals = 1),
    ROW("coherence of a read and a write",
        {{R(X, RLX), W(X, 1, RLX)}, {W(X, 2, RLX)}},
        GIVES "01 02 21", .finals = 1),
    ROW("coherence of updates",
        {{INC(X, RLX)}, {INC(X, RLX)}, {W(X, 5, RLX)}},
        GIVES "015 056 105 506 567 657", .finals = 1),

    ROW("2+2W, relaxed", TWO_WRITES(RLX), GIVES "11 12 21 22", .finals = 2),
    ROW("2+2W, release", TWO_WRITES(REL), GIVES "11 12 21 22", .finals = 2),
    ROW("2+2W, seq_cst", TWO_WRITES(SC), GIVES "12 21 22", .finals = 2),
    /* The first thread's update can take its place before a buffered store. */
    ROW("a store buffered past an update",
        {{W(Y, 1, SC), INC(X, SC)}, {W(X, 5, REL), R(Y, SC)}},
        GIVES "005 015 506 516", .finals = 1),

    /* MISSING: 1013, which POWER can give, and C11 unrepaired forbids. */
    ROW("seq_cst accesses against a release",
        {{W(X, 1, SC), W(Y, 1, REL)}, {INC(Y, SC)}, {W(Y, 3, SC), R(X, SC)}},
        GIVES "0011 0013 0111 0113 1012 1112 1113 3011 3014 3111 3114",
        .finals = 2),

    ROW("release sequence through an update",
        {{W(X, 1, RLX), W(Y, 1, REL)}, {INC(Y, RLX)}, {R(Y, ACQ), R(X, RLX)}},
        GIVES "000 001 010 011 100 101 111 121"),
    ROW("release sequence, ended by another's store",
        {{W(X, 1, RLX), W(Y, 1, REL)}, {R(Y, RLX), W(Y, 2, RLX)},
         {R(Y, ACQ), R(X, RLX)}},
        GIVES "000 001 011 020 021 100 101 111 120 121"),
    /* C11 forbids 20. C++20 allows it, and so the library must. */
    ROW("release sequence, ended by the releaser's store",
        {{W(X, 1, RLX), W(Y, 1, REL), W(Y, 2, RLX)}, {R(Y, ACQ), R(X, RLX)}},
        GIVES "00 01 11 20 21"),

    ROW("a failed CAS has its own order",
        {{W(X, 1, RLX), W(Y, 1, REL)}, {SWAP(Y, 0, 2, ACQ_REL), R(X, RLX)}},
        GIVES ANY_TWO),
    ROW("a failed CAS acquires",
        {{W(X, 1, RLX), W(Y, 1, REL)}, {SWAP(Y, 0, 2, SC), R(X, RLX)}},
        GIVES "00 01 11"),
    ROW("a failed CAS releases nothing",
        {{W(X, 1, RLX), SWAP(Y, 5, 6, SC), W(Z, 1, RLX)},
         {R(Z, RLX), R(Y, SC), R(X, RLX)}},
        GIVES "0000 0001 0100 0101"),
    ROW("a CAS can fail on a stale value",
        {{W(X, 1, RLX), W(Y, 1, RLX)}, {R(Y, RLX), SWAP(X, 1, 2, SC)}},
        GIVES ANY_TWO),

    ROW("asymmetric barrier",
        {{W(X, 1, RLX), LIGHT, R(Y, RLX)}, {W(Y, 1, RLX), HEAVY, R(X, RLX)}},
        GIVES "01 10 11"),
    ROW("asymmetric barrier, no light side",
        {{W(X, 1, RLX), R(Y, RLX)}, {W(Y, 1, RLX), HEAVY, R(X, RLX)}},
        GIVES ANY_TWO),
    ROW("asymmetric barrier, no heavy side",
        {{W(X, 1, RLX), LIGHT, R(Y, RLX)}, {W(Y, 1, RLX), LIGHT, R(X, RLX)}},
        GIVES ANY_TWO),
    ROW("asymmetric barrier, passing a message",
        {{W(X, 1, RLX), LIGHT, W(Y, 1, RLX)}, {R(Y, RLX), HEAVY, R(X, RLX)}},
        GIVES "00 01 11"),

    ROW("a futex shows its word and no other",
        {{W(X, 1, RLX), W(Y, 1, RLX), ON(Y, FUTEX_WAKE)},
         {ON(Y, FUTEX_WAIT), ON(Y, FUTEX_WAIT), R(Y, RLX), R(X, RLX)}},
        GIVES "10 11"),
    ROW("a descriptor passes a message",
        {{W(X, 1, RLX), DO(FIRE)}, {DO(POLL), R(X, RLX)}}, GIVES "00 01 11"),
    ROW("time shows every store",
        {{W(X, 1, RLX)}, {{NAP, .value = 1}, R(X, RLX)}}, GIVES "1"),
    ROW("a spin loop ends",
        {{W(X, 1, RLX), W(Y, 1, RLX), W(Z, 1, RLX), ON(Z, FUTEX_WAKE)},
         {ON(Z, FUTEX_WAIT), {AWAIT, Y, RLX, .value = 1}, R(X, RLX)}},
        GIVES "0 1"),
};
/* clang-format on */

/* No test here has an outcome that takes more preemptions than this. */
enum { ENOUGH = 5 };

enum { MAX_DIGITS = 8, MAX_OUTCOMES = 32, SEEDS_FOR_A_THREAD = 500 };

static struct {
    const struct litmus *test;
    char read[MAX_THREADS][MAX_INSTRUCTIONS + 1];
    char outcomes[MAX_OUTCOMES][MAX_DIGITS];
    size_t outcome_count;
} stage;

static void work(void *context, int thread)
{
    char *digit = stage.read[thread];

    (void)context;
    for (size_t i = 0; i < MAX_INSTRUCTIONS; i++) {
        int value = litmus_run(&stage.test->threads[thread][i]);

        if (value >= 0)
            *digit++ = (char)('0' + value);
    }
    *digit = '\0';
}

static void note_outcome(void *context)
{
    char *outcome = stage.outcomes[stage.outcome_count];
    int length = snprintf(outcome, MAX_DIGITS, "%s%s%s%s", stage.read[0],
                          stage.read[1], stage.read[2], stage.read[3]);

    (void)context;
    for (int word = 0; word < stage.test->finals; word++)
        outcome[length++] = (char)('0' + litmus_final_value(word));
    outcome[length] = '\0';
    for (size_t i = 0; i < stage.outcome_count; i++)
        if (strcmp(stage.outcomes[i], outcome) == 0)
            return;
    if (++stage.outcome_count == MAX_OUTCOMES)
        machine_fail("too many outcomes");
}

static int compare_outcomes(const void *a, const void *b)
{
    return strcmp(a, b);
}

static void expect_outcomes(const struct findings *findings, const char *search)
{
    char list[MAX_OUTCOMES * MAX_DIGITS] = "";
    size_t used = 0;

    ck_assert_msg(!findings->failure, "%s: %s", stage.test->name,
                  findings->failure);
    qsort(stage.outcomes, stage.outcome_count, MAX_DIGITS, compare_outcomes);
    for (size_t i = 0; i < stage.outcome_count; i++)
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%s",
                                 i ? " " : "", stage.outcomes[i]);
    ck_assert_msg(strcmp(list, stage.test->outcomes) == 0, "%s, %s: got %s",
                  stage.test->name, search, list);
    stage.outcome_count = 0;
}

START_TEST(both_searches_give_exactly_the_outcomes)
{
    struct program program = {0, litmus_prepare, work, .finish = note_outcome};
    struct findings findings = {0};

    memset(&stage, 0, sizeof stage);
    stage.test = &tests[_i];
    while (program.threads < MAX_THREADS &&
           stage.test->threads[program.threads][0].action != END)
        program.threads++;
    ck_assert_ptr_null(machine_load(&program));
    search_exhaustively(PREEMPTIONS(ENOUGH), UINT64_MAX, &findings);
    expect_outcomes(&findings, "in order");

    uint64_t seeds = (uint64_t)program.threads * SEEDS_FOR_A_THREAD;

    for (uint64_t seed = 0; seed < seeds && !findings.failure; seed++)
        run_from_seed(seed, &findings);
    expect_outcomes(&findings, "from seeds");
    machine_unload();
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("litmus");

    add_test(suite, both_searches_give_exactly_the_outcomes, COUNT_OF(tests));
    return run_suite(suite);
}
