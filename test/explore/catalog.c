/* The list of written scenarios, and the making of random ones. */
#include "scenario.h"

#include "../support/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SCRIPT_ROOM = 4096, RECENT_ITEMS = 16 };

static const struct scenario *catalog[MAX_SCENARIOS];
static size_t catalog_count;

void scenarios_add(const struct scenario *scenarios, size_t count)
{
    if (catalog_count + count > MAX_SCENARIOS)
        abort();
    for (size_t i = 0; i < count; i++)
        catalog[catalog_count++] = &scenarios[i];
}

const struct scenario *scenario_at(size_t index)
{
    return index < catalog_count ? catalog[index] : NULL;
}

bool scenario_suits(const struct scenario *scenario,
                    const pq_backend_info *backend)
{
    const char *start = scenario->backend ? scenario->backend : "";

    return (backend->traits & scenario->traits) == scenario->traits &&
           !(backend->traits & scenario->lacks) &&
           strncmp(backend->name, start, strlen(start)) == 0;
}

/* An item that some script inserts. */
struct offer {
    uint64_t key;
    uint64_t thread;
    uint64_t number;
};

struct writer {
    uint64_t random;
    uint64_t traits;
    uint64_t key_range;
    int64_t drift; /* of the keys, for each one drawn */
    uint64_t drawn;
    uint64_t everyday_percent;
    uint64_t keyed_percent;
    uint64_t ticket_percent;
    uint64_t names;   /* given out so far, from 1 */
    uint64_t reach;   /* how many of the newest names a call may use */
    uint64_t thread;  /* whose script this is */
    uint64_t inserts; /* in this script */
    uint64_t offered; /* in all of them */
    struct offer recent[RECENT_ITEMS];
    char *end;
};

static void write_word(struct writer *writer, const char *letters,
                       uint64_t number)
{
    writer->end += sprintf(writer->end, "%s%" PRIu64 " ", letters, number);
}

static uint64_t draw_key(struct writer *writer)
{
    uint64_t base = writer->drift == 0 ? 0 : 300;

    if (random_below(&writer->random, 50) == 0)
        return random_below(&writer->random, 2) ? 0 : UINT64_MAX;
    return base + (uint64_t)writer->drift * writer->drawn++ +
           random_below(&writer->random, writer->key_range);
}

static void write_insert(struct writer *writer, const char *letters,
                         uint64_t key)
{
    writer->recent[writer->offered++ % RECENT_ITEMS] =
        (struct offer){key, writer->thread, writer->inserts++};
    write_word(writer, letters, key);
}

/* Continues the last word. */
static void write_more(struct writer *writer, const char *sign, uint64_t number)
{
    writer->end--;
    write_word(writer, sign, number);
}

static void write_batch(struct writer *writer)
{
    write_insert(writer, "b", draw_key(writer));
    for (uint64_t more = random_below(&writer->random, 7); more > 0; more--) {
        writer->end--;
        write_insert(writer, ",", draw_key(writer));
    }
}

/* Every wait has an end, since nothing need ever come. */
static void write_everyday_call(struct writer *writer, bool inserts)
{
    uint64_t choice = random_below(&writer->random, 20);

    if (choice == 0)
        write_word(writer, "c*", 1);
    else if (choice < 12 && inserts)
        write_batch(writer);
    else if (choice < 10)
        write_word(writer, "m", 1 + random_below(&writer->random, 7));
    else if (choice < 16 && !inserts)
        write_word(writer, "u", draw_key(writer));
    else if (!inserts)
        write_word(writer, choice < 18 ? "w/" : "T/", 1);
    else {
        write_insert(writer, "W", draw_key(writer));
        write_more(writer, "/", 1);
    }
}

/* It aims at or near an item that the scripts so far insert. */
static void write_keyed_call(struct writer *writer, bool inserts)
{
    uint64_t *random = &writer->random;
    uint64_t known =
        writer->offered < RECENT_ITEMS ? writer->offered : RECENT_ITEMS;
    struct offer aim = writer->recent[known ? random_below(random, known) : 0];

    if (inserts && (writer->traits & PQ_UPSERT)) {
        write_insert(writer, "p",
                     random_below(random, 4) ? aim.key : draw_key(writer));
    } else if (inserts) {
        write_insert(writer, "i", aim.key);
    } else if (!(writer->traits & PQ_KEYED)) {
        write_word(writer, "u", aim.key);
    } else if (random_below(random, 2)) {
        write_word(writer, "k", aim.key);
        write_more(writer, ",", aim.thread);
        write_more(writer, ",", aim.number);
    } else {
        write_word(writer, "r", aim.key + random_below(random, 3) - 1);
        write_more(writer, "..",
                   aim.key + random_below(random, writer->key_range));
    }
}

