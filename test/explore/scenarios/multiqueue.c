/* Items and lanes that change hands while other calls look for them. */
#include "../scenario.h"

#define MULTIQUEUE .backend = "multiqueue"

static const struct scenario multiqueue[] = {
    /* A timer that overlooks the moving item sleeps past its deadline. */
    {"a-move-behind-a-timer",
     "",
     {"d s2 d s90", "t0 t0 t0 t0 t0 t0", "s2 T"},
     MULTIQUEUE},
    {"a-move-behind-a-waiter", "i1..6", {"d d", "w w", "w w"}, MULTIQUEUE},
    {"two-thieves", "i1..12", {"d d d", "d d d"}, MULTIQUEUE},
    {"a-trade-under-an-insert", "i1..30", {"d*5", "d*4 i0", "i2"}, MULTIQUEUE},
    {"a-shared-local-state", "", {"i1 d", "i2", "i3", "i4 d"}, MULTIQUEUE},
    {"a-move-without-memory", "i1..9 ?1", {"d d", "d f"}, MULTIQUEUE},
    {"an-insert-under-a-thief", "i10..19", {"d", "d d", "i1"}, MULTIQUEUE},
    {"an-insert-into-a-thiefs-lane",
     "",
     {"d d", "i10..15 s1", "", "i1 i2"},
     MULTIQUEUE},
    {"a-split-under-a-thief", "i1..30", {"i31..38", "d d d"}, MULTIQUEUE},
    {"a-spill-under-a-thief", "i30..20", {"i19..14", "d d d"}, MULTIQUEUE},
    {"refills-without-memory",
     "i20..45 i4..19 !0",
     {"d*12", "d*6 f"},
     MULTIQUEUE},
};
ADD_SCENARIOS(multiqueue)
