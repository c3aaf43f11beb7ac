#!/usr/bin/env bash
# Install what is missing and build a virtual environment on QGIS's own Python.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${QGIS_PYTHON:-/usr/bin/python3}
venv=${VENV:-.venv}

if command -v apt-get >/dev/null; then
  missing=()
  for package in qgis python3-qgis qgis-providers python3-venv python3-pip python3-numpy \
    python3-scipy python3-shapely python3-matplotlib xvfb xauth fonts-dejavu-core git chromium; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  if ((${#missing[@]})); then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
fi

wanted=$({ pwd; cat requirements-dev.txt pyproject.toml scripts/setup.sh; } | cksum)
[ "$(cat "$venv/.ready" 2>/dev/null)" = "$wanted" ] && exit 0

if ! "$python" -c 'import qgis.core'; then
  echo "$python cannot import qgis. Install QGIS, or set QGIS_PYTHON to its interpreter." >&2
  exit 1
fi
"$python" -m venv --system-site-packages "$venv"
# GDAL's bindings are compiled against the system's NumPy, so pip must not shadow it.
"$python" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/constraints.txt"
"$venv/bin/python" -m pip install --quiet -c "$venv/constraints.txt" -r requirements-dev.txt -e .
echo "$wanted" >"$venv/.ready"
