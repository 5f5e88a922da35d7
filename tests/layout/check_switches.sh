#!/usr/bin/env bash
# Shows that .clang-tidy refuses each switch over an enum in which a new case could go unnoticed.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
file=$(mktemp --suffix=.cpp)
trap 'rm -f "$file"' EXIT

expect() {
  local wanted=$1 cases=$2 found=accepted
  echo "enum class E { a, b }; int f(E e) { switch (e) { $cases } return 0; }" >"$file"
  clang-tidy-19 --quiet --config-file=.clang-tidy "$file" -- &>/dev/null || found=refused
  if [[ $found != "$wanted" ]]; then
    echo "clang-tidy has $found this switch: $cases" >&2
    exit 1
  fi
}

expect accepted 'case E::a: return 1; case E::b: return 2;'
expect refused 'case E::a: return 1;'
expect refused 'case E::a: return 1; default: return 3;'
expect refused 'case E::a: return 1; case E::b: return 2; default: return 3;'
