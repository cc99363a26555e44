#!/usr/bin/env bash
# Builds the Debian packages, with their tests unless DEB_BUILD_OPTIONS has
# nocheck, as in a short pass. They must pass lintian, and serve a first program
# once unpacked.

# shellcheck source-path=SCRIPTDIR source=install_common.sh
. "$(dirname "$0")/install_common.sh"

! is_short_pass || export DEB_BUILD_OPTIONS="${DEB_BUILD_OPTIONS-} nocheck"

copy_source pq-lf
quietly env -C pq-lf PATH=/usr/bin:/bin dpkg-buildpackage --no-sign
if [[ " ${DEB_BUILD_OPTIONS-} " == *' nocheck '* ]]; then
    ! grep -Eq '^Ok: ' log || fail "the tests ran in spite of nocheck"
else
    grep -E '^Ok: +[1-9]' log || fail "the build ran no test"
fi
lintian --allow-root --fail-on error ./*.changes

for deb in libpqlf1_*.deb libpqlf-dev_*.deb; do
    dpkg-deb --extract "$deb" root
done
root=$PWD/root
libdir=$root/usr/lib/$(dpkg-architecture --query DEB_HOST_MULTIARCH)

for page in man3/pq_insert.3.gz 'man7/*.7.gz'; do
    compgen -G "$root/usr/share/man/$page" >/dev/null || fail "no manual page $page"
done
[[ $(readelf --dynamic "$libdir/libpqlf.so.1") == *BIND_NOW* ]] ||
    fail "the library was not linked with the distribution's flags"

flags=$(PKG_CONFIG_PATH='' PKG_CONFIG_LIBDIR=$libdir/pkgconfig \
    PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 \
    PKG_CONFIG_ALLOW_SYSTEM_LIBS=1 pkg-config --cflags --libs libpq-lf)
read -ra words <<<"$flags"
first_program >example.c
cc example.c -o shared "${words[@]}"
check_first_program env LD_LIBRARY_PATH="$libdir" ./shared
cc example.c -o static -static -pthread "${words[@]}"
check_first_program ./static
