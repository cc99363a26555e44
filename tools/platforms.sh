# shellcheck shell=bash disable=SC2154 # The other parts set those variables.
# Part of ./dev: the tests on other platforms, each built with its file in cross/.

# shellcheck disable=SC2034 # The other parts use it.
platforms=(aarch64 armhf i386 musl ppc64el riscv64 s390x)

# Usage: platform_packages NAME
platform_packages() {
    case $1 in
    aarch64) echo gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ;;
    armhf) echo gcc-arm-linux-gnueabihf libc6-dev-armhf-cross qemu-user ;;
    i386) echo gcc-i686-linux-gnu libc6-dev-i386-cross libc6-i386 lib32gcc-s1 ;;
    musl) echo musl-tools linux-libc-dev ;;
    ppc64el) echo gcc-powerpc64le-linux-gnu libc6-dev-ppc64el-cross qemu-user ;;
    riscv64) echo gcc-riscv64-linux-gnu libc6-dev-riscv64-cross qemu-user ;;
    s390x) echo gcc-s390x-linux-gnu libc6-dev-s390x-cross qemu-user ;;
    esac
}

# Usage: cross_program NAME KEY
cross_program() {
    sed -n "s/^$2 = '\(.*\)'$/\1/p" "$root/cross/$1.ini"
}

# Usage: build_check NAME DIRECTORY
# Debian has no Check for musl, and none for riscv64 before Debian 13. Its own
# configure step would take longer than the tests, so this says what Linux has.
build_check() (
    local source=$builds/check-source
    [[ -f $2/check.pc ]] && return
    unpack_source check "$source" && mkdir -p "$2" && cd "$2" &&
        cp "$source/src/check.h" . &&
        echo '#include <stdint.h>' >check_stdint.h &&
        printf '#define HAVE_%s 1\n' DECL_{ALARM,LOCALTIME_R,STRDUP,STRSIGNAL} \
            {STDARG,STDINT,UNISTD,SYS_TIME,SYS_WAIT}_H FORK GETLINE GETPID GETTIMEOFDAY LIBRT \
            MALLOC MKSTEMP PTHREAD REALLOC SIGACTION SNPRINTF VSNPRINTF >config.h &&
        "$(cross_program "$1" c)" -w -fPIC -I. -DHAVE_CONFIG_H -c "$source"/src/*.c &&
        "$(cross_program "$1" ar)" rc libcheck.a ./*.o &&
        printf '%s\n' 'Name: check' 'Description: Check' 'Version: 0.15' \
            "Cflags: -I${2// /\\ }" "Libs: -L${2// /\\ } -lcheck -lm -pthread" >check.pc
)

# Usage: configure_platform NAME MESON_OPTION...
configure_platform() {
    local check=$builds/check-$1
    # shellcheck disable=SC2046 # One word for each package.
    need "${library_packages[@]}" $(platform_packages "$1")
    build_check "$1" "$check" &&
        printf '%s\n' '[binaries]' "pkgconfig = 'pkg-config'" \
            '[properties]' "pkg_config_libdir = '$check'" >"$check/cross.ini" &&
        configure "$1" --cross-file "$root/cross/$1.ini" --cross-file "$check/cross.ini" \
            --auto-features=disabled -Dtests=enabled -Dwerror=true "${@:2}"
}

# A short pass builds only the shipped library, and these programs. Between them
# they use every backend, each system call and each pair of words.
short_platform_tests=(exports header-c99 kernels
    {keyed,keyed-races,order,ready,ticket-races,tickets,traffic,waiting,widths}-release)

# Usage: run_platform NAME MESON_TEST_ARGUMENT...
# The optimisation is Debian's.
run_platform() {
    local chosen=()
    ! $short || chosen=("${short_platform_tests[@]}")
    configure_platform "$1" -Doptimization=2 &&
        slowdown=$(by_depth 100 250) run_variant_tests "$1" "$(by_depth 5 2)" "${@:2}" "${chosen[@]}"
}

variant_aarch64() { run_platform aarch64; }
variant_armhf() { run_platform armhf; }
variant_i386() { run_platform i386; }
variant_musl() { run_platform musl; }
variant_ppc64el() { run_platform ppc64el; }
variant_riscv64() { run_platform riscv64; }
variant_s390x() { run_platform s390x; }

# What other processors use in place of this one's code and sizes, where the
# explorer and the sanitizers can run it. The tests of memory use are left out,
# as their bounds are for this machine's sizes.
variant_generic() {
    local -x CFLAGS='-DPQLF_GENERIC -DPQLF_CACHE_LINE=256 -DPQLF_PAGE_SIZE=65536'
    local -x PQLF_VECTOR=portable
    local suites=(--no-suite host --no-suite vector --no-suite demo --no-suite demo-input)
    need "${test_packages[@]}"
    configure generic --auto-features=disabled -Dtests=enabled -Dwerror=true &&
        slowdown=5 run_variant_tests generic "$(by_depth 100 10)" --suite explore &&
        short=true sanitize_address generic-address "${suites[@]}" &&
        short=true sanitize_thread generic-thread "${suites[@]}"
}
