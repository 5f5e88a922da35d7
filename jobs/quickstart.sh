#!/usr/bin/env bash
# Installs what is missing, builds episweep, runs an uncertainty study of the NERAPH model, and
# writes its result and its report into results/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs/setup.sh build
jobs/build.sh
mkdir -p results
build/episweep run configs/studies/neraph_lhs.toml -o results/neraph_lhs.h5 --force

report=(build/venv/bin/episweep-report results/neraph_lhs.h5 -o results/report.html)
if jobs/setup.sh python && "${report[@]}"; then
  echo "Open results/report.html in a browser." >&2
else
  cat >&2 <<END

The sweep succeeded, and its results are in results/neraph_lhs.h5. There is no report, since that
needs Python 3.11 or later and some packages. Where they can be installed, run in this folder:
  python3 -m venv build/venv
  build/venv/bin/pip install ./analysis
  ${report[*]}
END
fi
