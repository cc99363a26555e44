#include "core/memory/bitmap.h"

#include "core/memory/poison.h"
#include "core/os.h"

static size_t block_limit(const struct segment *segment)
{
    return segment->size / segment->block_size;
}

static size_t word_count(const struct segment *segment)
{
    return (block_limit(segment) + 63) / 64;
}

/* The first block that the header leaves alone. */
static size_t first_block(const struct segment *segment)
{
    size_t header = sizeof *segment + word_count(segment) * sizeof(atomic_word);

    return (header + segment->block_size - 1) / segment->block_size;
}

static char *block_at(struct segment *segment, size_t index)
{
    return (char *)segment + index * segment->block_size;
}

size_t pqlf_bitmap_blocks(const struct segment *segment)
{
    return block_limit(segment) - first_block(segment);
}

static void mark_all_free(struct segment *segment)
{
    size_t first = first_block(segment);
    size_t limit = block_limit(segment);
    size_t words = word_count(segment);

    for (size_t word = first / 64; word < words; word++) {
        uint64_t bits = UINT64_MAX;

        if (word == first / 64)
            bits &= UINT64_MAX << first % 64;
        if (word == limit / 64)
            bits &= ~(UINT64_MAX << limit % 64);
        segment->free[word] = bits;
    }
    poison(block_at(segment, first),
           segment->size - first * segment->block_size);
}

struct segment *pqlf_bitmap_map(size_t size, size_t block_size, bool huge_pages)
{
    struct segment *segment = pqlf_os_map(size, LARGEST_SEGMENT);

    if (!segment)
        return NULL;
    if (huge_pages)
        pqlf_os_use_huge_pages(segment, size, true);
    segment->size = (uint32_t)size;
    segment->block_size = (uint32_t)block_size;
    mark_all_free(segment);
    return segment;
}

void pqlf_bitmap_unmap(struct segment *segment)
{
    size_t size = segment->size;

    unpoison(segment, size);
    pqlf_os_unmap(segment, size);
}

size_t pqlf_bitmap_take(struct segment *segment, void **blocks, size_t count)
{
    size_t words = word_count(segment);
    size_t taken = 0;

    /* Always from the start, so that pages never touched are used last. */
    for (size_t word = 0; word < words && taken < count; word++) {
        uint64_t seen = load_relaxed(&segment->free[word]);
        uint64_t left = seen;

        for (; left != 0 && taken < count; left &= left - 1)
            blocks[taken++] =
                block_at(segment, word * 64 + (size_t)__builtin_ctzll(left));
        /* Pairs with the add in pqlf_bitmap_give: the last user is done. */
        if (left != seen)
            fetch_add_seq_cst(&segment->free[word], left - seen);
    }
    return taken;
}

static uint32_t index_of(const void *block, uint32_t block_size)
{
    return (uint32_t)((uintptr_t)block & (LARGEST_SEGMENT - 1)) / block_size;
}

size_t pqlf_bitmap_give(struct segment *segment, void *const *blocks,
                        size_t count)
{
    uint32_t block_size = segment->block_size;
    size_t word = index_of(blocks[0], block_size) / 64;
    uint64_t bits = 0;
    size_t given = 0;

    for (; given < count && segment_of(blocks[given]) == segment; given++) {
        uint32_t index = index_of(blocks[given], block_size);

        if (index / 64 != word) {
            fetch_add_seq_cst(&segment->free[word], bits);
            word = index / 64;
            bits = 0;
        }
        bits |= (uint64_t)1 << index % 64;
    }
    fetch_add_seq_cst(&segment->free[word], bits);
    return given;
}

/* Returns whether the blocks were enough to be worth a try. */
static bool discard_blocks(struct segment *segment, size_t start, size_t end)
{
    size_t bytes = (end - start) * segment->block_size;

    if (bytes == 0 || bytes < pqlf_os_page_size())
        return false;
    pqlf_os_discard(block_at(segment, start), bytes);
    return true;
}

size_t pqlf_bitmap_discard(struct segment *segment)
{
    size_t limit = block_limit(segment);
    size_t run_start = 0;
    size_t calls = 1;
    uint64_t bits = 0;

    /* With huge pages on, the kernel would fill the discarded holes again. */
    pqlf_os_use_huge_pages(segment, segment->size, false);
    for (size_t index = 0; index < limit; index++) {
        if (index % 64 == 0)
            bits = load_acquire(&segment->free[index / 64]);
        if (bits >> index % 64 & 1)
            continue;
        calls += discard_blocks(segment, run_start, index);
        run_start = index + 1;
    }
    return calls + discard_blocks(segment, run_start, limit);
}
