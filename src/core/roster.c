#include "core/roster.h"

/*
 * A word has two bits for each of its threads: WATCHED, and SUSPECTED above it.
 * Sharing a word, they let one CAS drop a thread only if it is still suspected.
 */
#define WORD_THREADS TUNED(32, 4)
#define PAGE_WORDS TUNED(32, 1)
#define PAGE_THREADS ((size_t)PAGE_WORDS * WORD_THREADS)
#define WATCHED_BITS ((uint64_t)0x5555555555555555)

struct roster_page {
    alignas(CACHE_LINE) atomic_word words[PAGE_WORDS];
    atomic_word next;
    /* Each is set before its thread is first watched. */
    struct thread *threads[PAGE_WORDS][WORD_THREADS];
};

static struct {
    atomic_word enrolled;
    atomic_word watched;
    atomic_word reviewing;
    struct roster_page first;
} roster;

static struct roster_page *next_page(const struct roster_page *page)
{
    return as_pointer(load_seq_cst(&page->next));
}

/* The page for an id, which is made if need be; NULL if memory has run out. */
static struct roster_page *page_for(size_t id)
{
    struct roster_page *page = &roster.first;

    for (; id >= PAGE_THREADS; id -= PAGE_THREADS, page = next_page(page)) {
        if (next_page(page))
            continue;

        void *made = pqlf_segment_map_apart(sizeof *page);

        if (!made)
            return NULL;
        /* missing -> made. A loser uses the winner's. */
        if (!cas_seq_cst(&page->next, 0, (uintptr_t)made))
            pqlf_os_unmap(made, sizeof *page);
    }
    return page;
}

bool pqlf_roster_enrol(struct thread *self)
{
    struct roster_page *page;

    do {
        self->id = (size_t)load_relaxed(&roster.enrolled);
        page = self->id >> THREAD_ID_BITS ? NULL : page_for(self->id);
        if (!page)
            return false;
    } while (!cas_seq_cst(&roster.enrolled, self->id, self->id + 1));

    size_t word = self->id % PAGE_THREADS / WORD_THREADS;

    page->threads[word][self->id % WORD_THREADS] = self;
    self->roster_word = &page->words[word];
    return true;
}

struct thread *pqlf_roster_thread(size_t id)
{
    const struct roster_page *page = &roster.first;

    for (; id >= PAGE_THREADS; id -= PAGE_THREADS)
        page = next_page(page);
    return page->threads[id / WORD_THREADS][id % WORD_THREADS];
}

static uint64_t watched_bit(const struct thread *thread)
{
    return (uint64_t)1 << thread->id % WORD_THREADS * 2;
}

void pqlf_roster_join(struct thread *self)
{
    uint64_t bit = watched_bit(self);

    /* The flag goes first, so that it is set again if the bit is. */
    store_relaxed(&self->suspected, false);
    fetch_and_seq_cst(self->roster_word, ~(bit << 1));
    /* A walk that misses this bit precedes all our hazards. */
    if (!(fetch_or_seq_cst(self->roster_word, bit) & bit))
        fetch_add_relaxed(&roster.watched, 1);
}

void pqlf_roster_quit(struct thread *self)
{
    uint64_t bit = watched_bit(self);

    if (fetch_and_seq_cst(self->roster_word, ~(bit | bit << 1)) & bit)
        fetch_add_relaxed(&roster.watched, (uint64_t)-1);
}

size_t pqlf_roster_enrolled(void)
{
    return (size_t)load_relaxed(&roster.enrolled);
}

size_t pqlf_roster_watched(void)
{
    return (size_t)load_relaxed(&roster.watched);
}

/* The thread of the lowest of some WATCHED bits. */
static struct thread *thread_at(const struct roster_page *page, size_t word,
                                uint64_t bits)
{
    return page->threads[word][__builtin_ctzll(bits) / 2];
}

struct thread *pqlf_roster_next(struct roster_walk *walk)
{
    while (walk->bits == 0) {
        if (!walk->page || walk->words_read == PAGE_WORDS) {
            walk->page = walk->page ? next_page(walk->page) : &roster.first;
            walk->words_read = 0;
        }
        if (!walk->page)
            return NULL;
        walk->bits =
            load_seq_cst(&walk->page->words[walk->words_read++]) & WATCHED_BITS;
    }

