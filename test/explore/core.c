/* Searches the plays of core_plays.h. `core-races PLAY/SCHEDULE` replays a
 * failure. */
#include "core_plays.h"
#include "searches.h"

#include "../support/effort.h"
#include "../support/suite.h"

#include <stdio.h>
#include <string.h>

/* In accesses, at the usual effort. */
enum { COST_OF_A_PLAY = 2000000 };

START_TEST(no_schedule_breaks_a_play)
{
    const struct core_play *play = &core_plays[_i];
    struct findings findings = {0};

    ck_assert_pstr_eq(machine_load(&play->program), NULL);
    search_both_ways(PREEMPTIONS(1) + AND_A_STALE_ACCESS,
                     effort(COST_OF_A_PLAY), &findings);
    ck_assert_msg(!findings.failure, "%s\nreplay: core-races %s/%s",
                  findings.failure, play->name, findings.seed);
    machine_unload();
}
END_TEST

static int replay_one(char *argument)
{
    const char *name = strsep(&argument, "/");

    for (size_t i = 0; argument && i < CORE_PLAYS; i++) {
        if (strcmp(core_plays[i].name, name) != 0)
            continue;

        struct findings findings = {.failure =
                                        machine_load(&core_plays[i].program)};

        machine_trace();
        if (!findings.failure)
            replay(argument, &findings);
        puts(findings.failure ? findings.failure : "nothing went wrong");
        return findings.failure != NULL;
    }
    fputs("usage: core-races [PLAY/SCHEDULE]\n", stderr);
    return 2;
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return replay_one(argv[1]);

    Suite *suite = suite_create("core");

    add_test(suite, no_schedule_breaks_a_play, CORE_PLAYS);
    return run_suite(suite);
}
