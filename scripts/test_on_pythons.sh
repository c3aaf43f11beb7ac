#!/usr/bin/env bash
# test_on_pythons.sh [PYTHON...]: install the library with pip into an empty environment of each
# interpreter, without and with the speed-ups, and run it. The default is all that can be found.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/quietly.sh
export PYTHONPATH=''
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

if (($# == 0)); then
  for version in 3.9 3.10 3.11 3.12 3.13 3.14; do
    for python in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
      if "$python" -c '' 2>/dev/null; then
        set -- "$@" "$python"
        continue 2
      fi
    done
    echo "Python $version: no interpreter found"
  done
fi

for python; do
  "$python" -m venv --clear "$scratch/venv"
  for extra in '' '[fast]'; do
    # Compiling all of SciPy would take longer than everything else.
    quietly "$scratch/venv/bin/python" -m pip install --no-compile --only-binary :all: ".$extra"
    "$scratch/venv/bin/python" -I - <<'PYTHON'
import platform
from flatnorm import core
from flatnorm.core.flow.solver import solver_name
from flatnorm.core.meshing.meshers import mesher_name

# Two ends of 4 m, and 400 m² at a scale of 25 m.
value = core.compare([(0, 0), (100, 0)], [(0, 4), (100, 4)]).flat_norm
assert abs(value - 24) < 1e-6, value
print(f"Python {platform.python_version()}: ran on {mesher_name()} and {solver_name()}")
PYTHON
  done
done
