// The few rows of a design on which a sweep checks itself.
#pragma once

#include "sample/sampler.hpp"
#include "solve/table.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

inline constexpr std::int64_t subsample_size = 32;

/// They follow from the design's size alone, and are spread over all of it.
struct Subsample {
  Subsample(const study::Study& study, std::int64_t most);

  /// `sampler` gives the design's rows.
  solve::Table inputs(const sample::Sampler& sampler) const;

  std::vector<std::int64_t> rows;  ///< Rising.
  Eigen::Index columns;
};

}  // namespace episweep::sweep
