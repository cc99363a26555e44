#include "tree_rig.h"

#include "backends/counter_trees/group.h"
#include "backends/counter_trees/lock_free.h"
#include "backends/counter_trees/ticket_stack.h"

#include <stdlib.h>

static struct thread *own_record(void)
{
    struct thread *self = pqlf_thread_setup(NULL) ? pqlf_thread_self() : NULL;

    if (!self)
        abort();
    return self;
}

void rig_start(struct rig *rig, bool has_funnel, uint64_t items)
{
    atomic_word *counters = rig->counters;
    unsigned odd_one_out = 2;

    if (hash_target(&counters[0], 2) != hash_target(&counters[1], 2))
        odd_one_out =
            hash_target(&counters[0], 2) == hash_target(&counters[2], 2);
    rig->first = &counters[(odd_one_out + 1) % 3];
    rig->second = &counters[(odd_one_out + 2) % 3];
    rig->has_funnel = has_funnel;
    if (has_funnel)
        pqlf_ticket_stack_at(&rig->stack, own_record());
    for (uint64_t value = 1; value <= items; value++) {
        rig_call(rig, 'p', value);
        rig_call(rig, 'r', 0);
    }
}

void *rig_target(struct rig *rig, char call)
{
    if (call == 'r' || call == 'l')
        return rig->first;
    if (call == 'R' || call == 'L')
        return rig->second;
    return rig->has_funnel ? as_pointer(load_seq_cst(&rig->stack))
                           : &rig->stack;
}

void rig_provoke(struct rig *rig, char call)
{
    void *target = rig_target(rig, call);

    if (rig->has_funnel)
        pqlf_funnel_note_contention(&rig->funnel, own_record(), target);
    else
        pqlf_meeting_note_try(&rig->meeting, own_record(), target, false);
}

static bool call_funnel(struct rig *rig, struct thread *self, char call,
                        uint64_t *value)
{
    switch (call) {
    case 'p':
        return pqlf_funnel_push(&rig->funnel, self, &rig->stack, *value);
    case 'o':
        return pqlf_funnel_pop(&rig->funnel, self, &rig->stack, value);
    case 'k':
        return pqlf_funnel_peek(self, &rig->stack, value);
    case 'r':
    case 'R':
        pqlf_funnel_raise(&rig->funnel, self, rig_target(rig, call));
        return true;
    default:
        return pqlf_funnel_lower(&rig->funnel, self, rig_target(rig, call));
    }
}

static bool call_lock_free(struct rig *rig, struct thread *self, char call,
                           uint64_t *value)
{
    struct stack_item *node;

    switch (call) {
    case 'p':
        node = stack_item_new(self, *value);
        if (node)
            lock_free_push(&rig->meeting, self, &rig->stack, node);
        return node != NULL;
    case 'o':
        return lock_free_pop(&rig->meeting, self, &rig->stack, value);
    case 'k':
        return lock_free_peek(self, &rig->stack, value);
    case 'r':
    case 'R':
        lock_free_raise(&rig->meeting, self, rig_target(rig, call));
        return true;
    default:
        return lock_free_lower(&rig->meeting, self, rig_target(rig, call));
    }
}

struct result rig_call(struct rig *rig, char call, uint64_t value)
{
    struct result result = {.value = call == 'p' ? value : 0};

    result.done = (rig->has_funnel ? call_funnel : call_lock_free)(
        rig, own_record(), call, &result.value);
    return result;
}

void rig_end(struct rig *rig)
{
    pqlf_funnel_free_stack(&rig->stack, NULL);
    funnel_destroy(&rig->funnel, NULL);
    meeting_destroy(&rig->meeting, NULL);
}