    struct thread *thread =
        thread_at(walk->page, walk->words_read - 1, walk->bits);

    walk->bits &= walk->bits - 1;
    return thread;
}

/* The WATCHED bits of a word's threads that are also suspected. */
static uint64_t suspects_in(uint64_t word)
{
    return word & word >> 1 & WATCHED_BITS;
}

/* Those of a word's suspects that seem to be in no call. */
static uint64_t idle_in(const struct roster_page *page, size_t word)
{
    uint64_t idle = 0;

    /* The review that suspected each has passed on its record, by the lock. */
    for (uint64_t left = suspects_in(load_relaxed(&page->words[word])); left;
         left &= left - 1)
        if (!load_acquire(&thread_at(page, word, left)->in_call))
            idle |= left & -left;
    return idle;
}

static bool anyone_seems_idle(void)
{
    for (struct roster_page *page = &roster.first; page; page = next_page(page))
        for (size_t word = 0; word < PAGE_WORDS; word++)
            if (idle_in(page, word))
                return true;
    return false;
}

static void unwatch_idle(struct roster_page *page, size_t word,
                         void (*on_idle)(struct thread *thread))
{
    uint64_t idle = idle_in(page, word);

    while (idle != 0) {
        uint64_t seen = load_relaxed(&page->words[word]);

        /* suspected -> unwatched. One that has joined again is left alone. */
        idle &= suspects_in(seen);
        if (cas_seq_cst(&page->words[word], seen, seen & ~(idle | idle << 1)))
            break;
    }
    for (; idle != 0; idle &= idle - 1) {
        fetch_add_relaxed(&roster.watched, (uint64_t)-1);
        on_idle(thread_at(page, word, idle));
    }
}

/* A hint, since nothing stops the thread from beginning a call. */
static bool idly_names(const struct thread *thread, const void *block)
{
    if (load_relaxed(&thread->in_call))
        return false;
    for (size_t hazard = 0; hazard < MAX_HAZARDS; hazard++)
        if (load_relaxed(&thread->hazards[hazard]) == (uintptr_t)block)
            return true;
    return false;
}

bool pqlf_roster_idler_names(const void *block)
{
    struct roster_walk walk = {0};

    for (struct thread *thread; (thread = pqlf_roster_next(&walk));)
        if (idly_names(thread, block))
            return true;
    return false;
}

static void suspect(struct roster_page *page, size_t word, const void *block)
{
    uint64_t watched = load_seq_cst(&page->words[word]) & WATCHED_BITS;

    for (uint64_t left = block ? watched : 0; left != 0; left &= left - 1)
        if (!idly_names(thread_at(page, word, left), block))
            watched &= ~(left & -left);
    /* Those that were suspected already have their flags. */
    if (watched != 0)
        watched &= ~(fetch_or_seq_cst(&page->words[word], watched << 1) >> 1);
    for (; watched != 0; watched &= watched - 1)
        store_relaxed(&thread_at(page, word, watched)->suspected, true);
}

void pqlf_roster_review(const void *block,
                        void (*on_idle)(struct thread *thread))
{
    /*
     * One at a time: a slow review would otherwise take a later one's suspicion
     * for the one that it had fenced.
     */
    if (!cas_seq_cst(&roster.reviewing, false, true))
        return;

    /* After the fence, a call either has a visible mark or sees its flag. */
    bool fenced = anyone_seems_idle() && pqlf_os_try_fence_all();

    for (struct roster_page *page = &roster.first; page;
         page = next_page(page)) {
        for (size_t word = 0; word < PAGE_WORDS; word++) {
            if (fenced)
                unwatch_idle(page, word, on_idle);
            suspect(page, word, block);
        }
    }
    store_release(&roster.reviewing, false);
}

void pqlf_roster_after_fork(void)
{
    /* The review may have set a suspect's bit, and not yet its flag. */
    for (struct thread *thread = pqlf_thread_newest(); thread;
         thread = thread->older)
        if (load_relaxed(thread->roster_word) & watched_bit(thread) << 1)
            store_relaxed(&thread->suspected, true);
    store_relaxed(&roster.reviewing, false);
}
