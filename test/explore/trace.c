/* A run's steps in words. Names of code come from addr2line, if it is there. */
#include "inner.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NAME_ROOM = 120, NAMES = 1024, PROBES = 16 };

bool tracing;

extern const char __executable_start[];

void machine_trace(void)
{
    tracing = !getenv("PQLF_NO_TRACE");
}

/* Takes the innermost frame outside the headers of atomics. */
static void look_up(uintptr_t address, char *name)
{
    char command[100], frame[NAME_ROOM];

    snprintf(command, sizeof command,
             "addr2line -fips -e /proc/%d/exe %#" PRIxPTR " 2>/dev/null",
             (int)getpid(), address);
    /* NOLINTNEXTLINE(cert-env33-c): the command holds only two numbers. */
    FILE *frames = popen(command, "r");
    while (frames && fgets(frame, sizeof frame, frames)) {
        const char *start = strstr(frame, "by) ");

        frame[strcspn(frame, "\n")] = '\0';
        snprintf(name, NAME_ROOM, "%s", start ? start + 4 : frame);
        if (!strstr(frame, "AO_") && !strstr(frame, "atomic.h"))
            break;
    }
    if (frames)
        pclose(frames);
}

const char *name_code(const void *code)
{
    static struct {
        const void *code;
        char name[NAME_ROOM];
    } known[NAMES];
    size_t place = (uintptr_t)code % NAMES;
    uintptr_t address = (uintptr_t)code - 1;

    /* Two steps of a livelock must not evict each other on every lap. */
    for (int i = 0;
         i < PROBES && known[place].code && known[place].code != code; i++)
        place = (place + 1) % NAMES;
    /* A program that is not position-independent is linked where it runs. */
    if ((uintptr_t)__executable_start > UINT32_MAX)
        address -= (uintptr_t)__executable_start;
    if (known[place].code != code) {
        known[place].code = code;
        snprintf(known[place].name, NAME_ROOM, "%#" PRIxPTR, address);
        look_up(address, known[place].name);
    }
    return known[place].name;
}

void print_step(const char *what, const void *address, uint64_t value,
                const void *code)
{
    printf("thread %d %-8s %14" PRIxPTR " %16" PRIx64 "  %s\n", running, what,
           (uintptr_t)address, value, code ? name_code(code) : "");
}
