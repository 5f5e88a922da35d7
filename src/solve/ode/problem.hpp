#pragma once

#include "expr/incidence.hpp"
#include "model/lineages.hpp"
#include "model/settings.hpp"
#include "solve/table.hpp"

namespace episweep::solve {

/// The factor on both tolerances. It is a variable, so that one kernel serves a sweep and its
/// check.
inline expr::Expr tightening() { return expr::symbol("#tightening"); }

/// What is saved at each time: a number, or the elements of an array.
struct SavedValue {
  expr::Vector formulas;  ///< One for all elements, or one for each.
  int size = 1;
};

/// An initial value problem, and what to record of its solution. Its states and probes may be
/// arrays. In every table an array takes a column for each element.
struct Problem {
  expr::Vector arguments;  ///< The symbols, or elements of them, that have a value for each run.
  expr::Vector states;
  expr::Vector initial;  ///< Of the arguments, as is `end`.
  expr::Vector rates;
  double start = 0;
  expr::Expr end;
  bool counts = false;  ///< Whether a negative state is a failure.
  /// For the states whose absolute tolerance is a multiple of the solver's.
  expr::Values atol_factors;
  std::vector<model::Lineage> lineages;
  bool has_boundary_layers = false;  ///< Whether it is one of `with_boundary_layers`.

  std::vector<model::Probe> probes;  ///< Of the kinds that need a run.
  std::vector<SavedValue> saved;
  std::vector<double> saved_times;
  SavedTimeData data;

  /// If not empty, forward sensitivities are integrated too. It gives some arguments another as
  /// their seed. So a lane holds one run and one directional derivative, and the kernel's size does
  /// not grow with the number of parameters.
  expr::Substitution seeds;

  model::Events events;
  /// Variables that only events change, and their first values. See `with_held_values`.
  expr::Vector held, held_initial;
  int most_pending = 2;    ///< Firings of one event that may wait at once.
  int logged_firings = 0;  ///< How many of each event's firings a run reports.
};

/// Whether the probe looks only at the saved times.
inline bool is_at_saved_times(const model::Probe& probe) {
  return probe.kind == model::Probe::Kind::sum || has_incidence(probe.x);
}

inline double atol_factor(const Problem& problem, const expr::Expr& state) {
  const auto found = problem.atol_factors.find(state);
  return found == problem.atol_factors.end() ? 1 : found->second;
}

/// Times closer together than this count as the same.
inline expr::Expr time_resolution(const Problem& problem) {
  // About four thousand units in the last place. Near t = 0 the run's length sets the scale.
  constexpr double relative = 0x1p-40, longest_scale = 100;
  return relative * (abs(expr::time()) + lesser(problem.end - problem.start, longest_scale));
}

/// The time at which the modes of the next piece are read. Events may fire at the very end, and
/// must not see beyond it.
inline expr::Expr just_after(const Problem& problem) {
  const expr::Expr t = expr::time(), soon = t + time_resolution(problem);
  return problem.events.empty() ? soon : select(t < problem.end, soon, t);
}

}  // namespace episweep::solve
