#!/usr/bin/env bash
# Builds everything and runs all tests, installing what is missing. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs/setup.sh build wheel test
jobs/build.sh -DEPISWEEP_TESTS=ON -DEPISWEEP_WERROR="${CI:+ON}"
ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"

# CTest shows nothing of a test that passes, and so not what pytest has skipped within it.
grep '^SKIPPED' build/Testing/Temporary/LastTest.log || true
