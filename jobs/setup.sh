#!/usr/bin/env bash
# Installs whatever is missing on Debian 12, with sudo where needed.
#
#   jobs/setup.sh [GROUP...]
#   jobs/setup.sh --list GROUP    only prints the group's Debian packages
#
# Groups: build (the default), python, wheel, test, lint, thorough (for tests/thorough.sh), outside
# (the programs that some tests drive), bench and aarch64 (for tests/portability/aarch64.sh).
# Python packages go into build/venv.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/build/venv

declare -A debian=(
  [build]="g++ cmake ninja-build llvm-19-dev libsleef-dev libhdf5-dev libeigen3-dev libfmt-dev
    libtomlplusplus-dev libboost-dev libboost-program-options-dev librandom123-dev
    libnlopt-cxx-dev libnlopt-dev libutf8proc-dev nlohmann-json3-dev libsbml5-dev libzstd-dev"
  [python]="python3 python3-venv"
  [wheel]="python3 python3-venv python3-dev"
  [test]="python3 python3-venv git file dpkg-dev libgtest-dev libgmock-dev librapidcheck-dev
    libsundials-dev"
  [lint]="python3 python3-venv git clang-format-19 clang-tidy-19 libomp-19-dev shellcheck"
  [thorough]="python3 clang-19 libclang-rt-19-dev libomp-19-dev llvm-19 libgtest-dev libgmock-dev
    librapidcheck-dev libsundials-dev"
  [outside]="slurmctld slurmd slurm-client munge r-base-core r-bioc-rhdf5 octave octave-netcdf
    hdf5-tools chromium"
  [aarch64]="g++-aarch64-linux-gnu qemu-user cmake ninja-build"
  [bench]="python3 python3-venv libsundials-dev gfortran time eatmydata"
)

install_debian() {
  if ! command -v dpkg-query >/dev/null; then
    echo "setup: this is not Debian; going on in the hope that these are there: $*" >&2
    return
  fi
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "setup: installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "setup: that needs root or sudo; docs/clusters.md tells how to build without" >&2
      return 1
    fi
    apt=(sudo "${apt[@]}")
  fi
  "${apt[@]}" update
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Installs jobs/requirements/GROUP.txt, unless the environment already has that very list.
install_python() {
  local list=$root/jobs/requirements/$1.txt stamp=$venv/$1.txt
  if [[ ! -f $list ]] || cmp -s "$list" "$stamp"; then return; fi
  echo "setup: installing the Python packages for '$1'" >&2
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  (cd "$root" && "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$list")
  cp "$list" "$stamp"
}

if [[ ${1-} == --list ]]; then
  xargs -n 1 <<<"${debian[${2:?name a group}]}"
  exit
fi

(($#)) || set -- build
for group; do
  if [[ ! -v debian[$group] ]]; then
    echo "setup: unknown group '$group'; choose from: ${!debian[*]}" >&2
    exit 2
  fi
  read -r -d '' -a packages <<<"${debian[$group]}" || true
  install_debian "${packages[@]}"
  install_python "$group"
done
