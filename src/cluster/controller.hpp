// Questions and requests to Slurm's controller, through sbatch, squeue and scontrol.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace episweep::cluster {

struct Job {
  std::string id;
  std::string cluster;  ///< Empty for the local one.

  /// `ID` or `ID;CLUSTER`, as `sbatch --parsable` prints it.
  static Job parse(const std::string& text);
  std::string text() const;
};

/// The value of `--clusters` that sbatch takes from these options or from the environment.
std::string requested_clusters(const std::vector<std::string>& sbatch_options);

/// Whether a job on `cluster` is where a value of `--clusters` allows it to be.
bool is_among(const std::string& cluster, const std::string& clusters);

/// The most tasks that an array may have on all of `clusters`. Slurm's default, if it does not say.
std::int64_t max_array_size(const std::string& clusters);

/// Throws `Error` if `sbatch` refuses.
Job call_sbatch(const std::vector<std::string>& call);

/// The jobs, among those asked about, that have not ended.
struct Queue {
  std::vector<Job> arrays, merges;
  /// The state of each task of those arrays, such as `RUNNING`.
  std::map<std::int64_t, std::string> tasks;

  /// The arrays, then the merges.
  std::vector<Job> jobs() const;
};

/// Throws `Error` unless Slurm either lists a job or says that it has ended or is forgotten.
Queue look_up_queue(const std::vector<Job>& jobs);

}  // namespace episweep::cluster
