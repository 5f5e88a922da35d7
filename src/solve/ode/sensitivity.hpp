// Exact derivatives of a run's probes, by forward sensitivities.
#pragma once

#include "solve/ode/integrator.hpp"

namespace episweep::solve {

class ForwardSensitivity {
 public:
  /// The problem's first `parameters` arguments are the parameters; the others may follow them.
  ForwardSensitivity(const Problem& problem, int parameters, const model::SolverSettings& settings,
                     const Effort& effort);

  /// For each probe, a table with a column for each parameter, of which those in `wanted` are
  /// filled in. `chained` has such a table for each further argument, empty if that stays fixed.
  std::vector<Table> operator()(const Table& arguments, const std::vector<int>& wanted,
                                const std::vector<Table>& chained,
                                const std::atomic<bool>* stop) const;

 private:
  int parameters_;
  std::size_t probes_, states_;  ///< Their numbers of elements.
  std::vector<int> used_;        ///< The arguments that the problem depends on.
  Integrator integrator_;
};

}  // namespace episweep::solve
