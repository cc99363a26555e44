# shellcheck shell=bash disable=SC2154 # The other parts set those variables.
# Part of ./dev: named builds under build/dev/. They write to stderr, to leave
# stdout to the program that is run.

builds=${root:?}/build/dev

# Whether --short was given.
short=false

# Usage: by_depth USUAL SHORT
# Prints the one that applies.
by_depth() {
    if $short; then echo "$2"; else echo "$1"; fi
}

# Usage: configure NAME MESON_OPTION...
configure() {
    local dir=$builds/$1 log
    shift
    local settings="$root ${CC-} ${CXX-} ${CFLAGS-} $*"
    if [[ -f $dir/dev-settings && $(<"$dir/dev-settings") == "$settings" ]]; then
        return 0
    fi

    rm -rf "$dir"
    if ! log=$(meson setup "$@" "$dir" "$root" 2>&1); then
        printf '%s\n' "$log" >&2
        return 1
    fi
    printf '%s\n' "$settings" >"$dir/dev-settings"
}

# Usage: build NAME MESON_OPTION...
build() {
    configure "$@" && ninja -C "$builds/$1" >&2
}

# Usage: run_tests NAME EFFORT MESON_TEST_ARGUMENT...
# Meson first builds what the chosen tests need, and nothing else. EFFORT is a
# percentage, which PQLF_EFFORT overrides. Time limits grow with it, and by a
# factor of $slowdown. Many tests sleep, so there is one more at a time than
# there are cores.
run_tests() {
    local effort=${PQLF_EFFORT:-$2} patience
    [[ $effort =~ ^[1-9][0-9]{0,5}$ ]] || die "PQLF_EFFORT must be from 1 to 999999"
    patience=$(((effort * ${slowdown:-1} + 99) / 100))

    PQLF_EFFORT=$effort CK_TIMEOUT_MULTIPLIER=${CK_TIMEOUT_MULTIPLIER:-$patience} \
        MESON_TESTTHREADS=${MESON_TESTTHREADS:-$(($(nproc) + 1))} \
        meson test -C "$builds/$1" --print-errorlogs \
        --timeout-multiplier "$patience" "${@:3}"
}

# Usage: run_variant_tests NAME EFFORT MESON_TEST_ARGUMENT...
# In a short pass the other backends share out the runs of every program, and
# not only of those that have a stride of their own.
run_variant_tests() {
    if $short; then
        PQLF_STRIDE=3 run_tests "$@" --no-suite slow
    else
        run_tests "$@"
    fi
}

# The build that users get, with the tests, the demo and the bindings.
configure_default() {
    need "${test_packages[@]}" "${python_packages[@]}" "${python_test_packages[@]}"
    [[ $(uname -m) != x86_64 ]] || need qemu-user
    need_rust
    configure test -Dtests=enabled -Ddemo=enabled -Dpython=enabled -Drust=enabled \
        -Dwerror="${PQLF_WERROR:-false}"
}
