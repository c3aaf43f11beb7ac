#!/usr/bin/env bash
# Install what is missing and build a virtual environment on QGIS's own Python.
# With the argument "demo", only what the plugin needs to run, and none of the tests' tools.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${QGIS_PYTHON:-/usr/bin/python3}
venv=${VENV:-.venv}
source scripts/quietly.sh
lists=(scripts/debian_packages.txt) requirements=(-e .) ready=$venv/.runs
if [ "${1:-}" != demo ]; then
  lists+=(scripts/debian_test_packages.txt) requirements+=(-r requirements-dev.txt)
  ready=$venv/.ready
fi

if command -v apt-get >/dev/null; then
  missing=()
  for package in $(cat "${lists[@]}"); do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  if ((${#missing[@]})); then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    echo "Installing ${missing[*]}"
    quietly "${as_root[@]}" apt-get update -qq
    quietly "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
fi

wanted=$({ pwd; cat requirements-dev.txt pyproject.toml scripts/setup.sh; } | cksum)
[ "$(cat "$ready" 2>/dev/null)" = "$wanted" ] && exit 0

if ! "$python" -c 'import qgis.core'; then
  echo "$python cannot import qgis. Install QGIS, or set QGIS_PYTHON to its interpreter." >&2
  exit 1
fi
echo "Building $venv"
"$python" -m venv --system-site-packages "$venv"
# GDAL's bindings are compiled against the system's NumPy, so pip must not shadow it.
"$python" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/constraints.txt"
quietly "$venv/bin/python" -m pip install -c "$venv/constraints.txt" "${requirements[@]}"
echo "$wanted" >"$ready"
