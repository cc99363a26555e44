/* The machine's threads and its clock. */
#include "fiber.h"
#include "footprint.h"
#include "stores.h"
#include "views.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>

_Static_assert(FIBERS == MAX_THREADS + 1, "a fiber for each thread");

enum { FUEL = 4000000, CLOCK_START = 1000000000 };

enum { COST_OF_A_RUN = 400 }; /* beyond its accesses */

/* A sleep that has this many nanoseconds left is never cut short. */
enum { FAR_OFF = 1000000000 };

/* No store stays unseen for longer than this many nanoseconds. */
enum { SETTLING_TIME = 500000 };

enum state { ENDED, READY, ASLEEP, SUSPENDED };

int running = NO_THREAD;
int64_t fuel;
size_t points, next_offer;
int step_depths[MAX_THREADS];

static const struct program *program;
static struct policy *policy;
static uint64_t cost;
static uint64_t now, now_when_prepared, settled_at;
static char failure[300];

static struct {
    enum state state;
    const void *word;
    uint64_t deadline;
} threads[MAX_THREADS];

static void switch_to(int thread)
{
    int from = running == NO_THREAD ? FIBER_HOME : running;

    running = thread;
    if (from != thread)
        fiber_switch(from, thread == NO_THREAD ? FIBER_HOME : thread);
}

void machine_fail(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): it is, above. */
    vsnprintf(failure, sizeof failure, format, arguments);
    va_end(arguments);
    switch_to(NO_THREAD);
    __builtin_trap();
}

static unsigned threads_in(enum state state)
{
    unsigned set = 0;

    for (int thread = 0; thread < MAX_THREADS; thread++)
        set |= (unsigned)(threads[thread].state == state) << thread;
    return set;
}

/* The sleeper with the earliest deadline, or NO_THREAD. */
static int next_to_time_out(void)
{
    int next = NO_THREAD;
    uint64_t earliest = UINT64_MAX;

    for (int thread = 0; thread < MAX_THREADS; thread++) {
        if (threads[thread].state == ASLEEP &&
            threads[thread].deadline < earliest) {
            next = thread;
            earliest = threads[thread].deadline;
        }
    }
    return next;
}

uint64_t read_clock(void)
{
    log_touch(&now, false);
    return now;
}

void advance_clock(uint64_t nanoseconds)
{
    int next;

    log_touch(&now, true);
    now += nanoseconds;
    if (now - settled_at >= SETTLING_TIME) {
        views_settle();
        settled_at = now;
    }
    while ((next = next_to_time_out()) != NO_THREAD &&
           threads[next].deadline <= now)
        threads[next].state = READY;
}

static void time_out(int sleeper)
{
    if (sleeper != NO_THREAD)
        advance_clock(threads[sleeper].deadline - now);
}

static void stop(enum state state);

/* The sleepers whose time may run out at any step. */
static unsigned early_risers(void)
{
    unsigned set = 0;

    for (int thread = 0; program->leap && thread < MAX_THREADS; thread++)
        set |= (unsigned)(threads[thread].deadline - now < FAR_OFF) << thread;
    return set & threads_in(ASLEEP);
}

static struct move ask_policy(int current, unsigned runnable, bool can_leap)
{
    struct point point = {points++, current, runnable, can_leap};
    struct move move = policy->choose(policy, &point);

    next_offer = move.next_offer;
    if (!move.suspend && !(runnable >> move.thread & 1))
        machine_fail("the schedule does not fit this build");
    if (move.leap) {
        log_handover();
        trace_step("leap", NULL, program->leap, NULL);
        advance_clock(program->leap);
    }
    return move;
}

static void hand_over(int thread)
{
    log_handover();
    if (threads[thread].state == ASLEEP)
        time_out(thread);
    switch_to(thread);
}

/* Asks the policy whether the running thread takes its next step now. */
void offer(bool can_leap)
{
    int current = running;
    struct move move;

    do
        move =
            ask_policy(current, threads_in(READY) | early_risers(), can_leap);
    while (move.leap);
    if (move.suspend) {
        stop(SUSPENDED);
    } else if (move.thread != current) {
        hand_over(move.thread);
        /* Time can also pass after the others' last step and before this. */
        while (can_leap &&
               (move = ask_policy(current, 1u << current, true)).leap)
            continue;
        if (move.suspend)
            stop(SUSPENDED);
    }
}

static void pass_idle_time(void)
{
    int next = next_to_time_out();

    if (next != NO_THREAD && program->idle && !threads_in(SUSPENDED))
        program->idle(program->context, now, threads[next].deadline);
    time_out(next);
}

