// The rows of a design, each a pure function of the seed and its index.
#pragma once

#include <Eigen/Core>
#include <memory>

#include "sample/design.hpp"

namespace episweep::sample {

class Sampler {
 public:
  /// The design must be valid. Copies of a sampler share its tables.
  explicit Sampler(const Design& design);

  /// Rows [first, first + count), with a column for each input. Threads may call at once.
  Eigen::MatrixXd rows(std::int64_t first, std::int64_t count) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

}  // namespace episweep::sample
