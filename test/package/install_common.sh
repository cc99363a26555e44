# shellcheck shell=bash
# Sourced by the install_*.sh scripts, which `./dev installs` starts in an empty
# folder.

set -euo pipefail
export LC_ALL=C.UTF-8

checkout=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")

is_short_pass() {
    [[ ${PQLF_SHORT-} == true ]]
}

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

# Usage: quietly COMMAND...
# Shows the command's output only if it fails. It stays in the file "log".
quietly() {
    "$@" >log 2>&1 || fail "$(<log)" "failed: $*"
}

# Usage: copy_source DIRECTORY
# Takes uncommitted changes too, and nothing that was built.
copy_source() {
    mkdir "$1"
    tar -C "$checkout" -c --exclude=./.git \
        --exclude='./build*' --exclude=target --exclude=__pycache__ . | tar -C "$1" -x
}

# Usage: commit_source DIRECTORY
# Makes a git repository of the same files.
commit_source() {
    copy_source "$1"
    git -C "$1" init -q
    git -C "$1" add -A
    git -C "$1" -c user.name=test -c user.email=test@example.invalid \
        -c commit.gpgsign=false commit -qm snapshot
}

# Prints the README's first C program.
first_program() {
    awk '/^```c$/ { inside = 1; next } inside && /^```/ { exit } inside' \
        "$checkout/README.md"
}

# Usage: check_first_program COMMAND...
check_first_program() {
    "$@" >output
    diff <(printf '1 100\n2 200\n') output || fail "$* printed the wrong thing"
}
