// The scripts that run a study on Slurm, and the calls that submit them.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace episweep::cluster {

/// All paths are absolute, except for a program that is looked up in the PATH.
struct SlurmPlan {
  std::filesystem::path program;
  std::filesystem::path output;
  std::filesystem::path folder;  ///< For the frozen study, the scripts, the shards and the logs.
  std::int64_t shards = 1;
  /// The size of the array. Task T runs the shards T, T + tasks, T + 2 tasks and so on.
  std::int64_t tasks = 1;
  std::int64_t throttle = 0;  ///< The most tasks that run at once; 0 for any number.
  std::vector<std::string> run_options;
  std::vector<std::string> merge_options;
  std::vector<std::string> sbatch_options;  ///< The user's, for both jobs.

  std::filesystem::path study_file() const { return folder / "study.toml"; }
  std::filesystem::path task_file() const { return folder / "shard.sbatch"; }
  std::filesystem::path merge_file() const { return folder / "merge.sbatch"; }
  std::filesystem::path record_file() const { return folder / "jobs.txt"; }
  std::filesystem::path shard_file(const std::string& index) const;
  std::int64_t task_of(std::int64_t shard) const { return shard % tasks; }
};

std::string task_script(const SlurmPlan& plan);
std::string merge_script(const SlurmPlan& plan);

/// What a job waits for, and where.
struct Placement {
  std::string dependency;  ///< In Slurm's spelling, or empty.
  std::string cluster;     ///< That of the jobs that it belongs with; empty to leave it to sbatch.
};

/// The `sbatch` command for an array of the tasks that run these shards.
std::vector<std::string> array_call(const SlurmPlan& plan, const std::vector<std::int64_t>& shards,
                                    const Placement& placement);
std::vector<std::string> merge_call(const SlurmPlan& plan, const Placement& placement);

}  // namespace episweep::cluster
