#!/usr/bin/env bash
# Runs the formatters' checks, the linters and the type checker.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs/setup.sh build test lint
tracked() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

tracked '*.cpp' '*.hpp' | xargs -0 clang-format-19 --dry-run --Werror
tracked '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck
build/venv/bin/ruff format --check --quiet .
build/venv/bin/ruff check --quiet .
build/venv/bin/mypy

# clang-tidy spends its time in libraries' headers, so it reads each folder as one unit.
cmake -S . -B build/lint --log-level=WARNING -DCMAKE_UNITY_BUILD=ON -DEPISWEEP_TESTS=ON \
  -DEPISWEEP_BENCH=ON >/dev/null
run-clang-tidy-19 -quiet -p build/lint -config-file .clang-tidy -j "$(nproc)" \
  -header-filter "^$PWD/(include|src|tests)/" >build/lint/findings.txt 2>&1 ||
  { cat build/lint/findings.txt && exit 1; }
echo "The linters found nothing."
