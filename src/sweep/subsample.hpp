// The few rows of a design on which a sweep checks itself.
#pragma once

#include "solve/table.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

inline constexpr std::int64_t subsample_size = 32;

/// They follow from the design alone, and are spread over all of it.
struct Subsample {
  Subsample(const study::Study& study, std::int64_t most);

  std::vector<std::int64_t> rows;  ///< Rising.
  solve::Table inputs;
};

}  // namespace episweep::sweep
