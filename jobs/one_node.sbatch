#!/bin/bash
# A whole study on one node. If time runs out, submit it again: it goes on where it stopped.
#
#   sbatch jobs/one_node.sbatch STUDY RESULT.h5
#
# Set EPISWEEP to the program if it is not on the PATH.
#SBATCH --job-name=episweep
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60

# With exec, Slurm's warning of the time limit reaches episweep, which saves its work.
exec "${EPISWEEP:-episweep}" run "${1:?give a study}" -o "${2:?give a result file}" --resume
