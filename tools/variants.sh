# shellcheck shell=bash disable=SC2154 # The other parts set those variables.
# Part of ./dev: the tests under sanitizers, other compilers and flags, and
# emulators. Each run has low effort and only the suites that can show it
# something new, since the default run has the depth. A short pass also builds
# less, since compiling takes most of its time.

# Sanitizers. Any report ends the process, and so fails its test.

# Usage: run_sanitized NAME SANITIZERS MESON_TEST_ARGUMENT...
# Of the library's builds, a short pass has only the one with tiny nodes.
run_sanitized() {
    local only=()
    ! $short || only=(--suite lib-tiny --no-suite quickheap --no-suite shrinking)
    need "${test_packages[@]}"
    configure "$1" -Db_sanitize="$2" -Db_lundef=false -Doptimization=1 -Ddebug=true \
        -Ddefault_library=shared -Dtests=enabled -Ddemo=enabled &&
        slowdown=$(by_depth 25 50) run_variant_tests "$1" "$(by_depth 20 10)" \
            --no-suite explore --no-suite lib-testing --no-suite package "${only[@]}" "${@:3}"
}

# Usage: sanitize_address [BUILD_NAME MESON_TEST_ARGUMENT...]
sanitize_address() {
    ASAN_OPTIONS=detect_leaks=1:detect_stack_use_after_return=1 \
        UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
        run_sanitized "${1:-address}" address,undefined "${@:2}"
}

# Usage: sanitize_thread [BUILD_NAME MESON_TEST_ARGUMENT...]
# The suites left out have one thread.
sanitize_thread() {
    TSAN_OPTIONS=halt_on_error=1 run_sanitized "${1:-thread}" thread \
        --no-suite one-thread --no-suite demo-input "${@:2}"
}

# Distributions' flags: link-time optimisation and hardening.

# Usage: configure_hardened NAME COMPILER_FLAGS MESON_OPTION...
configure_hardened() {
    local flags="-D_FORTIFY_SOURCE=3 -fstack-protector-strong -fstack-clash-protection"
    flags+=" -Wformat -Werror=format-security $2"
    [[ $(uname -m) != x86_64 ]] || flags+=" -fcf-protection"

    configure "$1" -Doptimization=2 -Db_lto=true -Db_pie=true -Dwerror=true \
        -Dc_args="$flags" -Dc_link_args=-Wl,-z,relro,-z,now \
        -Dtests=enabled -Ddemo=enabled "${@:3}"
}

# Usage: run_hardened NAME MESON_TEST_ARGUMENT...
# Of the library's builds, only the shipped one meets these flags.
run_hardened() {
    slowdown=10 run_variant_tests "$1" 10 --no-suite lib-testing --no-suite lib-tiny \
        --no-suite checkers --no-suite demo-input "${@:2}"
}

# A static library needs fat objects, which are compiled twice.
variant_gcc() {
    need "${test_packages[@]}"
    CC=gcc CXX=g++ configure_hardened gcc "$(by_depth -ffat-lto-objects '')" \
        -Ddefault_library="$(by_depth both shared)" &&
        run_hardened gcc --no-suite explore
}

# Clang's link-time objects hold no machine code, so they make no static library
# that could be shipped.
variant_clang() {
    local fewer=()
    ! $short || fewer=(--no-suite explore)
    need "${test_packages[@]}" "${clang_packages[@]}"
    CC=clang CXX=clang++ configure_hardened clang '' -Ddefault_library=shared &&
        run_hardened clang "${fewer[@]}"
}

# A short pass leaves out the programs that need builds of the library of their
# own. This still compiles their source, for its warnings.
compile_bench() {
    ninja -C "$builds/bench-test" -t targets all | grep -oE '^bench/[^:]*\.o:' |
        sed '\,/libpqlf-,d; s/:$//' | xargs ninja -C "$builds/bench-test" >&2
}

# The benchmark's own tests. Its templates compile much faster unoptimised.
variant_bench() {
    need "${test_packages[@]}" "${peer_packages[@]}" "${plot_packages[@]}"
    configure bench-test -Doptimization=0 -Dwerror=true -Ddefault_library=shared \
        -Dtests=enabled -Ddemo=disabled -Dbench=enabled &&
        compile_bench &&
        run_variant_tests bench-test 100 --suite bench
}

# Emulators. They ignore limits on address space and refuse filters on system
# calls, which the errno and system suites set.

emulated=(--suite lib-release --no-suite errno --no-suite system
    --no-suite checkers --no-suite heavy --no-suite vector)

# Usage: run_emulated NAME MESON_TEST_ARGUMENT...
run_emulated() {
    local fewer=()
    ! $short || fewer=(--no-suite payload --no-suite ticket-checkers --no-suite with-tickets)
    slowdown=$(by_depth 100 250) run_variant_tests "$1" "$(by_depth 5 2)" \
        "${emulated[@]}" "${fewer[@]}" "${@:2}"
}

# The default build, on a processor with nothing after SSE3.
variant_old-x86() {
    local only=()
    ! $short || only=(concurrent-release kernels order-release ticket-races-release)
    [[ $(uname -m) == x86_64 ]] || die "old-x86 needs an x86-64 machine"
    need "${test_packages[@]}" qemu-user
    configure_default &&
        run_emulated test --wrapper 'qemu-x86_64 -cpu qemu64' "${only[@]}"
}
