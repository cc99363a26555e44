/* The operating system and the allocation audit, on the simulated machine. */
#include "footprint.h"
#include "stores.h"
#include "views.h"

#include "core/memory/poison.h"
#include "core/os.h"
#include "testing/hooks.h"
#include "testing/testing.h"

#define CALLER __builtin_return_address(0)

/* What a new block holds, so that a missing initialisation shows. */
enum { JUNK = 0xa5 };

enum { FUEL_FOR_A_NAP = 100 };

enum { MAX_DESCRIPTORS = 16 };

struct descriptor {
    bool open;
    struct descriptor_state shown;
    vector_clock lock;
};

static struct system {
    const struct os_thread_hooks *hooks;
    void *locals[MAX_THREADS + 1];
    uint64_t spun[MAX_THREADS + 1];
    int main_acts_as; /* 1 + a thread, or 0 */
    bool fences_denied;
    uint64_t coarse_time;
    size_t bytes;
    uint64_t allocations_to_permit;
    uint64_t allocations_to_fail;
    uint64_t failures;
    struct descriptor descriptors[MAX_DESCRIPTORS];
} state, kept;

void os_keep(void)
{
    kept = state;
}

void os_undo(void)
{
    state = kept;
}

void os_reset(void)
{
    state = (struct system){0};
}

static int identity(void)
{
    return running == MAIN_THREAD && state.main_acts_as ? state.main_acts_as - 1
                                                        : running;
}

void machine_act_as(int thread)
{
    state.main_acts_as = 1 + thread;
}

void machine_renew_thread(void)
{
    void *local = pqlf_os_local_get();

    pqlf_os_local_set(NULL);
    if (local)
        state.hooks->at_exit(local);
}

size_t machine_bytes_held(void)
{
    return state.bytes;
}

size_t pqlf_os_page_size(void)
{
    return 4096;
}

void *pqlf_os_map(size_t size, size_t alignment)
{
    return memory_map(size, alignment);
}

void *pqlf_os_remap(void *pages, size_t old_size, size_t new_size)
{
    void *moved = memory_map(new_size, 0);

    if (moved) {
        memcpy(moved, pages, min_size(old_size, new_size));
        memory_set_free(pages, old_size, CALLER);
    }
    return moved;
}

size_t pqlf_os_split(void *pages, size_t size, size_t kept)
{
    size_t page = pqlf_os_page_size();

    (void)pages;
    return size - min_size((kept + page - 1) & ~(page - 1), size);
}

void pqlf_os_unmap(void *pages, size_t size)
{
    memory_set_free(pages, size, CALLER);
}

void pqlf_os_discard(void *memory, size_t size)
{
    uintptr_t page = pqlf_os_page_size();
    uintptr_t start = ((uintptr_t)memory + page - 1) & ~(page - 1);
    uintptr_t end = ((uintptr_t)memory + size) & ~(page - 1);

    if (start >= end)
        return;
    /* A system call takes time, in which others can do anything. */
    schedule();
    log_touch_everything();
    trace_step("discard", (void *)start, end - start, CALLER);
    memory_check_unused((void *)start, end - start, CALLER);
}

void pqlf_os_use_huge_pages(void *pages, size_t size, bool wanted)
{
    (void)pages;
    (void)size;
    (void)wanted;
}

uint64_t pqlf_os_now(void)
{
    return show_clock();
}

/* It stands still unless a scenario moves it, so upkeep is theirs to ask for.
 */
uint64_t pqlf_os_coarse_now(void)
{
    log_touch(&state.coarse_time, false);
    return state.coarse_time;
}

void machine_pass_coarse_time(uint64_t nanoseconds)
{
    log_touch(&state.coarse_time, true);
    state.coarse_time += nanoseconds;
}

uint64_t pqlf_os_spin(uint64_t nanoseconds)
{
    state.spun[running] += nanoseconds;
    advance_clock(nanoseconds);
    return nanoseconds;
}

uint64_t machine_time_spun(void)
{
    return state.spun[running];
}

void pqlf_os_nap(uint64_t nanoseconds)
{
    trace_step("nap", NULL, nanoseconds, CALLER);
    fuel -= FUEL_FOR_A_NAP;
    sleep_on(NULL, read_clock() + nanoseconds);
}

/* A wake orders nothing: a sleep may also end for no reason. */
void pqlf_os_sleep(atomic_word *word, uint64_t expected, uint64_t deadline)
{
    schedule();
    trace_step("sleep", word, *word, CALLER);
    if ((uint32_t)stores_peek(word, CALLER) == (uint32_t)expected)
        sleep_on(word, deadline);
}

