#include "solve/system.hpp"

#include <algorithm>

#include "expr/derivative.hpp"
#include "expr/regroup.hpp"

namespace episweep::solve {
namespace {

/// A curved function of the states may turn faster than they do. Integrating it puts it under
/// error control, so that the steps follow it.
bool needs_following(Expr x, const Vector& variables) {
  return depends_on(gradient(x, variables), variables);
}

}  // namespace

System::System(const Problem& problem)
    : rhs{problem.states, {}, problem.states.size()},
      initial(problem.initial),
      switches(problem.states),
      seeds(problem.direction) {
  using Kind = model::Probe::Kind;
  const Vector variables = join(problem.states, {expr::time()});
  rhs.f = switches.freeze(problem.rates);
  for (const model::Probe& probe : problem.probes) {
    if (probe.kind == Kind::final || probe.kind == Kind::at) {
      watched.push_back({probe.x});
      continue;
    }
    const Expr x = switches.freeze({probe.x}).front();
    Expr integral;
    if (probe.kind == Kind::integral || needs_following(x, variables)) {
      const std::size_t i =
          std::find(rhs.f.begin() + std::ssize(problem.states), rhs.f.end(), x) - rhs.f.begin();
      if (i == rhs.f.size()) {
        rhs.y.push_back(expr::symbol("quadrature#" + std::to_string(i)));
        rhs.f.push_back(x);
        initial.emplace_back(0);
      }
      integral = rhs.y[i];
    }
    watched.push_back({x, integral});
  }
  rhs.f = regroup(switches.defined_beyond(rhs.f), variables);
  plain_size = rhs.y.size();
  if (problem.direction.empty()) return;

  const Vector changes = expr::symbols("change", plain_size);
  seeds.merge(expr::pair_up(rhs.y, changes));
  rhs.y = join(rhs.y, changes);
  rhs.f = join(rhs.f, regroup(tangent(rhs.f, seeds), join(variables, changes)));
  initial = join(initial, tangent(initial, seeds));
}

Expr System::change(Expr e) const { return seeds.empty() ? Expr(0) : tangent(e, seeds); }

expr::Substitution System::along(const Vector& slopes) const {
  expr::Substitution rates = expr::pair_up(rhs.y, slopes);
  rates[expr::time()] = 1;
  return rates;
}

}  // namespace episweep::solve
