// What `episweep optimize` prints.
#pragma once

#include "cli/json.hpp"
#include "control/assessment.hpp"
#include "control/optimize.hpp"

namespace episweep::cli {

struct Optimisation {
  const study::Study& study;
  control::Solution solution;
  control::Assessment uncontrolled;
  control::Assessment controlled;
  std::optional<control::Assessment> fresh;  ///< The same strategy, on new samples.
  std::vector<control::Assessment> others;   ///< The study's other scenarios, as they are.

  bool converged() const { return solution.verdict == control::Verdict::converged; }
  /// Positive if the strategy does better than the study's own values.
  double gain() const;
  std::vector<double> pieces_of(int control) const;
  const std::string& name_of(int control) const;
};

std::string optimisation_text(const Optimisation& result);
Json optimisation_json(const Optimisation& result);

}  // namespace episweep::cli
