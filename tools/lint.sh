# shellcheck shell=bash disable=SC2154 # The other parts set those variables.
# Part of ./dev: the linters. They run in the project's root.

# Usage: files_named PATTERN...
files_named() {
    local pattern
    for pattern; do
        find . \( -path './build*' -o -path './.*' -o -name target \) -prune -o \
            -type f -name "$pattern" -printf '%P\0'
    done
}

lint_format() {
    need clang-format
    files_named '*.[ch]' '*.[ch]pp' | xargs -0 clang-format --dry-run --Werror
}

lint_includes() {
    python3 tools/check_includes.py src
}

lint_shell() {
    need shellcheck
    files_named '*.sh' | xargs -0 shellcheck dev .ci/run
}

lint_python() {
    need flake8 mypy
    files_named '*.py' | xargs -0 -r flake8 &&
        files_named '*.py' | sed -zE '\,(^|/)tests?/,d' |
        xargs -0 -r mypy --strict --cache-dir "$builds/mypy"
}

# Usage: tidy_one DATABASE_DIRECTORY LIBRARY_ALLOWANCE FILE
# The path analyser follows calls deeply only in the library. Elsewhere it would
# spend its whole allowance for each function inside the C++ library's templates
# or on the branches of Check's assertions, so there the allowance is small too.
tidy_one() {
    local mode=shallow,max-nodes=10000 target=()
    [[ $3 != src/* ]] || mode=deep,max-nodes=$2
    [[ $3 != */neon.c ]] ||
        target=(--extra-arg=--target=aarch64-linux-gnu --extra-arg=-Qunused-arguments)
    clang-tidy --quiet -p "$1" --extra-arg=-Xclang --extra-arg=-analyzer-config \
        --extra-arg=-Xclang --extra-arg="mode=$mode" "${target[@]}" "$3"
}

# Usage: files_to_tidy DATABASE_DIRECTORY
# The slow C++ goes first, so that the cores finish together.
files_to_tidy() {
    if $short; then
        python3 tools/join_sources.py "$1" &&
            files_named '*.cpp' '*.c' | sed -zE '\,^bench/(harness|test)/[^/]*\.cpp$,d'
    else
        files_named '*.cpp' '*.c'
    fi
}

# This also reports clang's own warnings. The filter drops the counts of warnings
# in system headers.
lint_tidy() {
    local database=$builds/tidy/once
    need "${test_packages[@]}" "${peer_packages[@]}" "${python_packages[@]}" \
        "${cross_packages[@]}" clang clang-tidy
    export -f tidy_one
    CC=clang CXX=clang++ configure tidy -Dwerror=true \
        -Dtests=enabled -Ddemo=enabled -Dbench=enabled -Dpython=enabled &&
        ninja -C "$builds/tidy" --quiet build.ninja >&2 &&
        mkdir -p "$database" &&
        python3 tools/one_command_each.py <"$builds/tidy/compile_commands.json" \
            >"$database/compile_commands.json" &&
        files_to_tidy "$database" |
        xargs -0 -n 1 -P "$(nproc)" bash -c 'tidy_one "$@"' - \
            "$database" "$(by_depth 225000 15000)" 2>&1 |
            sed -E '/^[0-9]+ warnings? generated\.$/d'
}
