# shellcheck shell=bash
# Part of ./dev: finds and installs the Debian packages that a command needs.

library_packages=(meson ninja-build gcc libc6-dev pkg-config libatomic-ops-dev)
demo_packages=("${library_packages[@]}" zlib1g-dev)
test_packages=("${demo_packages[@]}" check g++ libuv1-dev)
musl_packages=(musl-tools linux-libc-dev)
peer_packages=(g++ libtbb-dev libcds-dev libboost-thread-dev libboost-system-dev)
plot_packages=(gnuplot-nox)
clang_packages=(clang libclang-rt-dev)
cross_packages=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
lint_packages=(clang clang-format clang-tidy shellcheck flake8 mypy abigail-tools)
python_packages=(python3-dev)
python_test_packages=(libpython3-testsuite python3-gevent python3-mypy python3-numpy)
rust_packages=(librust-tokio-dev)
wheel_packages=(git python3-pip python3-venv python3-mesonpy python3-build patchelf)
deb_packages=(build-essential debhelper dpkg-dev lintian)

has_command() {
    command -v "$1" >/dev/null
}

has_header() {
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" |
        "${CC:-cc}" -E - &>/dev/null
}

has_library() {
    [[ $("${CC:-cc}" -print-file-name="$1" 2>/dev/null) == /* ]]
}

# Asks the system's own Python, which need not be the first on the PATH.
has_module() {
    command -p python3 -I -c "import $1" &>/dev/null
}

# Looks for what a Debian package provides, which works on any system.
has_package() {
    case $1 in
    ninja-build) has_command ninja ;;
    libc6-dev) has_header stdio.h ;;
    linux-libc-dev) has_header linux/futex.h ;;
    musl-tools) has_command musl-gcc ;;
    libatomic-ops-dev) has_header atomic_ops.h ;;
    zlib1g-dev) has_header zlib.h ;;
    check) has_header check.h ;;
    libuv1-dev) has_header uv.h ;;
    libtbb-dev) has_header tbb/concurrent_priority_queue.h ;;
    libcds-dev) has_header cds/init.h ;;
    libboost-thread-dev) has_library libboost_thread.so ;;
    libboost-system-dev) has_library libboost_system.so ;;
    libclang-rt-dev) [[ -d $(clang -print-runtime-dir 2>/dev/null) ]] ;;
    gnuplot-nox) has_command gnuplot ;;
    qemu-user) has_command qemu-aarch64 && has_command qemu-x86_64 ;;
    gcc-*-linux-*) has_command "${1#gcc-}-gcc" ;;
    libc6-dev-arm64-cross) CC=aarch64-linux-gnu-gcc has_library libc.so ;;
    libc6-dev-armhf-cross) CC=arm-linux-gnueabihf-gcc has_library libc.so ;;
    libc6-dev-i386-cross) CC=i686-linux-gnu-gcc has_library libc.so ;;
    libc6-dev-ppc64el-cross) CC=powerpc64le-linux-gnu-gcc has_library libc.so ;;
    libc6-dev-riscv64-cross) CC=riscv64-linux-gnu-gcc has_library libc.so ;;
    libc6-dev-s390x-cross) CC=s390x-linux-gnu-gcc has_library libc.so ;;
    libc6-i386) [[ -e /lib/ld-linux.so.2 ]] ;;
    lib32gcc-s1) compgen -G '/usr/lib*/libgcc_s.so.1' >/dev/null ;;
    python3-dev) command -pv python3-config >/dev/null ;;
    libpython3-testsuite) has_module test.test_queue ;;
    python3-venv) has_module ensurepip ;;
    python3-*) has_module "${1#python3-}" ;;
    librust-tokio-dev) compgen -G "${PQLF_CRATES:-/usr/share/cargo/registry}/tokio*" >/dev/null ;;
    abigail-tools) has_command abidiff ;;
    build-essential) [[ -d /usr/share/build-essential ]] ;;
    debhelper) has_command dh ;;
    dpkg-dev) has_command dpkg-buildpackage ;;
    *) has_command "$1" ;;
    esac
}

# Debian has Python's own tests only under the name of a version.
debian_name() {
    if [[ $1 == libpython3-testsuite ]]; then
        command -p python3 -I -c 'import sys; print("libpython3.%d-testsuite" % sys.version_info[1])'
    else
        echo "$1"
    fi
}

need() {
    local package missing=() as_root=()
    for package; do
        has_package "$package" && continue
        package=$(debian_name "$package")
        [[ " ${missing[*]} " == *" $package "* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if [[ ! -e /etc/debian_version ]] || ! has_command apt-get; then
        die "please install your system's equivalents of these Debian packages: ${missing[*]}"
    fi
    if ((EUID != 0)); then
        has_command sudo || die "please run, as root: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi

    say "installing ${missing[*]}"
    # One broken source fails the update, though the others may have all we need.
    "${as_root[@]}" apt-get update -qq >&2 || say "apt-get update failed; going on"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}" >&2 ||
        die "could not install ${missing[*]}"
}

need_everything() {
    local name
    # shellcheck disable=SC2046,SC2154 # One word for each package of platforms.sh.
    need $(for name in "${platforms[@]}"; do platform_packages "$name"; done) \
        "${test_packages[@]}" "${peer_packages[@]}" "${plot_packages[@]}" \
        "${clang_packages[@]}" "${cross_packages[@]}" "${lint_packages[@]}" \
        "${python_packages[@]}" "${wheel_packages[@]}" "${deb_packages[@]}" \
        "${python_test_packages[@]}" "${musl_packages[@]}" "${rust_packages[@]}"
    need_rust
}

# Usage: unpack_source PACKAGE DIRECTORY
# Unpacks a package's upstream source. Apt works from a scratch copy of the system's
# list of archives, so this needs no root and leaves the system as it is.
unpack_source() (
    local directory=$2 work=$2.partial list
    [[ -d $directory ]] && return
    has_command apt-get || die "please unpack the source of $1 as $directory"

    local apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work"
        -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work"
        -o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none)

    say "unpacking the source of $1"
    rm -rf "$work" && mkdir -p "$work/lists/partial" "$work/source" && cd "$work" || return
    for list in /etc/apt/sources.list /etc/apt/sources.list.d/{debian,ubuntu}.sources; do
        [[ ! -f $list ]] ||
            sed -E 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list" >"${list##*/}"
    done
    "${apt[@]}" update >&2 || say "apt-get update failed; going on"
    "${apt[@]}" source --download-only "$1" >&2 &&
        tar -xf "$1"_*.orig.tar.?z -C source --strip-components 1 &&
        mv source "$directory" && rm -rf "$work"
)
