#!/usr/bin/env bash
# Runs the formatters' checks, the linters and the type checker.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs/setup.sh build wheel test lint
tracked() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

tracked '*.cpp' '*.hpp' | xargs -0 clang-format-19 --dry-run --Werror
tracked '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck
build/venv/bin/ruff format --check --quiet .
build/venv/bin/ruff check --quiet .
build/venv/bin/mypy

tests/layout/check_switches.sh
cmake -S . -B build/lint --log-level=WARNING -DEPISWEEP_TESTS=ON -DEPISWEEP_BENCH=ON \
  -DEPISWEEP_PYTHON="$PWD/build/venv/bin/python" >/dev/null
run-clang-tidy-19 -quiet -p build/lint -config-file .clang-tidy -j "$(nproc)" \
  -header-filter "^$PWD/(include|src|tests)/" 'lint_[a-z]+\.dir' /episweep.dir/ /tests/bench/CMakeFiles/
echo "The linters found nothing."