static void write_ticket_call(struct writer *writer, bool inserts)
{
    uint64_t *random = &writer->random;
    uint64_t choice = random_below(random, 10);
    uint64_t reach =
        writer->reach < writer->names ? writer->reach : writer->names;
    uint64_t name = writer->names - random_below(random, reach + !reach);

    if (inserts && (writer->thread == MAIN_THREAD || choice < 4)) {
        write_word(writer, "n", ++writer->names);
        write_more(writer, ",", draw_key(writer));
    } else if (inserts || choice < 4) {
        write_word(writer, "v", name);
        write_more(writer, ",", draw_key(writer));
    } else if (choice == 4) {
        write_word(writer, "f K*", 1);
    } else {
        write_word(writer, "K", name);
    }
}

static void write_call(struct writer *writer, uint64_t insert_percent)
{
    uint64_t rare = random_below(&writer->random, 100);
    bool inserts = random_below(&writer->random, 100) < insert_percent;

    if (rare < 10)
        write_word(writer, "f*", 1);
    else if (rare == 10)
        write_word(writer, "x*", 1);
    else if (rare <= 10 + writer->ticket_percent)
        write_ticket_call(writer, inserts);
    else if (rare <= 10 + writer->keyed_percent)
        write_keyed_call(writer, inserts);
    else if (rare >= 100 - writer->everyday_percent)
        write_everyday_call(writer, inserts);
    else if (inserts)
        write_insert(writer, "i", draw_key(writer));
    else
        write_word(writer, "d*", 1);
}

static const char *write_script(struct writer *writer, char *script,
                                uint64_t thread, uint64_t calls,
                                uint64_t insert_percent)
{
    writer->thread = thread;
    writer->inserts = 0;
    writer->end = script;
    *script = '\0';
    while (calls-- > 0)
        write_call(writer, insert_percent);
    return script;
}

const struct scenario *
scenario_from_seed(uint64_t seed, const pq_backend_info *backend, bool tickets)
{
    static const uint64_t key_ranges[] = {1, 3, 20, 200};
    static char name[32], scripts[MAX_THREADS + 1][SCRIPT_ROOM];
    static struct scenario scenario;
    struct writer writer = {.random = seed, .traits = backend->traits};
    uint64_t *random = &writer.random;
    uint64_t threads = 2 + random_below(random, MAX_THREADS - 1);
    uint64_t calls = 2u << random_below(random, 4);

    writer.key_range = key_ranges[random_below(random, 4)];
    writer.drift = (int64_t)random_below(random, 3) - 1;
    snprintf(name, sizeof name, "%s-%" PRIu64, tickets ? "tickets" : "random",
             seed);
    scenario = (struct scenario){name, .cold = random_below(random, 8) == 0};
    if (tickets) {
        scenario.traits = PQ_TICKETS;
        writer.ticket_percent = 65;
        writer.reach = 1u << 2 * random_below(random, 4);
    }
    scenario.setup =
        write_script(&writer, scripts[MAIN_THREAD], MAIN_THREAD,
                     random_below(random, 2u << random_below(random, 6)), 90);
    if (random_below(random, 6) == 0) {
        const char *letter = random_below(random, 2) ? "!" : "?";
        write_word(&writer, letter, random_below(random, 12));
    }
    if (random_below(random, 2)) {
        writer.everyday_percent = 50;
        scenario.leap_ms = random_below(random, 2);
        scenario.fences_denied = random_below(random, 4) == 0;
        if (random_below(random, 3) == 0)
            scenario.capacity = 1 + random_below(random, 12);
    }
    if (!tickets && (backend->traits & (PQ_KEYED | PQ_UPSERT)) &&
        random_below(random, 3)) {
        writer.keyed_percent = 50;
        /* Only the search sees their order, and it takes few racing calls. */
        if (random_below(random, 4))
            calls = 2 + random_below(random, 12 / threads);
    }
    for (uint64_t i = 0; i < threads; i++)
        scenario.threads[i] = write_script(&writer, scripts[i], i, calls,
                                           10 + 20 * random_below(random, 5));
    return &scenario;
}
