/* This file is compiled to be watched, so its plain accesses can race. */
#include "core_plays.h"

#include "core/memory/hazard.h"
#include "core/roster.h"
#include "core/upkeep.h"

enum { SMALL = 64, PAGE = 4096 };

/* So many small blocks take more than one word of a bitmap. */
enum { MANY = 70 };

/* So many records fill the roster's first page. */
enum { ROSTER_PAGE = 4 };

struct payload {
    struct retired_node retired;
    uint64_t value;
};

static void *blocks[MANY];
static struct thread *records[MAX_THREADS];
static atomic_word root;

static void take(size_t size, void **taken, size_t count)
{
    if (pqlf_segment_take(class_of(size), taken, count) != count)
        machine_fail("a segment gave too few blocks");
    for (size_t i = 0; i < count; i++) {
        unpoison(taken[i], size);
        *(uint64_t *)taken[i] = 1;
    }
}

static void give(size_t size, void *const *given, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        *(uint64_t *)given[i] = 2;
        poison(given[i], size);
    }
    pqlf_segment_give(class_of(size), given, count);
}

static void take_one_page(void *context)
{
    (void)context;
    take(PAGE, blocks, 1);
}

/* One stays in use, so the segment cannot be unmapped. */
static void take_two_pages(void *context)
{
    (void)context;
    take(PAGE, blocks, 3);
    give(PAGE, &blocks[2], 1);
}

static void give_or_trim(void *context, int thread)
{
    (void)context;
    if (thread == 0)
        give(PAGE, blocks, 1);
    else
        pqlf_segment_trim(UNLIMITED_PURGE, true);
}

static void take_many(void *context)
{
    (void)context;
    take(SMALL, blocks, MANY);
}

static void give_or_take(void *context, int thread)
{
    void *pair[] = {blocks[0], blocks[MANY - 1]};

    (void)context;
    if (thread == 0)
        give(SMALL, pair, 2);
    else
        take(SMALL, pair, 2);
}

static void free_payload(struct pool_cache *cache, struct retired_node *block)
{
    pool_free(cache, block, sizeof(struct payload));
}

static void make_records_and_root(void *context)
{
    (void)context;
    pqlf_thread_setup(NULL);
    for (int thread = 0; thread < 3; thread++) {
        machine_act_as(thread);
        records[thread] = pqlf_thread_self();
    }
    machine_act_as(MAIN_THREAD);

    struct payload *payload = pool_alloc(&records[0]->cache, sizeof *payload);

    *payload = (struct payload){{.release = free_payload}, 1};
    root = (uintptr_t)payload;
}

static void read_root(struct thread *self)
{
    pqlf_upkeep_enter_exempt(self);

    const struct payload *payload = hazard_protect_root(self, &root);

    if (payload && payload->value != 1)
        machine_fail("a protected block has changed");
    roster_leave(self);
}

static void retire_root(struct thread *self)
{
    pqlf_hazard_retire(self, as_pointer(exchange_seq_cst(&root, 0)),
                       sizeof(struct payload));
}

static void review(void)
{
    pqlf_roster_review(NULL, pqlf_hazard_relieve);
}

static void keep_or_relieve(void *context, int thread)
{
    (void)context;
    if (thread == 0) {
        read_root(records[0]);
        retire_root(records[0]);
    } else {
        pqlf_hazard_relieve(records[0]);
    }
}

static void suspect_everyone(void *context)
{
    make_records_and_root(context);
    review();
}

/* Thread 0 has its hazard already, so its call makes no seq_cst write. */
static void make_a_reader(void *context)
{
    make_records_and_root(context);
    read_root(records[0]);
}

static void read_review_or_retire(void *context, int thread)
{
    (void)context;
    if (thread == 0) {
        read_root(records[0]);
    } else if (thread == 1) {
        review();
        review();
    } else {
        retire_root(records[2]);
    }
}

static void join_or_review(void *context, int thread)
{
    (void)context;
    if (thread == 0)
        read_root(records[0]);
    else
        review();
}

static void check_flag(void *context)
{
    const struct thread *thread = records[0];
    uint64_t bits = *thread->roster_word >> 2 * thread->id & 3;

    (void)context;
    if (bits != 1 && !thread->suspected)
        machine_fail("a thread will not learn that it is suspected");
}

static void fill_a_roster_page(void *context)
{
    (void)context;
    pqlf_thread_setup(NULL);
    for (int i = 0; i < ROSTER_PAGE; i++)
        pqlf_roster_enrol(pqlf_os_map(sizeof(struct thread), 0));
}

static void enrol_or_walk(void *context, int thread)
{
    (void)context;
    if (thread == 0) {
        pqlf_thread_self();
        return;
    }
    for (struct thread *record = pqlf_thread_newest(); record;
         record = record->older)
        if (record->id != ROSTER_PAGE)
            machine_fail("a record is listed without its id");
    pqlf_roster_review(&root, pqlf_hazard_relieve);
}

/* Threads 2 and 3 have one place by address. */
static void find_self(void *context, int thread)
{
    (void)context;
    if (thread >= 2 && thread_self_quickly() != pqlf_thread_self())
        machine_fail("a thread got another's record");
}

static void nothing(void *context)
{
    (void)context;
}

const struct core_play core_plays[CORE_PLAYS] = {
    {"give-against-unmap", {2, take_one_page, give_or_trim, .finish = nothing}},
    {"give-against-discard",
     {2, take_two_pages, give_or_trim, .finish = nothing}},
    {"give-against-take", {2, take_many, give_or_take, .finish = nothing}},
    {"keep-against-relieve",
     {2, make_records_and_root, keep_or_relieve, .finish = nothing}},
    {"unwatch-against-scan",
     {3, make_a_reader, read_review_or_retire, .finish = check_flag}},
    {"join-against-review",
     {2, suspect_everyone, join_or_review, .finish = check_flag}},
    {"enrol-against-walk",
     {2, fill_a_roster_page, enrol_or_walk, .finish = nothing}},
    {"one-place-by-address",
     {4, fill_a_roster_page, find_self, .finish = nothing}},
};
