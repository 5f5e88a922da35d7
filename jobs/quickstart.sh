#!/usr/bin/env bash
# Installs what is missing, builds episweep, and runs an uncertainty study of the NERAPH model
# into results/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs/setup.sh build
jobs/build.sh
mkdir -p results
build/episweep run configs/studies/neraph_lhs.toml -o results/neraph_lhs.h5 --force
