#!/usr/bin/env bash
# Writes one wheel into build/wheel, with the program, the library, the Python package and all the
# libraries that they need. It is for the Python of build/venv, and reuses what build/ has compiled.
#
# EPISWEEP_BUILD names a configured build to use as it is.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build=${EPISWEEP_BUILD:-build}
if [[ -z ${EPISWEEP_BUILD:-} ]]; then
  jobs/setup.sh build wheel
  jobs/build.sh
fi
cmake --build "$build" --target episweep_wheel
export PATH=$PWD/build/venv/bin:$PATH

# The build backend takes a package only from within the project.
stage=build/wheel-stage
trap 'rm -rf "$stage"' EXIT
rm -rf "$stage" build/wheel
cmake --install "$build" --component wheel --prefix "$stage" --strip >/dev/null
cp -r analysis/episweep "$stage"
python jobs/wheel_licenses.py "$build" "$stage/episweep"

python -m pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation . \
  --wheel-dir "$stage" --config-settings=wheel.packages="$stage/episweep" \
  --config-settings=wheel.cmake=false --config-settings=wheel.platlib=true \
  --config-settings=sdist.inclusion-mode=manual
auditwheel repair --wheel-dir build/wheel "$stage"/*.whl 2>"$stage/log" ||
  { cat "$stage/log" >&2 && exit 1; }
du --si --apparent-size build/wheel/*.whl
