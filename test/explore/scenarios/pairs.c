/*
 * Races on two words that change as one: a boxed pair (core/pair.h), and a
 * claimed entry of the B-tree.
 */
#include "../scenario.h"

#define LOCATORS .backend = "quickheap", .traits = PQ_TICKETS
#define NODES .backend = "skiplist", .traits = PQ_UPSERT
#define ENTRIES .backend = "btree"

static const struct scenario pairs[] = {
    /* The copier's late store must not be the last, even of an old key. */
    {"a-copier-is-overtaken", "n5", {"v5,3 K5", "v5,9 v5,5"}, LOCATORS},
    {"a-peek-is-the-copier", "n5 n7", {"v7,3", "f", "v7,9 K7"}, LOCATORS},
    {"a-boxed-item-is-replaced", "n5", {"v5,3", "K5 n6 n7 K6 K7"}, LOCATORS},
    {"a-short-copier-frees", "", {"n5 f v5,3 n8 n9", "K5 n6"}, LOCATORS},
    {"a-short-delete-meets-a-box", "n5 n7 n9", {"d d d", "v9,8"}, LOCATORS},
    {"a-boxed-item-and-no-record", "n5", {"v5,3", "x !0 K5"}, LOCATORS},
    {"a-boxed-item-in-a-sweep", "n1..8 K8", {"v5,9", "K7 K6 K4"}, LOCATORS},
    {"boxes-change-hands", "n5 n7", {"v5,3 v7,8", "v5,9 x v7,1"}, LOCATORS},

    {"an-upsert-is-overtaken", "i5", {"p5 f", "p5 p5"}, NODES},
    {"a-boxed-node-is-deleted", "i5", {"p5", "p5 d x i5"}, NODES},
    {"a-box-is-read-late", "i5 i7", {"p5 p7", "f p5"}, NODES, .bound = 2},
    {"a-boxed-node-is-built", "", {"i5 f", "p5"}, NODES, .bound = 2},

    {"a-claim-is-filled-late", "", {"i5 i3", "f f"}, ENTRIES, .bound = 2},
    {"a-claim-is-passed", "", {"i5", "i7 d d"}, ENTRIES},
    {"a-claim-is-frozen", "i1..3", {"i5", "i7 i8"}, ENTRIES},
    /* These keys have the low half of the first leaf's vacant key. */
    {"keys-like-claims", "", {"i8589935593", "i4294968297 d"}, ENTRIES},
};
ADD_SCENARIOS(pairs)
