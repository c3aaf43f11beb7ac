#!/usr/bin/env bash
# test_on_debian.sh SUITE [PYTEST ARGUMENT...]: run the tests on another Debian's QGIS, in a chroot,
# after trying the library on its Python.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/debian_root.sh
suite=$1
shift
root=${CHROOT:-/var/tmp/flatnorm-$suite}

unpack_debian "$suite" "$root" $(cat scripts/debian_*packages.txt) make
copy_checkout "$root"
in_root "$root" bash /src/flatnorm/scripts/test_on_pythons.sh python3
# Debian's pyproj does not find its data from inside a virtual environment.
in_root "$root" env PROJ_DATA=/usr/share/proj make -C /src/flatnorm pytest VENV=/src/venv TESTS="$*"
