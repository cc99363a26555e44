#include "footprint.h"

enum { EVERYTHING = 2 * FOOTPRINT_BITS, LANDMARK, HANDOVER };

uint16_t log_entries[LOG_ROOM];
size_t log_length;

void log_touch_everything(void)
{
    log_entry(EVERYTHING);
}

void log_landmark(void)
{
    log_entry(LANDMARK);
}

void log_handover(void)
{
    log_entry(HANDOVER);
}

void footprint_add(struct footprint *footprint, size_t start, size_t end)
{
    while (start < end && log_entries[start] != HANDOVER)
        start++;
    for (size_t i = start; i < end; i++) {
        unsigned bit = log_entries[i] / 2;

        if (log_entries[i] >= EVERYTHING) {
            footprint->everything |= log_entries[i] == EVERYTHING;
            continue;
        }
        footprint->touched[bit / 64] |= UINT64_C(1) << bit % 64;
        footprint->written[bit / 64] |= (uint64_t)(log_entries[i] % 2)
                                        << bit % 64;
    }
}

bool footprint_clashes(const struct footprint *footprint, size_t start,
                       size_t end)
{
    for (size_t i = start; i < end; i++) {
        unsigned bit = log_entries[i] / 2;
        const uint64_t *others =
            log_entries[i] % 2 ? footprint->touched : footprint->written;

        if (log_entries[i] >= EVERYTHING || others[bit / 64] >> bit % 64 & 1)
            return true;
    }
    return footprint->everything || end == LOG_ROOM;
}
