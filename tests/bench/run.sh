#!/usr/bin/env bash
# Runs a benchmark beside its peers and prints its table, building and installing what it needs.
#
#   tests/bench/run.sh [NAME [ARGUMENT...]]     for bench_NAME.py; the default is solver
#
# EPISWEEP_BUILD names a finished build to use as it is. EPISWEEP_SUNDIALS names the prefix of an
# optimised SUNDIALS 6, such as conda-forge's, which the CVODE rows need to be fair on Debian 12.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

script=tests/bench/bench_${1:-solver}.py
if [[ ! -f $script ]]; then
  echo "there is no $script; these are there:" tests/bench/bench_*.py >&2
  exit 2
fi
jobs/setup.sh build wheel bench
if [[ -z ${EPISWEEP_BUILD:-} ]]; then
  jobs/build.sh -DEPISWEEP_BENCH=ON ${EPISWEEP_SUNDIALS:+"-DEPISWEEP_SUNDIALS=$EPISWEEP_SUNDIALS"} >&2
fi
echo "$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2- | xargs), $(nproc) cores"
exec build/venv/bin/python -u "$script" "${@:2}"
