#!/bin/sh
# Nodes that fit a junction and nodes that do not give the same distances.

# shellcheck source-path=SCRIPTDIR source=common.sh
. "$(dirname "$0")/common.sh"

# A ring, with a weight on each side of the widest that a junction holds.
cat >wide.gr <<'END'
p sp 5 6
a 1 2 4294967294
a 2 3 4294967295
a 3 3 1
a 3 4 4294967296
a 4 5 4294967294
a 5 1 0
END
run 0 wide.gr
answer 5 17179869179 42949672947

# Nodes have 0 to 6 arcs, and one arc in 16 is too heavy. The demo fails if its
# distances differ from those of the sequential search, which uses no junction.
awk 'function random(limit) {
    seed = seed * 16807 % 2147483647
    return seed % limit
}
BEGIN {
    seed = 1
    print "p sp 2100 6300"
    for (n = 1; n <= 2100; n++)
        for (i = 0; i < (n + 5) % 7; i++)
            print "a", n, 1 + random(2100), \
                random(50) (random(16) == 0 ? "0000000000" : "")
}' >mixed.gr
for threads in 1 2 8; do
    run 0 mixed.gr --change-key --threads "$threads"
    has out '^nodes reached: +[0-9]{4}$'
done

# Each of a chain's 200 nodes brings a hub with 200 leaves closer. Visiting the
# hub whenever it is taken would waste thousands of deletes on its leaves.
awk 'BEGIN {
    print "p sp 401 599"
    for (n = 1; n <= 200; n++) {
        if (n < 200)
            print "a", n, n + 1, 1
        print "a", n, 201, 1000 - 2 * n
        print "a", 201, 201 + n, 0
    }
}' >hub.gr
run 0 hub.gr --threads 1
answer 401 799 180499
has out ' ms, [0-9]{1,3} wasted deletes$'
