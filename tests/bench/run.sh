#!/usr/bin/env bash
# Runs a benchmark beside its peers and prints its table, building and installing what it needs.
#
#   tests/bench/run.sh [NAME [ARGUMENT...]]     for bench_NAME.py; the default is solver
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

script=tests/bench/bench_${1:-solver}.py
if [[ ! -f $script ]]; then
  echo "there is no $script; these are there:" tests/bench/bench_*.py >&2
  exit 2
fi
jobs/setup.sh build bench
jobs/build.sh -DEPISWEEP_BENCH=ON >&2
echo "$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2- | xargs), $(nproc) cores"
exec build/venv/bin/python -u "$script" "${@:2}"
