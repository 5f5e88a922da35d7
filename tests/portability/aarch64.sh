#!/usr/bin/env bash
# Cross-builds episweep for AArch64 on Debian, runs the tests of the JIT and the solver under
# qemu-user, and compares the bits of some studies with those of build/episweep.
#
#   tests/portability/aarch64.sh [CMAKE OPTION...]
#
# Debian's arm64 libraries are unpacked into build/aarch64/sysroot, and none is installed. JOBS
# sets how many programs run at once, and TESTS is a regular expression for the tests to run.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
work=$PWD/build/aarch64 jobs=${JOBS:-$(nproc)}
sysroot=$work/sysroot

# An apt of our own, for which the machine is an arm64 one with nothing installed.
arm64() {
  "$1" -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" \
    -o Dir::State="$work/apt" -o Dir::State::status=/dev/null -o Dir::Cache="$work/apt" \
    -o Debug::NoLocking=true "${@:2}"
}

unpack_libraries() {
  local libraries solvers package link
  read -r -d '' -a libraries < <(jobs/setup.sh --list build | grep -e '-dev$') || true
  libraries+=(libgtest-dev libgmock-dev librapidcheck-dev)
  if [[ -f $work/unpacked && $(<"$work/unpacked") == "${libraries[*]}" ]]; then return; fi

  rm -rf "$sysroot" "$work/apt"
  mkdir -p "$sysroot" "$work"/apt/{lists,archives}/partial
  arm64 apt-get update
  arm64 apt-get install --yes --download-only --no-install-recommends "${libraries[@]}"
  # The tests need CVODE, but not the gigabytes that the rest of SUNDIALS depends on.
  mapfile -t solvers < <(arm64 apt-cache depends libsundials-dev | grep -o 'libsundials-.*')
  (cd "$work/apt/archives" && arm64 apt-get download "${solvers[@]}")
  for package in "$work"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$sysroot"; done
  find "$sysroot" -type l -lname '/*' | while read -r link; do
    ln -sfn "$sysroot$(readlink "$link")" "$link"
  done
  rm -rf "$work/apt"
  echo "${libraries[*]}" >"$work/unpacked"
}

[[ -x build/episweep ]] || jobs/build.sh
jobs/setup.sh aarch64 test
unpack_libraries
cmake -S . -B "$work/build" -G Ninja --log-level=WARNING -DEPISWEEP_TESTS=ON \
  --toolchain "$PWD/tests/portability/aarch64.cmake" -DCMAKE_SYSROOT="$sysroot" "$@"
cmake --build "$work/build" --parallel "$jobs" --target episweep jit_tests solve_tests

export QEMU_LD_PREFIX=$sysroot
ctest --test-dir "$work/build" --parallel "$jobs" --output-on-failure -R "${TESTS:-^(jit|solve)\.}"
build/venv/bin/python tests/portability/compare_bits.py qemu-aarch64 "$work/build/episweep"
