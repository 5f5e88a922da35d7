#pragma once

#include <atomic>
#include <filesystem>
#include <functional>

#include "episweep/study.hpp"

namespace episweep {

struct Progress {
  enum class Stage { running, copying, analysing };
  Stage stage = Stage::running;
  std::int64_t done = 0;   ///< Runs, those from before a restart too.
  std::int64_t total = 0;  ///< Samples times scenarios.
};

/// What `run` and `merge` share. No option changes a number in the file.
struct Options {
  int threads = 0;      ///< 0 for all that the process is allowed.
  bool resume = false;  ///< Go on with an unfinished file, and leave a complete one alone.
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
  std::int64_t runs = 0;      ///< That the file has room for.
  std::int64_t finished = 0;  ///< Of those; failed ones too.
  std::int64_t failed = 0;
};

/// Runs a study into a result file. Throws `InputError` if the file is there and may be neither
/// resumed nor replaced, and `Error` for a failure such as a full disk.
Report run(const Study& study, const std::filesystem::path& file, const RunOptions& options = {});

/// Joins all the shards of a study, given in any order, and computes its global indices and bands.
Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& file,
             const Options& options = {});

}  // namespace episweep