int pqlf_os_wake(atomic_word *word, int count)
{
    schedule_with_time();
    trace_step("wake", word, (uint64_t)count, CALLER);
    return wake_on(word, count);
}

int pqlf_os_ready_open(bool timed)
{
    (void)timed;
    schedule();
    log_touch(state.descriptors, true);
    for (int fd = 0; fd < MAX_DESCRIPTORS; fd++) {
        if (!state.descriptors[fd].open) {
            state.descriptors[fd] =
                (struct descriptor){true, .shown = {NEVER, 0}};
            return fd;
        }
    }
    return -1;
}

static struct descriptor *use_descriptor(int fd, bool changes)
{
    schedule();
    log_touch(state.descriptors, changes);
    if (fd < 0 || fd >= MAX_DESCRIPTORS || !state.descriptors[fd].open)
        machine_fail("descriptor %d is not open", fd);
    views_pass_through(&state.descriptors[fd].lock);
    return &state.descriptors[fd];
}

void pqlf_os_ready_set(int fd, bool timed, uint64_t time)
{
    struct descriptor *descriptor = use_descriptor(fd, true);

    if (!timed && time != 0 && time != NEVER)
        machine_fail("descriptor %d has no clock", fd);
    trace_step("set descriptor", NULL, time, CALLER);
    descriptor->shown.readable_from = time;
    descriptor->shown.settings++;
}

void pqlf_os_ready_close(int fd)
{
    use_descriptor(fd, true)->open = false;
}

struct descriptor_state machine_poll(int fd)
{
    struct descriptor_state shown = use_descriptor(fd, false)->shown;

    trace_step("poll", NULL, shown.readable_from, CALLER);
    return shown;
}

int machine_descriptors_open(void)
{
    int count = 0;

    for (int fd = 0; fd < MAX_DESCRIPTORS; fd++)
        count += state.descriptors[fd].open;
    return count;
}

void pqlf_os_fence_all(void)
{
    schedule();
    trace_step("fence", NULL, 0, CALLER);
    views_fence_heavily();
    log_touch_everything();
}

bool pqlf_os_can_fence_all(void)
{
    return !state.fences_denied;
}

bool pqlf_os_try_fence_all(void)
{
    if (!state.fences_denied)
        pqlf_os_fence_all();
    return !state.fences_denied;
}

void machine_deny_fences(void)
{
    state.fences_denied = true;
}

/* The compiler does not report the accesses of vector instructions. */
const char *pqlf_os_setting(const char *name)
{
    return strcmp(name, "PQLF_VECTOR") == 0 ? "portable" : NULL;
}

bool pqlf_os_local_setup(const struct os_thread_hooks *hooks)
{
    state.hooks = hooks;
    return true;
}

bool pqlf_os_local_set(void *pointer)
{
    state.locals[identity()] = pointer;
    return true;
}

void *pqlf_os_local_get(void)
{
    return state.locals[identity()];
}

uint64_t pqlf_explorer_thread_address(void)
{
    /* Those of threads 2 and 3 share a place in pqlf_records_by_address. */
    static const uint64_t addresses[MAX_THREADS + 1] = {1, 3, 2, 5, 4};

    return addresses[identity()];
}

void pqlf_explorer_poison(void *memory, size_t size)
{
    memory_set_free(memory, size, CALLER);
}

void pqlf_explorer_unpoison(void *memory, size_t size)
{
    memory_set_used(memory, size);
    /* Anything larger is a whole segment, about to be unmapped. */
    if (size <= 16384)
        memory_fill(memory, size, JUNK);
}

bool pqlf_audit_permits(void)
{
    log_touch(&state, false);
    if (state.allocations_to_fail == 0)
        return true;
    if (state.allocations_to_permit != 0) {
        log_touch(&state, true);
        state.allocations_to_permit--;
        return true;
    }
    if (state.allocations_to_fail != UINT64_MAX) {
        log_touch(&state, true);
        state.allocations_to_fail--;
    }
    state.failures++;
    return false;
}

void pqlf_audit_count(ptrdiff_t bytes)
{
    state.bytes += (size_t)bytes;
}

size_t pqlf_audit_total(void)
{
    return state.bytes;
}

void pqlf_fail_allocations(uint64_t skip, uint64_t count)
{
    log_touch(&state, true);
    state.allocations_to_permit = skip;
    state.allocations_to_fail = count;
    state.failures = 0;
}

uint64_t pqlf_failed_allocations(void)
{
    return state.failures;
}
