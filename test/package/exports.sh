#!/usr/bin/env bash
# The libraries export the header's functions, and keep to their own prefixes.
#
# Usage: exports.sh HEADER SHARED_LIBRARY STATIC_LIBRARY COMPILER...
set -euo pipefail
export LC_ALL=C

header=$1 shared=$2 static=$3
shift 3

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

declared=$("$@" -E -P "$header" | grep -oE '\bpq_[a-z0-9_]+ *\(' |
    tr -d ' (' | sort -u)

# The absolute symbols are the names of the versions. Each function has one.
exported=$(nm --dynamic --defined-only --with-symbol-versions "$shared" |
    awk '$2 != "A" { print $3 }' | sed -E 's/@@PQLF_1(\.[0-9]+)?$/ versioned/' | sort)
expected=$(awk '{ print $0 " versioned" }' <<<"$declared" | sort)
diff <(echo "$expected") <(echo "$exported") ||
    fail "the header (<) and the shared library (>) differ"

[[ $(readelf --dynamic "$shared") == *'soname: [libpqlf.so.1]'* ]] ||
    fail "the soname is not libpqlf.so.1"

imports=$(nm --dynamic --undefined-only "$shared")
[[ $imports != *sched_yield* ]] ||
    fail "sched_yield never lets a thread of lower real-time priority run"

# The static library also shows the calls that the compiler's own library answers.
! nm --undefined-only "$static" | grep -E ' __(atomic|sync)_' ||
    fail "libatomic may take a lock"

globals=$(nm --extern-only --defined-only "$static" |
    awk 'NF == 3 && $3 !~ /^__x86\.get_pc_thunk\./ { print $3 }' | sort -u)
diff <(echo "$declared") <(grep -v '^pqlf_' <<<"$globals") ||
    fail "the header (<) and the static library, less pqlf_* (>), differ"
