/*
 * Every call of a run with its status, refused ones too, and the rules of close
 * and capacity that they must keep together.
 */
#ifndef EXPLORE_EVENTS_H
#define EXPLORE_EVENTS_H

#include <pqlf.h>
#include <stdbool.h>

enum event_kind {
    EVENT_INSERT,         /* or an upsert, with a count of 0 if it replaces */
    EVENT_DELETE,         /* or a find-min, with a count of 0 */
    EVENT_PARTIAL_DELETE, /* it may pass over items, as keyed ones do */
    EVENT_CANCEL,
    EVENT_CHANGE_KEY,
    EVENT_CLOSE,
};

struct event {
    enum event_kind kind;
    pq_status status;
    size_t offered; /* by an insert */
    size_t count;   /* of items that went in or came out */
    uint64_t began;
    uint64_t returned;
};

void events_add(const struct event *event);
size_t events_count(void);
void events_truncate(size_t count);

/* The events from number `first` on count as having returned only then. */
void events_put_off_returns(size_t first, uint64_t time);
bool events_include_close(void);

/* Fails the run if a rule is broken. The queue must be as the calls left it. */
void judge_events(pq_queue *queue, uint64_t capacity);

#endif
