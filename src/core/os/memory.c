/* Pages of memory, on Linux. */
#include "core/os.h"

#include <sys/mman.h>
#include <unistd.h>

#include "keep_errno.h"

/* Aligned addresses to try, at growing distances below the first on offer. */
#define ALIGNED_HINTS 64
#define FARTHEST_HINT ((uintptr_t)1 << (sizeof(void *) == 8 ? 32 : 28))

/* Where to ask for addresses if the kernel's own choice is too high. */
#define LOW_HINTS 64
#define LOW_REGION ((uint64_t)1 << (MAPPED_ADDRESS_BITS - 2))
#define LOW_STEP ((size_t)2 << 20)

/*
 * Null unless the program has LeakSanitizer, which looks for pointers in the
 * heap but not in other mappings, and would take queued payloads for leaks.
 */
__attribute__((weak, visibility("default"))) void
__lsan_register_root_region(const void *pages, size_t size);
__attribute__((weak, visibility("default"))) void
__lsan_unregister_root_region(const void *pages, size_t size);

static void show_to_leak_checker(const void *pages, size_t size)
{
    if (__lsan_register_root_region && __lsan_unregister_root_region)
        __lsan_register_root_region(pages, size);
}

static void hide_from_leak_checker(const void *pages, size_t size)
{
    if (__lsan_register_root_region && __lsan_unregister_root_region)
        __lsan_unregister_root_region(pages, size);
}

size_t pqlf_os_page_size(void)
{
#ifdef PQLF_PAGE_SIZE
    return PQLF_PAGE_SIZE; /* to try what a system with larger pages would do */
#else
    return (size_t)getpagesize();
#endif
}

/*
 * Addresses alone. Until they are made writable, strict overcommit does not
 * count them and mlockall does not fill them.
 */
static char *reserve_anywhere(uintptr_t hint, size_t size)
{
    void *pages =
        mmap((void *)hint, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    return pages == MAP_FAILED ? NULL : pages;
}

/*
 * Linux keeps addresses within 48 bits unless it is asked for more. But from
 * 5.18 to 6.5 it did not on RISC-V with Sv57, where it has to be asked for
 * less.
 */
static char *reserve(uintptr_t hint, size_t size)
{
    static atomic_word low_bytes_tried;

    for (size_t tries = 0; tries < LOW_HINTS; tries++) {
        char *pages = reserve_anywhere(hint, size);

        if (!pages ||
            (uint64_t)(uintptr_t)(pages + size - 1) >> MAPPED_ADDRESS_BITS == 0)
            return pages;
        munmap(pages, size);

        uint64_t step = (size / LOW_STEP + 1) * (uint64_t)LOW_STEP;

        hint =
            (uintptr_t)(LOW_REGION +
                        fetch_add_relaxed(&low_bytes_tried, step) % LOW_REGION);
    }
    return NULL;
}

/* The last address that a hint found. A race on it only costs tries. */
static atomic_word last_found;

/* Skips the places that earlier hints took, unless that leads far away. */
static uintptr_t first_hint(uintptr_t offer, size_t alignment)
{
    uintptr_t below_last = (uintptr_t)load_relaxed(&last_found) - alignment;

    bool near = below_last <= offer && offer - below_last < FARTHEST_HINT;

    return (near ? below_last : offer) & ~(alignment - 1);
}

/* Never holds more than the size itself, but may take several tries. */
static char *reserve_by_hints(size_t size, size_t alignment)
{
    uintptr_t hint = 0;

    for (size_t tries = 0; tries < ALIGNED_HINTS; tries++) {
        char *pages = reserve(hint, size);

        if (pages && (uintptr_t)pages == hint)
            store_relaxed(&last_found, hint);
        if (!pages || (uintptr_t)pages % alignment == 0)
            return pages;
        munmap(pages, size);
        hint = hint ? hint - alignment * tries
                    : first_hint((uintptr_t)pages, alignment);
    }
    return NULL;
}

static char *reserve_and_trim(size_t size, size_t alignment)
{
    char *pages = reserve(0, size + alignment);

    if (!pages)
        return NULL;

    /* Keep the highest aligned part: the next mapping can then adjoin it. */
    size_t after = (uintptr_t)pages & (alignment - 1);
    size_t before = alignment - after;

    munmap(pages, before);
    if (after != 0)
        munmap(pages + before + size, after);
    return pages + before;
}

/*
 * While an excess is held it counts against the limits on addresses and locked
 * memory, and could make another thread's mapping fail. So a small mapping,
 * which it would dwarf, tries to do without.
 */
static char *reserve_aligned(size_t size, size_t alignment)
{
    bool small = size < alignment;
    char *pages = small ? reserve_by_hints(size, alignment) : NULL;

    if (!pages)
        pages = reserve_and_trim(size, alignment);
    return pages || small ? pages : reserve_by_hints(size, alignment);
}

void *pqlf_os_map(size_t size, size_t alignment)
{
    KEEP_ERRNO;
    char *pages =
        alignment ? reserve_aligned(size, alignment) : reserve(0, size);

    if (!pages)
        return NULL;
    /* Where huge pages are always on, one touched byte would cost 2 MiB. */
    madvise(pages, size, MADV_NOHUGEPAGE);
    if (mprotect(pages, size, PROT_READ | PROT_WRITE) != 0) {
        munmap(pages, size);
        return NULL;
    }
    show_to_leak_checker(pages, size);
    return pages;
}

void *pqlf_os_remap(void *pages, size_t old_size, size_t new_size)
{
    KEEP_ERRNO;
    void *moved = mremap(pages, old_size, new_size, MREMAP_MAYMOVE);

    if (moved == MAP_FAILED)
        return NULL;
    show_to_leak_checker(moved, new_size);
    hide_from_leak_checker(pages, old_size);
    return moved;
}

size_t pqlf_os_split(void *pages, size_t size, size_t kept)
{
    size_t page = pqlf_os_page_size();
    size_t cut = min_size((kept + page - 1) & ~(page - 1), size);

    /* The leak checker aborts if asked to forget a range that it never had. */
    show_to_leak_checker(pages, kept);
    if (cut < size)
        show_to_leak_checker((char *)pages + cut, size - cut);
    hide_from_leak_checker(pages, size);
    return size - cut;
}

void pqlf_os_unmap(void *pages, size_t size)
{
    KEEP_ERRNO;
    hide_from_leak_checker(pages, size);
    /* At the limit on mappings, a hole in one is refused. The pages can go. */
    if (munmap(pages, size) != 0)
        madvise(pages, size, MADV_DONTNEED);
}

void pqlf_os_discard(void *memory, size_t size)
{
    KEEP_ERRNO;
    uintptr_t page = pqlf_os_page_size();
    uintptr_t start = ((uintptr_t)memory + page - 1) & ~(page - 1);
    uintptr_t end = ((uintptr_t)memory + size) & ~(page - 1);

    if (start < end)
        madvise((void *)start, end - start, MADV_DONTNEED);
}

void pqlf_os_use_huge_pages(void *pages, size_t size, bool wanted)
{
    KEEP_ERRNO;
    madvise(pages, size, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}
