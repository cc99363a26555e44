#!/usr/bin/env bash
# A first Python program and an asyncio timer service work, with no libpqlf, from
# pip by git URL, from a wheel and from a source package. Pip keeps the wheel that
# it builds from the URL in its cache, so one build serves the first two. A short
# pass does not optimise it, and makes the source package without building that.

# shellcheck source-path=SCRIPTDIR source=install_common.sh
. "$(dirname "$0")/install_common.sh"

python=$(command -pv python3)
work=$PWD
unset PYTHONPATH LD_LIBRARY_PATH
! is_short_pass || export CFLAGS=-O0

cat >first.py <<'END'
import pathlib
import sys

import pqlf
import pqlf.compat

jobs = pqlf.PriorityQueue()
jobs.put((2.5, "later"))
jobs.put((1.0, "sooner"))
assert [jobs.get()[1], jobs.get()[1]] == ["sooner", "later"]

package = pathlib.Path(pqlf.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
assert "libpqlf" not in pathlib.Path("/proc/self/maps").read_text()
END

cp "$checkout/bindings/python/examples/timers.py" .

# Usage: try_from NAME REQUIREMENT
try_from() {
    "$python" -m venv --without-pip --system-site-packages "$1"
    "$1/bin/python" -m pip install --quiet --no-index --no-build-isolation \
        --ignore-installed --cache-dir "$work/cache" "$2"
    "$1/bin/python" -I first.py
    timeout 60 "$1/bin/python" -I timers.py | diff "$checkout/bindings/python/test/timers.expected" -
    echo "python: a first program and a timer service work from $1"
}

commit_source repository

# Pip caches a wheel only for a URL that names a commit.
try_from git "git+file://$work/repository@$(git -C repository rev-parse HEAD)"

wheel=$(find "$work/cache" -name 'pqlf-*.whl')
try_from wheel "$wheel"

quietly "$python" -m build --sdist --no-isolation --outdir dist repository
rm -rf repository
is_short_pass || try_from sdist dist/pqlf-*.tar.gz

"$python" - "$wheel" <<'END'
import re
import sys
import zipfile

for name in zipfile.ZipFile(sys.argv[1]).namelist():
    assert re.match(r"pqlf(-[\d.]+dist-info)?/", name), f"stray file {name}"
END
