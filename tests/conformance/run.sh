#!/usr/bin/env bash
# Holds the SBML import to other people's models, which are not part of this project.
#
#   tests/conformance/run.sh suite FOLDER [OPTION...]     the semantic cases of the SBML test suite
#   tests/conformance/run.sh models FOLDER [OPTION...]    any SBML files, beside libRoadRunner
#
# EPISWEEP_BUILD names a finished build to use as it is. --help lists the options.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

script=$root/tests/conformance/sbml_${1:-}.py
if [[ ! -f $script ]]; then
  echo "usage: $0 suite|models FOLDER [OPTION...]" >&2
  exit 2
fi
if [[ -z ${EPISWEEP_BUILD:-} ]]; then
  "$root/jobs/setup.sh" build test
  "$root/jobs/build.sh" >&2
fi
exec "$root/build/venv/bin/python" -u "$script" "${@:2}"