/* Finds a thread to run, when the running one cannot go on. */
static void run_another(void)
{
    if (!threads_in(READY))
        pass_idle_time();
    if (!threads_in(READY) && threads_in(ASLEEP))
        machine_fail("no progress: thread %d sleeps, and none will wake it",
                     __builtin_ctz(threads_in(ASLEEP)));
    if (!threads_in(READY) && threads_in(SUSPENDED))
        threads[__builtin_ctz(threads_in(SUSPENDED))].state = READY;
    if (threads_in(READY))
        hand_over(ask_policy(NO_THREAD, threads_in(READY), false).thread);
    else
        switch_to(MAIN_THREAD);
}

static void stop(enum state state)
{
    threads[running].state = state;
    run_another();
}

void schedule_with_time(void)
{
    schedule_unless_passed(program->leap != 0);
}

int pick_place(int count)
{
    return policy->pick && !step_depths[running]
               ? policy->pick(policy, points++, count)
               : 0;
}

void report_unordered_calls(void)
{
    if (program->unordered)
        program->unordered(program->context);
}

uint64_t show_clock(void)
{
    if (running != NO_THREAD && program->leap)
        schedule_with_time();
    return read_clock();
}

void machine_begin_step(void)
{
    schedule();
    if (running != MAIN_THREAD)
        step_depths[running]++;
}

void machine_end_step(void)
{
    if (running != MAIN_THREAD)
        step_depths[running]--;
}

void machine_between_calls(void)
{
    views_end_call();
    schedule();
    views_begin_call();
    log_landmark();
}

void sleep_on(const void *word, uint64_t deadline)
{
    if (deadline <= read_clock())
        return;
    if (running == MAIN_THREAD) {
        if (deadline == UINT64_MAX)
            machine_fail("no progress: the only thread sleeps");
        now = deadline;
        return;
    }
    if (word)
        log_touch(word, true);
    threads[running].word = word;
    threads[running].deadline = deadline;
    stop(ASLEEP);
}

static unsigned sleepers_on(const void *word)
{
    unsigned set = 0;

    for (int thread = 0; thread < MAX_THREADS; thread++)
        set |= (unsigned)(threads[thread].word == word) << thread;
    return set & threads_in(ASLEEP);
}

/* The kernel promises no order, so the policy chooses among the sleepers. */
int wake_on(const void *word, int count)
{
    int woken = 0;

    log_touch(word, true);
    for (unsigned set; woken < count && (set = sleepers_on(word)); woken++) {
        int thread = __builtin_popcount(set) > count - woken
                         ? ask_policy(NO_THREAD, set, false).thread
                         : __builtin_ctz(set);

        threads[thread].state = READY;
        log_landmark();
    }
    return woken;
}

static void run_work(void)
{
    program->work(program->context, running);
    views_end_call();
    stop(ENDED);
}

static void run_prepare(void)
{
    program->prepare(program->context);
    switch_to(NO_THREAD);
}

static void run_threads_and_finish(void)
{
    if (program->begin)
        program->begin(program->context);
    for (int thread = 0; thread < program->threads; thread++) {
        fiber_restart(thread, run_work);
        threads[thread].state = READY;
        step_depths[thread] = 0;
    }
    run_another();
    program->finish(program->context);
    switch_to(NO_THREAD);
}

static void on_crash(int signal_number)
{
    if (running == NO_THREAD)
        signal(signal_number, SIG_DFL);
    else /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c) */
        machine_fail("a crash: signal %d", signal_number);
}

static void catch_crashes(void)
{
    static bool caught;
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_NODEFER};

    if (!caught) {
        sigaction(SIGSEGV, &action, NULL);
        sigaction(SIGBUS, &action, NULL);
    }
    caught = true;
}

static const char *run_main(void (*entry)(void))
{
    failure[0] = '\0';
    fuel = FUEL;
    points = next_offer = log_length = 0;
    settled_at = now;
    views_reset();
    stores_reset();
    fiber_restart(MAIN_THREAD, entry);
    switch_to(MAIN_THREAD);

    cost += COST_OF_A_RUN + FUEL - fuel;
    for (int thread = 0; thread < MAX_THREADS; thread++)
        threads[thread].state = ENDED;
    return failure[0] ? failure : NULL;
}

const char *machine_load(const struct program *loaded)
{
    catch_crashes();
    program = loaded;
    now = CLOCK_START;

    const char *wrong = run_main(run_prepare);

    memory_keep();
    os_keep();
    now_when_prepared = now;
    return wrong;
}

const char *machine_run(struct policy *chosen)
{
    policy = chosen;
    now = now_when_prepared;

    const char *wrong = run_main(run_threads_and_finish);

    memory_undo();
    os_undo();
    return wrong;
}

void machine_unload(void)
{
    memory_reset();
    os_reset();
}

uint64_t machine_cost(void)
{
    return cost;
}
