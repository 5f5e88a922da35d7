#pragma once

#include "model/lineages.hpp"
#include "model/settings.hpp"

namespace episweep::solve {

/// The factor on both tolerances. It is a variable, so that one kernel serves a sweep and its
/// check.
inline expr::Expr tightening() { return expr::symbol("#tightening"); }

/// An initial value problem, and what to record of its solution.
struct Problem {
  expr::Vector arguments;  ///< The symbols that have a value for each run.
  expr::Vector states;
  expr::Vector initial;  ///< Of the arguments, as is `end`.
  expr::Vector rates;
  double start = 0;
  expr::Expr end;
  bool counts = false;  ///< Whether a negative state is a failure.
  std::vector<model::Lineage> lineages;
  bool has_layers = false;  ///< Whether it is one of `with_boundary_layers`.

  std::vector<model::Probe> probes;  ///< Of the kinds that need a run.
  expr::Vector saved;
  std::vector<double> saved_times;

  /// If not empty, the probes are also differentiated, as each argument listed here changes at the
  /// rate of another. So a lane holds one run and one direction, and the kernel's size does not
  /// grow with the number of parameters.
  expr::Substitution direction;
};

}  // namespace episweep::solve
