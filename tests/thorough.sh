#!/usr/bin/env bash
# The checks that need builds of their own, each in a folder of build/. With no arguments, all run.
#
#   tests/thorough.sh [sanitize] [standalone] [fetch] [fuzz [SECONDS]]
#
# sanitize    The GoogleTest tests under AddressSanitizer and UndefinedBehaviorSanitizer.
# standalone  Checks that each source file and each header compiles alone.
# fetch       Builds a program that fetches the library from git, and pip installs from git.
# fuzz        Each fuzzer of tests/fuzz for SECONDS, 600 unless given. The inputs that it learns
#             from stay in build/fuzz/corpus for the next run.
#
# JOBS sets how many programs run at once.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# An instrumented compiler run takes up to two gigabytes.
room=$(awk '/MemAvailable/ { print int($2 / 2097152) + 1 }' /proc/meminfo)
cores=$(nproc)
parallel=${JOBS:-$((cores < room ? cores : room))}
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}

configure() {
  cmake -S . -B "build/$1" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++-19 \
    -DEPISWEEP_WERROR="${CI:+ON}" "${@:2}" >/dev/null
}

build() { cmake --build "build/$1" --parallel "$parallel" --target "${@:2}"; }

sanitize() {
  configure sanitize -DEPISWEEP_TESTS=ON -DEPISWEEP_SANITIZE=ON
  build sanitize unit_tests
  ctest --test-dir build/sanitize --output-on-failure --no-tests=error --parallel "$parallel" \
    --exclude-regex '\.py$'
}

standalone() {
  configure standalone -DEPISWEEP_TESTS=ON
  build standalone standalone -- -k 0
}

fetch() {
  EPISWEEP_THOROUGH=1 tests/run.sh -R test_installation
  tests/wheel/run.sh git
}

run_fuzzer() {
  local name=$1 seconds=$2 log=build/fuzz/$1.log
  if build/fuzz/tests/fuzz/"fuzz_$name" "build/fuzz/corpus/$name" -max_total_time="$seconds" \
    -dict=tests/fuzz/syntax.dict -max_len=4096 -timeout=20 -artifact_prefix="build/fuzz/$name-" \
    &>"$log"; then
    echo "$name: $(tail -n 1 "$log")"
  else
    tail -n 60 "$log"
    echo "$name: failed. To see it again, give that file to build/fuzz/tests/fuzz/fuzz_$name."
    return 1
  fi
}

fuzz() {
  configure fuzz -DEPISWEEP_FUZZ=ON
  build fuzz fuzzers
  python3 tests/fuzz/write_seeds.py build/fuzz/corpus
  export -f run_fuzzer
  basename -s _fuzzer.cpp tests/fuzz/*_fuzzer.cpp |
    xargs -P "$parallel" -I NAME bash -c 'run_fuzzer "$@"' - NAME "$1"
}

(($#)) || set -- sanitize standalone fetch fuzz
steps=()
seconds=600
while (($#)); do
  if [[ ! $1 =~ ^(sanitize|standalone|fetch|fuzz)$ ]]; then
    echo "usage: tests/thorough.sh [sanitize] [standalone] [fetch] [fuzz [SECONDS]]" >&2
    exit 2
  fi
  steps+=("$1")
  if [[ $1 == fuzz && ${2:-} =~ ^[1-9][0-9]*$ ]]; then
    seconds=$2
    shift
  fi
  shift
done

jobs/setup.sh build thorough
for step in "${steps[@]}"; do
  case $step in
    sanitize) sanitize ;;
    standalone) standalone ;;
    fetch) fetch ;;
    fuzz) fuzz "$seconds" ;;
  esac
done
echo "These checks found nothing: ${steps[*]}."
