#!/usr/bin/env bash
# A study as shards on a workstation, one after another, and their merge. Each shard uses all
# cores. It can be stopped at any time, and goes on when it is run again.
#
#   jobs/local_shards.sh STUDY SHARDS RESULT.h5 [RUN OPTION...]
#
# Set EPISWEEP to the program if it is not on the PATH.
set -euo pipefail
usage="usage: $0 STUDY SHARDS RESULT.h5 [RUN OPTION...]"
study=${1:?$usage} shards=${2:?$usage} result=${3:?$usage}
episweep=${EPISWEEP:-episweep}
shift 3

for ((i = 0; i < shards; i++)); do
  file=${result%.h5}.shard-$i-of-$shards.h5
  "$episweep" run "$study" --shard "$i/$shards" -o "$file" --resume "$@" >/dev/null
done
"$episweep" merge "${result%.h5}.shard-*-of-$shards.h5" -o "$result" --resume
