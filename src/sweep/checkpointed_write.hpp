// What a run and a merge have in common: fill the unfinished rows, analyse, publish.
#pragma once

#include "sweep/accuracy_check.hpp"
#include "sweep/checkpoint.hpp"
#include "sweep/destination.hpp"

namespace episweep::sweep {

/// Keeps the checkpoints and the count while a file's rows are being filled.
class CheckpointedWrite {
 public:
  CheckpointedWrite(store::File& file, Progress::Stage stage, const Options& options);

  /// The rows, counted within the file, that were unfinished at the start.
  const std::vector<Range>& gaps() const { return gaps_; }

  /// As `Checkpoint::add`. Threads may call at once. Throws `Stopped` if a stop was requested.
  void done(Range rows, std::vector<std::uint8_t> statuses);

  void finish() { checkpoint_.finish(); }

 private:
  const Options& options_;
  const std::vector<Range> gaps_;
  Checkpoint checkpoint_;
  std::mutex mutex_;
  Progress progress_;
};

Workers workers_for(const Options& options);

/// Calls `fill` to write the destination's unfinished rows, then analyses and publishes the file. A
/// stop also returns a report. Whatever happens, the finished rows are kept.
Report fill_and_analyse(const study::Study& study, const References& references,
                        Destination& destination, Progress::Stage stage, const Options& options,
                        const std::function<void(CheckpointedWrite&)>& fill);

/// Says early if the analysis that follows the runs cannot be done.
void warn_of_analysis(const study::Study& study, const store::File& file, const Options& options);

}  // namespace episweep::sweep
