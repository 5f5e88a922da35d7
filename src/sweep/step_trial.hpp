// Tries a study's fixed step against error control.
#pragma once

#include "sweep/runner.hpp"

namespace episweep::sweep {

/// A few runs with error control, to hold the same runs with `solver.dt` against.
class StepTrial {
 public:
  /// `inputs` has a row for each run. Nothing is run unless the study has a fixed step.
  StepTrial(const study::Study& study, const jit::Target& target, solve::Table inputs,
            const std::atomic<bool>* stop = nullptr);

  /// Whether any run with error control has succeeded. If not, there can be no warning.
  bool has_reference() const;
  /// A warning, if the runner of the same study does clearly worse.
  std::optional<std::string> verdict(const Runner& fixed) const;

 private:
  const study::Study& study_;
  const solve::Table inputs_;
  const std::atomic<bool>* stop_;
  std::vector<solve::Results> controlled_;
};

/// A few rows of the design, spread evenly over `samples`.
solve::Table trial_inputs(const study::Study& study, Range samples);

}  // namespace episweep::sweep
