// The values of the inputs over which a strategy is chosen, and those on which it is then tested.
#pragma once

#include <functional>

#include "jit/target.hpp"
#include "solve/table.hpp"
#include "study/study.hpp"

namespace episweep::control {

struct Samples {
  solve::Table own;  ///< The design's rows.
  /// Other draws from the same distributions, if the design has any.
  std::function<solve::Table()> fresh;
  std::vector<std::string> warnings;
};

/// Throws `InputError` if they are too many to hold. The study must outlive the result.
Samples samples_of(const study::Study& study, const jit::Target& target, int threads);

}  // namespace episweep::control
