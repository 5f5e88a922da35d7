// The scripts that run a study on Slurm, and the calls that submit them.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace episweep::cluster {

/// All paths are absolute, except for a program that is looked up in the PATH.
struct SlurmPlan {
  std::filesystem::path program;
  std::filesystem::path output;
  std::filesystem::path folder;  ///< For the frozen study, the scripts, the shards and the logs.
  std::int64_t shards = 1;
  std::vector<std::string> run_options;
  std::vector<std::string> merge_options;
  std::vector<std::string> sbatch_options;  ///< The user's, for both jobs.

  std::filesystem::path study_file() const { return folder / "study.toml"; }
  std::filesystem::path task_file() const { return folder / "shard.sbatch"; }
  std::filesystem::path merge_file() const { return folder / "merge.sbatch"; }
  std::filesystem::path shard_file(const std::string& index) const;
};

std::string task_script(const SlurmPlan& plan);
std::string merge_script(const SlurmPlan& plan);

/// The `sbatch` command for an array of these shards.
std::vector<std::string> array_call(const SlurmPlan& plan, const std::vector<std::int64_t>& shards);
/// `dependency` is in Slurm's spelling, or empty.
std::vector<std::string> merge_call(const SlurmPlan& plan, const std::string& dependency);

/// Returns the job's id. Throws `Error` if `sbatch` refuses.
std::string call_sbatch(const std::vector<std::string>& call);

/// The jobs, among those asked about, that are waiting or running.
struct Queue {
  std::set<std::string> arrays;
  std::set<std::int64_t> shards;  ///< The tasks of those arrays.
  std::set<std::string> merges;
};

Queue look_up_queue(const std::vector<std::string>& jobs);

}  // namespace episweep::cluster
