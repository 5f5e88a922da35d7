#!/usr/bin/env bash
# Configures and builds in build/. Arguments go to CMake, as in -DEPISWEEP_BENCH=ON.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

generator=()
if [[ ! -f build/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
cmake -S . -B build --log-level=WARNING "${generator[@]}" "$@"

# A compiler takes up to a gigabyte, and a login node may have many cores for its memory.
gigabytes=$(awk '/MemAvailable/ { print int($2 / 1048576) + 1 }' /proc/meminfo)
cores=$(nproc)
cmake --build build --parallel "$((cores < gigabytes ? cores : gigabytes))"
