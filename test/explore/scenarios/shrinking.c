/* Heaps that shrink, and lanes that are tended, while other calls use them. */
#include "../scenario.h"

#define MCS_HEAP .backend = "mcs-heap"
#define MULTIQUEUE .backend = "multiqueue"

static const struct scenario shrinking[] = {
    {"a-shrink-against-calls",
     "i1..14 d*12",
     {"g200 f", "d i3", "i4"},
     MCS_HEAP},
    {"a-shrink-without-memory",
     "i1..14 d*12 g200 ?0",
     {"f f", "d i3"},
     MCS_HEAP},

    /* The heap grows again before its old pages have been unmapped. */
    {"growth-behind-a-shrink",
     "i1..70 d*68 g200",
     {"f", "b1,2,3,4,5,6 d"},
     MCS_HEAP},
    {"a-mapping-is-cut-short", "i1..510 d*380 g200", {"f", "i1 d"}, MCS_HEAP},

    /* Thread 0 tends lanes that it has never used. */
    {"upkeep-against-thieves",
     "i1..50 d*47 g100",
     {"f", "d d", "i3 d"},
     MULTIQUEUE},
    {"upkeep-without-memory", "i1..50 d*47 g100 ?0", {"f", "d i3"}, MULTIQUEUE},
    {"upkeep-against-a-lanes-user",
     "",
     {"s1 g200 f", "i1..40 d*31 s1 d d d"},
     MULTIQUEUE,
     .leap_ms = 1},

    /* Empty lanes are made inactive just as an item comes to one of them. */
    {"deactivation-against-an-insert",
     "",
     {"g100 f", "i1 d i2 f"},
     MULTIQUEUE,
     .bound = 2},
    {"deactivation-against-a-move",
     "i1..6",
     {"d g100 f", "d d", "f"},
     MULTIQUEUE},
    {"a-waiter-on-inactive-lanes", "i1 d", {"g100 w", "i2"}, MULTIQUEUE},
};
ADD_SCENARIOS(shrinking)
