// The rows of a design, each a pure function of the seed and its index.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>

#include "sample/design.hpp"

namespace episweep::sample {

class Sampler {
 public:
  using Rows = std::function<Eigen::MatrixXd(std::int64_t first, std::int64_t count)>;

  /// The design must be valid, and not a posterior. Copies of a sampler share its tables.
  explicit Sampler(const Design& design);
  /// For rows that come from elsewhere, as a posterior's do.
  explicit Sampler(Rows rows);

  /// Rows [first, first + count), with a column for each input. Threads may call at once.
  Eigen::MatrixXd rows(std::int64_t first, std::int64_t count) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

/// The design's rows, or for a posterior those of its prior.
Sampler before_data(const Design& design);

}  // namespace episweep::sample
