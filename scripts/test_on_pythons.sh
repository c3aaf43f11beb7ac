#!/usr/bin/env bash
# test_on_pythons.sh [PYTHON...]: check that pip finds wheels for the library on each supported
# Python and platform, then install it and run it on each interpreter that is named.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/quietly.sh
export PYTHONPATH=''
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
pip=("${VENV:-.venv}/bin/python" -m pip)

quietly "${pip[@]}" wheel --no-deps --wheel-dir "$scratch" .
wheel=$(echo "$scratch"/*.whl)
for version in 3.9 3.10 3.11 3.12 3.13 3.14; do
  for platform in manylinux_2_28_{x86_64,aarch64} win_amd64 macosx_14_0_{x86_64,arm64}; do
    # pip widens a macOS tag to the older ones by itself, but not a Linux tag.
    quietly "${pip[@]}" download --dest "$scratch/wheels" --only-binary :all: "$wheel" \
      --python-version "$version" --platform "$platform" --platform "${platform/_2_28/2014}"
    echo "Python $version on $platform: wheels found"
  done
done

for python; do
  "$python" -m venv --clear "$scratch/venv"
  for extra in '' '[fast]'; do
    quietly "$scratch/venv/bin/python" -m pip install --only-binary :all: "$wheel$extra"
    "$scratch/venv/bin/python" -I - <<'PYTHON'
import platform
from flatnorm import core
from flatnorm.core.meshing.mesh import mesher_name

# Two ends of 4 m, and 400 m² at a scale of 25 m.
value = core.compare([(0, 0), (100, 0)], [(0, 4), (100, 4)]).flat_norm
assert abs(value - 24) < 1e-6, value
print(f"Python {platform.python_version()}: installed and ran, meshing with {mesher_name()}")
PYTHON
  done
done
