#include "solve/ode/scalar_problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "expr/write_out.hpp"
#include "model/written_out.hpp"
#include "solve/ode/system.hpp"

namespace episweep::solve {

Problem written_out(const Problem& problem) {
  if (!expr::has_arrays(join(problem.states, problem.arguments))) return problem;
  const Vector variables = join(problem.states, problem.held);
  const expr::Set states(variables.begin(), variables.end());
  const auto name = [&](const Expr& symbol, int i) {
    if (symbol.size() == 1 || !states.contains(symbol)) return element(symbol, i);
    return expr::symbol(fmt::format("{}#{}", symbol.name(), i));
  };
  const std::vector<int> sizes = expr::sizes_of(problem.states);
  Problem scalar = problem;
  for (Vector* part : {&scalar.states, &scalar.initial, &scalar.rates})
    *part = expr::written_out(*part, sizes, name);
  for (Vector* part : {&scalar.held, &scalar.held_initial})
    *part = expr::written_out(*part, expr::sizes_of(problem.held), name);
  scalar.events = written_out(problem.events, name);
  for (model::Lineage& lineage : scalar.lineages)
    lineage.states = model::element_places(problem.states, lineage.states);
  scalar.probes.clear();
  for (const model::Probe& probe : problem.probes) {
    const int size = probe.symbol.size();
    const Vector parts = expr::written_out({probe.x, probe.argument}, {size, size}, name);
    for (int i = 0; i < size; ++i)
      scalar.probes.push_back({probe.kind, {}, parts[i], parts[size + i]});
  }
  for (SavedValue& saved : scalar.saved) {
    if (saved.formulas.size() == 1)
      saved.formulas = expr::written_out(saved.formulas, {saved.size}, name);
  }
  return scalar;
}

Problem in_best_form(Problem problem, const model::SolverSettings& settings) {
  // Up to here one block of straight code is faster than loops of a few turns each.
  constexpr double longest_written_out = 200;
  if (written_out_length(problem.rates) <= longest_written_out &&
      expr::width_of(join(problem.states, problem.held)) <= longest_written_out)
    return written_out(problem);
  if (problem.seeds.empty() || !expr::has_arrays(problem.states) ||
      !expr::has_arrays(System(problem, settings).switches.modes()))
    return problem;
  model::require_writable(expr::width_of(problem.states),
                          "a local index through a condition that differs between strata");
  return written_out(problem);
}

}  // namespace episweep::solve
