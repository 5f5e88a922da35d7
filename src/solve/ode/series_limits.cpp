#include "solve/ode/series_limits.hpp"

#include "expr/array.hpp"
#include "expr/interval.hpp"
#include "expr/series.hpp"

namespace episweep::solve {

expr::Expr exceeds_series_limit(const Problem& problem) {
  using Kind = model::Probe::Kind;
  // What is read at single times is NaN there, and need not stop the run.
  expr::Vector followed = problem.rates;
  for (const model::Probe& probe : problem.probes) {
    if (probe.kind != Kind::final && probe.kind != Kind::at) followed.push_back(probe.x);
  }
  const double end = problem.end.is_constant() ? problem.end.value() : HUGE_VAL;
  const expr::Region run{{expr::time(), {problem.start, end}}};
  return exceeds_limit(followed, [&](const expr::Expr& node) {
    const expr::Expr& excess = node.operand(1);
    return expr::has_arrays({excess}) || !(enclose(excess, run).high <= 0);
  });
}

}  // namespace episweep::solve
