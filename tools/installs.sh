# shellcheck shell=bash disable=SC2154 # The other parts set those variables.
# Part of ./dev: installs the project in each way that its users do. Each script
# test/package/install_NAME.sh starts in an empty folder outside the checkout.
# For those that use it, PQLF_PREFIX names a folder whose include/ and lib/ hold
# the installed C library. In a short pass PQLF_SHORT is true.

install_script_prefix=${root:?}/test/package/install_

install_in_prefix() {
    export PQLF_PREFIX="$builds/my prefix"
    build install --prefix "$PQLF_PREFIX" --libdir lib -Dauto_features=disabled \
        -Doptimization="$(by_depth 3 0)" &&
        rm -rf "$PQLF_PREFIX" &&
        meson install -C "$builds/install" --quiet >&2
}

# Usage: need_for_install NAME
need_for_install() {
    case $1 in
    cmake) need cmake ;;
    deb) need "${test_packages[@]}" "${deb_packages[@]}" ;;
    musl) need "${musl_packages[@]}" ;;
    python) need "${python_packages[@]}" "${wheel_packages[@]}" ;;
    rust) need git && need_rust ;;
    *) need git ;;
    esac
}

# Usage: try_install NAME
try_install() (
    local script=$install_script_prefix$1.sh work
    need_for_install "$1"
    ! grep -q PQLF_PREFIX "$script" || install_in_prefix || return
    work=$(mktemp -d) || return
    # shellcheck disable=SC2064 # The name is known now, and gone by then.
    trap "rm -rf ${work@Q}" EXIT
    cd "$work" && PQLF_SHORT=$short timeout --foreground 900 "$script"
)

# Usage: run_installs [NAME...]
run_installs() {
    local script name failed=()
    if (($# == 0)); then
        for script in "$install_script_prefix"*.sh; do
            [[ ! -x $script ]] || set -- "$@" "$(basename "${script#"$install_script_prefix"}" .sh)"
        done
    fi
    for name; do
        [[ -x $install_script_prefix$name.sh ]] || die "installs has no \"$name\"; try ./dev help"
    done

    need "${library_packages[@]}"
    for name; do
        say "installs $name"
        try_install "$name" || failed+=("$name")
    done
    report_failures installs "${failed[@]}"
}
