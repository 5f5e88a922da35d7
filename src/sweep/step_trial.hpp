// Tries a fixed step against error control, before any long run depends on it.
#pragma once

#include "sweep/runner.hpp"

namespace episweep::sweep {

/// A few runs with error control, to compare with the same runs with `solver.dt`.
class StepTrial {
 public:
  /// `inputs` has a row for each run. Nothing is run unless the request has a fixed step.
  StepTrial(const study::Study& study, study::Request request, const jit::Target& target,
            solve::Table inputs, const std::atomic<bool>* stop = nullptr);

  /// Whether any run with error control has succeeded. If not, there can be no warning.
  bool has_reference() const;
  /// A warning, if a runner for the same request does clearly worse.
  std::optional<std::string> warning_for(const Runner& fixed) const;

 private:
  const solve::Table inputs_;
  const std::atomic<bool>* stop_;
  std::vector<solve::RunResults> controlled_;
};

/// A few rows of the design, spread evenly over `samples`.
solve::Table trial_inputs(const study::Study& study, const sample::Sampler& sampler, Range samples);

}  // namespace episweep::sweep
