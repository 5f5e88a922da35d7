#!/usr/bin/env bash
# A study as a Slurm array, and a job that merges its shards. `episweep submit` does this and
# more; here is the least that it takes, to adapt. Run it again to finish what was cut short.
#
#   jobs/array.sh STUDY SHARDS RESULT.h5 [SBATCH OPTION...]
#
# Set EPISWEEP to the program if it is not on the PATH.
set -euo pipefail
usage="usage: $0 STUDY SHARDS RESULT.h5 [SBATCH OPTION...]"
study=${1:?$usage} shards=${2:?$usage} result=${3:?$usage}
episweep=${EPISWEEP:-episweep}
shift 3

# --shard auto reads the task's place in the array, and writes RESULT.shard-I-of-N.h5.
array=$(sbatch --parsable "$@" --array="0-$((shards - 1))" <<EOF
#!/bin/bash
exec ${episweep@Q} run ${study@Q} -o ${result@Q} --shard auto --resume
EOF
)

# With --clusters, sbatch prints ID;CLUSTER, and the merge must go to that cluster too.
if [[ $array == *';'* ]]; then set -- "$@" --clusters="${array#*;}"; fi

# In quotes, the pattern works for more shards than a command line can hold.
stem=${result%.h5}
sbatch --parsable "$@" --dependency="afterok:${array%;*}" --kill-on-invalid-dep=yes <<EOF
#!/bin/bash
exec ${episweep@Q} merge ${stem@Q}'.shard-*-of-$shards.h5' -o ${result@Q} --resume
EOF
