// What a run into a file is given, and what it returns.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace episweep {

struct Progress {
  /// A posterior's runs come after `sampling`, or after `waiting` while another shard samples.
  /// In those two stages, `done` and `total` count draws.
  enum class Stage { running, copying, analysing, sampling, waiting };
  Stage stage = Stage::running;
  std::int64_t done = 0;   ///< Finished runs, including those from before a restart.
  std::int64_t total = 0;  ///< Samples times scenarios.
  /// While `sampling`: the likelihood's exponent, which rises from 0 to 1 before the first draw,
  double exponent = 0;
  std::int64_t evaluations = 0;  ///< and the runs that the sampler has made.
};

/// What `run` and `merge` share. No option changes a number in the file.
struct Options {
  int threads = 0;      ///< 0 for all that the process is allowed.
  bool resume = false;  ///< Continue an unfinished file, and leave a complete one alone.
  bool force = false;   ///< Replace an existing file, once the new one has succeeded.
  bool strict = false;  ///< Whether one failed run is a failure of the whole.

  /// Set it, from any thread or a signal handler, to save the finished runs and return.
  const std::atomic<bool>* stop = nullptr;
  /// Called often, from one thread at a time.
  std::function<void(const Progress&)> on_progress;
  std::function<void(const std::string&)> on_warning;
};

struct RunOptions : Options {
  std::string cpu;          ///< LLVM's name for the CPU to compile for; empty for the host.
  std::int64_t shard = 0;   ///< Which share of the samples to run, from 0,
  std::int64_t shards = 1;  ///< and out of how many.
};

struct Report {
  /// Where the results are. Until they have replaced an earlier file, that is `FILE.partial`.
  std::filesystem::path path;
  bool complete = false;  ///< False if `stop` was set in time.
  /// Complete, and without too many failed runs: all of the study's, or any under `strict`.
  bool succeeded = false;
  std::int64_t runs = 0;      ///< The number of runs that the file has room for.
  std::int64_t finished = 0;  ///< Includes the failed runs.
  std::int64_t failed = 0;
};

/// An input's median, and the range that holds 95% of its values.
struct InputRange {
  std::string name;
  double low = 0, median = 0, high = 0;
};

/// What a run would do, and about what it would take.
struct RunCost {
  std::string design;  ///< As in `design.method`.
  std::vector<InputRange> inputs;
  std::int64_t samples = 0;
  std::int64_t runs = 0;
  double bytes = 0;  ///< Of the result file.
  int threads = 1;
  double seconds = 0;
  std::vector<std::string> warnings;
  /// Of the compiled step, in the first scenario. A multiplication and its addition count as one.
  double operations_per_step = 0;
};

}  // namespace episweep
