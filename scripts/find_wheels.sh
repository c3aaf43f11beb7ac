#!/usr/bin/env bash
# Check that pip finds wheels of all that the library needs, on each supported Python and platform.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/quietly.sh
export PYTHONPATH=''
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
pip=("${VENV:-.venv}/bin/python" -m pip)

quietly "${pip[@]}" wheel --no-deps --wheel-dir "$scratch" .
for version in 3.9 3.10 3.11 3.12 3.13 3.14; do
  for platform in manylinux_2_28_{x86_64,aarch64} win_amd64 macosx_14_0_{x86_64,arm64}; do
    # pip widens a macOS tag to the older ones by itself, but not a Linux tag.
    quietly "${pip[@]}" download --dest "$scratch/wheels" --only-binary :all: "$scratch"/*.whl \
      --python-version "$version" --platform "$platform" --platform "${platform/_2_28/2014}"
    echo "Python $version on $platform: wheels found"
  done
done
