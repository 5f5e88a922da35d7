#pragma once

#include "episweep/study.hpp"
#include "episweep/types/submission.hpp"

namespace episweep {

/// Runs a study on Slurm, as an array of shards and a job that merges them. Called again, it
/// submits only what is missing. Throws `Error` if there is no `sbatch`, or if that refuses a job.
Submission submit(const Study& study, const SubmitOptions& options);

}  // namespace episweep
