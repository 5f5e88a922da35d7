// The search for the best strategy.
#pragma once

#include <atomic>

#include "episweep/types/optimization.hpp"
#include "jit/target.hpp"
#include "study/study.hpp"

namespace episweep::control {

/// The largest optimality gap that counts as converged.
inline constexpr double gap_tolerance = 1e-4;

struct SearchSettings {
  int starts = 8;
  int threads = 1;  ///< The result does not depend on it.
  jit::Target target;
  const std::atomic<bool>* stop = nullptr;
};

struct SearchResult {
  Termination termination = Termination::undefined;
  std::vector<double> strategy;  ///< The pieces of one control after another.
  double gap = NAN;              ///< As `optimality_gap` gives it.
  int starts = 0;
  int agreeing = 0;  ///< The number of starts that reached the best objective.

  // For each constraint:
  std::vector<bool> met;
  std::vector<bool> active;

  std::vector<int> idle;  ///< The controls that nothing was seen to depend on.
};

/// `inputs` has a row for each sample.
SearchResult search_strategy(const study::Study& study, const study::Scenario& scenario,
                             const Eigen::MatrixXd& inputs, const SearchSettings& settings);

}  // namespace episweep::control
