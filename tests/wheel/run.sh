#!/usr/bin/env bash
# Builds the wheel, and tests it in a new environment outside the checkout. That environment has
# the lowest versions that pyproject.toml allows, which exist only for Python 3.11.
#
#   tests/wheel/run.sh [git]
#
# With `git`, the package is instead installed from this checkout's last commit. That compiles
# everything again, and takes the newest versions.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
root=$PWD
unset PYTHONPATH EPISWEEP_BINARY

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
install() {
  build/venv/bin/python -m venv "$scratch/venv"
  "$scratch/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile pytest "$@"
}

tests=(wheel/as_installed.py python/test_evaluate.py python/test_study_methods.py)
if [[ ${1:-} == git ]]; then
  jobs/setup.sh build wheel
  install "git+file://$root"
else
  jobs/wheel.sh
  sed -n 's/^    "\(.*\) >=\(.*\)",$/\1==\2/p' pyproject.toml >"$scratch/lowest.txt"
  install --only-binary :all: --constraint "$scratch/lowest.txt" build/wheel/*.whl
  tests+=(wheel/as_packed.py analysis/test_package.py analysis/test_plots.py analysis/test_strata.py)
fi

cd "$scratch"
# An old xarray reads a whole array when it joins several in a dataset.
EPISWEEP_BUILD=$scratch/venv/bin venv/bin/python -m pytest -q -p no:cacheprovider \
  -k 'not test_numbers_are_read_only_when_used' \
  "${tests[@]/#/$root/tests/}"
