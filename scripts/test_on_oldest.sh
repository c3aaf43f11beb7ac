#!/usr/bin/env bash
# Run the core's tests on Python 3.9 with the oldest stated packages, then the plugin's tests in
# QGIS with the oldest that its Python can have. Needs root, unless PYTHON39 names an interpreter.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/quietly.sh
place=${PLACE:-/var/tmp/flatnorm-oldest}
install=(-m pip install --only-binary :all: -r requirements-oldest.txt)
status=0

# test_core PYTHON FOLDER. Run from the checkout.
test_core() {
  "$1" -m venv "$2"
  quietly "$2/bin/python" -m pip install --upgrade pip &&
    quietly "$2/bin/python" "${install[@]}" pytest -e . &&
    "$2/bin/python" -m pytest -p no:cacheprovider tests/core
}

if [ -n "${PYTHON39:-}" ]; then
  PYTHONPATH='' test_core "$PYTHON39" "$place/core" || status=1
else
  source scripts/debian_root.sh
  unpack_debian bullseye "$place/bullseye" python3-venv
  copy_checkout "$place/bullseye"
  in_root "$place/bullseye" bash -ec "$(declare -p install; declare -f quietly test_core)
    cd /src/flatnorm; test_core python3.9 /src/venv" || status=1
fi

export PYTHONPATH=''
VENV=$place/qgis bash scripts/setup.sh
quietly "$place/qgis/bin/python" "${install[@]}" -c "$place/qgis/constraints.txt"
"$place/qgis/bin/python" -m pytest --ignore tests/core "$@" || status=1
exit "$status"
