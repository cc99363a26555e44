#include "core/thread.h"

#include "core/memory/hazard.h"
#include "core/pair.h"
#include "core/roster.h"

atomic_word pqlf_records_by_address[1 << ADDRESS_HASH_BITS];

static struct {
    atomic_word newest;
    struct stack idle;
    struct stack unprepared; /* idle too, but of no use without memory */
    atomic_word prepare;     /* the function given to pqlf_thread_setup */
    uint64_t forked_at;      /* written while the process has one thread */
} records;

struct thread *pqlf_thread_newest(void)
{
    return as_pointer(load_seq_cst(&records.newest));
}

uint64_t pqlf_thread_forked_at(void)
{
    return records.forked_at;
}

static uint64_t random_seed(const struct thread *self)
{
    /* A schedule must replay in another process, at another time. */
    if (EXPLORING)
        return (self->id + 1) * 0x9e3779b97f4a7c15u;
    return pqlf_os_now() ^ (uintptr_t)self;
}

static struct thread *new_record(void)
{
    struct thread *self =
        pqlf_audit_permits() ? pqlf_segment_map_apart(sizeof *self) : NULL;

    if (!self)
        return NULL;
    if (!pqlf_roster_enrol(self)) {
        pqlf_os_unmap(self, sizeof *self);
        return NULL;
    }
    self->box = &self->first_box;
    self->box_name =
        next_box_name(pqlf_counter_start() << THREAD_ID_BITS | self->id);
    self->random = random_seed(self);
    self->backoff.random = ~self->random;
    return self;
}

/* Has a new record's rooms filled in, and adds it to the list of all. */
static bool prepare_record(struct thread *self)
{
    bool (*prepare)(struct thread *) =
        as_pointer(load_relaxed(&records.prepare));

    if (prepare && !prepare(self))
        return false;
    do
        self->older = pqlf_thread_newest();
    while (
        !cas_seq_cst(&records.newest, (uintptr_t)self->older, (uintptr_t)self));
    return true;
}

void *pqlf_thread_large_scratch(struct thread *self)
{
    if (!self->large_scratch && pqlf_audit_permits())
        self->large_scratch = pqlf_segment_map_apart(LARGE_SCRATCH_BYTES);
    return self->large_scratch;
}

void pqlf_thread_drop_large_scratch(struct thread *self)
{
    if (self->large_scratch)
        pqlf_os_unmap(self->large_scratch, LARGE_SCRATCH_BYTES);
    self->large_scratch = NULL;
}

/* An exiting thread must not unmap: see host_tsan.h. */
static void discard_large_scratch(struct thread *self)
{
    if (!self->large_scratch)
        return;
    poison(self->large_scratch, LARGE_SCRATCH_BYTES);
    pqlf_os_discard(self->large_scratch, LARGE_SCRATCH_BYTES);
    unpoison(self->large_scratch, LARGE_SCRATCH_BYTES);
}

static void release_record(void *record)
{
    struct thread *self = record;

    store_relaxed(&self->address, 0);
    pqlf_hazard_leave(self);
    pqlf_roster_quit(self);
    pqlf_pool_flush(&self->cache);
    pqlf_os_discard(self->scratch, sizeof self->scratch);
    discard_large_scratch(self);
    stack_push(self->prepared ? &records.idle : &records.unprepared,
               &self->idle_link, (uint32_t)self->id + 1);
}

/*
 * A child's new threads may get the addresses of threads that vanished in the
 * middle of a call, and must not take those threads' records for their own.
 */
static void after_fork(void)
{
    records.forked_at = pqlf_os_now();
    pqlf_roster_after_fork();
    for (struct thread *thread = pqlf_thread_newest(); thread;
         thread = thread->older)
        if (!thread_is_self(thread))
            store_relaxed(&thread->address, 0);
}

bool pqlf_thread_setup(bool (*prepare)(struct thread *thread))
{
    static const struct os_thread_hooks hooks = {release_record, after_fork};

    /* Every pq_create comes here, and should leave the line unwritten. */
    if (load_relaxed(&records.prepare) != (uintptr_t)prepare)
        store_relaxed(&records.prepare, (uintptr_t)prepare);
    return pqlf_os_local_setup(&hooks);
}

/*
 * A thread that calls in the last pass over its key destructors ends with its
 * record unreleased. Whoever has that thread's address now knows it to be dead.
 * If another address has taken its place in the table, the record is lost.
 */
static struct thread *abandoned_record(void)
{
    /* Pairs with the store in adopt_record: the record is set up. */
    struct thread *thread = as_pointer(load_acquire(thread_place_by_address()));

    return thread && thread_is_self(thread) ? thread : NULL;
}

static struct stack_node *idle_link_at(const void *unused, uint32_t number)
{
    (void)unused;
    return &pqlf_roster_thread(number - 1)->idle_link;
}

static struct thread *pop_record(struct stack *stack)
{
    struct stack_node *link = stack_pop(stack, idle_link_at, NULL);

    return link ? container_of(link, struct thread, idle_link) : NULL;
}

static struct thread *unused_record(void)
{
    /* First, since thread_self_quickly may have given it out already. */
    struct thread *record = abandoned_record();

    if (!record)
        record = pop_record(&records.idle);
    if (!record)
        record = pop_record(&records.unprepared);
    return record ? record : new_record();
}

static struct thread *adopt_record(void)
{
    struct thread *self = unused_record();

    if (!self)
        return NULL;
    /* An id is for good, so a record that cannot be prepared waits idle. */
    self->prepared = self->prepared || prepare_record(self);
    if (!self->prepared) {
        release_record(self);
        return NULL;
    }
    /* An abandoned record may be unwatched, with hazards that mean nothing. */
    pqlf_hazard_clear(self);
    pqlf_roster_join(self);
    store_relaxed(&self->address, os_thread_address());
    store_release(thread_place_by_address(), (uintptr_t)self);
    if (!pqlf_os_local_set(self)) {
        release_record(self);
        return NULL;
    }
    return self;
}

struct thread *pqlf_thread_self(void)
{
    struct thread *self = pqlf_os_local_get();

    return likely(self) ? self : adopt_record();
}

void pqlf_thread_restart_counters(void)
{
    stack_restart_count(&records.idle);
}
