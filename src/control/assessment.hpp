// How scenarios do by a study's objective, found by ordinary runs and apart from any search.
#pragma once

#include "jit/target.hpp"
#include "stats/estimate.hpp"
#include "study/study.hpp"

namespace episweep::control {

/// Means over the samples, each NaN if any sample has no value. A probability counts such a sample
/// against its constraint instead. The intervals hold for independent samples only.
struct Assessment {
  std::string scenario;
  stats::Estimate objective;
  std::vector<stats::Estimate> values;  ///< For each constraint,
  std::vector<double> limits;           ///< as is this.
  std::vector<double> outputs;

  std::int64_t samples = 0;
  std::int64_t missing = 0;  ///< The samples in which the objective or a constraint has no value.
  std::string cause;         ///< Why the first of them has none.
};

/// One for each scenario.
std::vector<Assessment> assess(study::Study study, const jit::Target& target, int threads);

/// Independent draws from the same distributions, if the design has any.
std::optional<sample::Design> fresh_design(const sample::Design& design);

}  // namespace episweep::control
