// From a block of results to the datasets of the file.
#pragma once

#include "store/file.hpp"
#include "sweep/runner.hpp"

namespace episweep::sweep {

class BlockWriter {
 public:
  BlockWriter(const study::Study& study, store::File& file);

  /// Writes everything but the statuses, which it returns scenario by scenario for a `Checkpoint`
  /// to write last. Threads may call at once.
  std::vector<std::uint8_t> write(Block block) const;

 private:
  void write_indices(const Block& block, int scenario, const store::Box& box) const;

  const study::Study& study_;
  store::File& file_;
  std::vector<model::Array> inputs_, outputs_, local_;
  std::vector<sample::Group> factors_;
  /// For each scenario, the standard deviation of each input: zero for one that it fixes.
  std::vector<std::vector<double>> deviations_;
  std::optional<sample::Sampler> prior_;  ///< For a posterior.
};

}  // namespace episweep::sweep
