#include "events.h"

#include "machine.h"

enum { MAX_EVENTS = 8192 };

static struct event events[MAX_EVENTS];
static size_t event_count;

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared. */
#define FOR_EACH(event)                                                        \
    for (const struct event *event = events; (event) < events + event_count;   \
         (event)++)
/* NOLINTEND(bugprone-macro-parentheses) */

void events_add(const struct event *event)
{
    if (event_count == MAX_EVENTS)
        machine_fail("the scenario makes too many calls");
    events[event_count++] = *event;
}

size_t events_count(void)
{
    return event_count;
}

void events_truncate(size_t count)
{
    event_count = count;
}

void events_put_off_returns(size_t first, uint64_t time)
{
    for (size_t i = first; i < event_count; i++)
        events[i].returned = time;
}

static bool is_delete(const struct event *event)
{
    return event->kind == EVENT_DELETE || event->kind == EVENT_PARTIAL_DELETE;
}

static bool frees_places(const struct event *event)
{
    return is_delete(event) || event->kind == EVENT_CANCEL;
}

/* The earliest times at which each thing happened, or UINT64_MAX. */
struct closing {
    uint64_t began;
    uint64_t returned;
    uint64_t reported;             /* by a delete */
    uint64_t last_insert_returned; /* of those that began before it returned */
};

static struct closing find_closing(void)
{
    struct closing closing = {UINT64_MAX, UINT64_MAX, UINT64_MAX, 0};

    /* Events are listed in order of return. */
    FOR_EACH(event)
    {
        if (event->kind == EVENT_CLOSE && event->began < closing.began)
            closing.began = event->began;
        if (event->kind == EVENT_CLOSE && event->returned < closing.returned)
            closing.returned = event->returned;
        if (is_delete(event) && event->status == PQ_CLOSED &&
            event->returned < closing.reported)
            closing.reported = event->returned;
        if (event->kind == EVENT_INSERT && event->began < closing.returned)
            closing.last_insert_returned = event->returned;
    }
    return closing;
}

bool events_include_close(void)
{
    return find_closing().returned != UINT64_MAX;
}

static void judge_closing(pq_queue *queue)
{
    struct closing closing = find_closing();
    bool exact = pq_backend_of(queue)->traits & PQ_LINEARIZABLE;

    if (closing.reported != UINT64_MAX && pq_size(queue) != 0)
        machine_fail("close stranded an item");
    FOR_EACH(event)
    {
        bool after_close = event->began > closing.returned;

        if (event->status == PQ_CLOSED && event->returned < closing.began)
            machine_fail("an open queue said that it was closed");
        if (event->kind == EVENT_INSERT && after_close &&
            (event->status != PQ_CLOSED && event->status != PQ_ENOMEM))
            machine_fail("a closed queue did not refuse an insert");
        if (is_delete(event) && event->began > closing.reported &&
            event->status != PQ_CLOSED && event->status != PQ_ENOMEM)
            machine_fail("PQ_CLOSED did not last");
        if (exact && event->kind == EVENT_DELETE && after_close &&
            event->began > closing.last_insert_returned &&
            (event->status == PQ_EMPTY || event->status == PQ_TIMEOUT))
            machine_fail("a closed and empty queue did not say so");
    }
}

/* Items certainly in the queue when that call returned. */
static int64_t least_held(const struct event *when)
{
    int64_t held = 0;

    FOR_EACH(event)
    {
        if (event->kind == EVENT_INSERT && event->returned <= when->returned)
            held += (int64_t)event->count;
        if (frees_places(event) && event->began < when->returned)
            held -= (int64_t)event->count;
    }
    return held;
}

/* Places that may have been taken at some time during that call. */
static int64_t most_held(const struct event *during)
{
    int64_t held = 0;

    FOR_EACH(event)
    {
        bool over = event == during || event->returned < during->began;

        if (event->kind == EVENT_INSERT && event->began < during->returned)
            held += (int64_t)(over ? event->count : event->offered);
        if (frees_places(event) && over)
            held -= (int64_t)event->count;
    }
    return held;
}

static void judge_capacity(uint64_t capacity)
{
    FOR_EACH(event)
    {
        if (event->kind != EVENT_INSERT)
            continue;
        if (capacity != 0 && least_held(event) > (int64_t)capacity)
            machine_fail("the queue held more than its capacity");
        if ((event->status == PQ_FULL || event->status == PQ_TIMEOUT) &&
            (capacity == 0 || most_held(event) < (int64_t)capacity))
            machine_fail("an item that fitted was refused");
    }
}

void judge_events(pq_queue *queue, uint64_t capacity)
{
    judge_closing(queue);
    judge_capacity(capacity ? capacity : pq_backend_of(queue)->max_items);
}
