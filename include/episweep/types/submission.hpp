// A study on a Slurm cluster.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace episweep {

struct SubmitOptions {
  std::int64_t shards = 1;       ///< Each is one task of the array, if Slurm allows so many.
  std::filesystem::path output;  ///< The merged file. Empty for the study's name with `.h5`.
  /// The `episweep` program that the jobs start. A plain name is looked up in their PATH.
  std::filesystem::path program = "episweep";
  std::vector<std::string> sbatch_options;  ///< For both jobs.
  std::string cpu;                          ///< LLVM's name for the CPU; empty for each node's own.
  bool force = false;                       ///< Replace the results of a different study.
  bool strict = false;                      ///< Let the merge fail if any run has failed.
  bool dry_run = false;                     ///< Only make the scripts and commands.
  /// The most tasks in the array; 0 for what Slurm allows. Each then runs several shards in turn.
  std::int64_t tasks = 0;
  std::int64_t throttle = 0;  ///< The most tasks that run at once; 0 for any number.
};

struct SlurmJob {
  std::string command;  ///< The call of `sbatch`, as a line for a shell.
  std::string script;
  std::string id;  ///< Empty in a dry run.
};

struct Submission {
  enum class State {
    complete,  ///< The output is there already.
    queued,    ///< Earlier jobs will do all that is missing.
    planned,   ///< In a dry run.
    submitted,
  };

  State state = State::complete;
  std::filesystem::path output;
  std::filesystem::path folder;      ///< For a copy of the study, the scripts, shards and logs.
  std::vector<std::int64_t> shards;  ///< Those that `array` runs.
  std::optional<SlurmJob> array, merge;
  std::int64_t tasks = 0;  ///< Task T runs the shards T, T + tasks and so on.
  std::vector<std::string> warnings;
};

}  // namespace episweep
