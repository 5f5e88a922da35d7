#pragma once

#include "episweep/study.hpp"
#include "episweep/types/submission.hpp"

namespace episweep {

/// Runs a study on Slurm, as an array of shards and a job that merges them. Called again, it
/// submits only what is missing. Throws `Error` if there is no `sbatch`, if that refuses a job, or
/// if `squeue` cannot tell what has become of earlier jobs.
Submission submit(const Study& study, const SubmitOptions& options);

}  // namespace episweep
