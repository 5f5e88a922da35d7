#include "solve/ode/error_checker.hpp"

#include "expr/derivative.hpp"

namespace episweep::solve {

ErrorChecker::ErrorChecker(const Problem& problem, const System& system,
                           const model::SolverSettings& settings, const Lane& lane,
                           const Troughs& troughs)
    : problem_(problem), system_(system), settings_(settings), lane_(lane), troughs_(troughs) {}

/// A sensitivity is held to the tolerance of its state as well, since what counts is the one
/// relative to the other.
Vector ErrorChecker::weights(const Vector& y, const Vector& next) const {
  Vector sizes;
  Vector weights;
  for (std::size_t i = 0; i < y.size(); ++i) {
    sizes.push_back(greater(abs(y[i]), abs(next[i])));
    const Expr size = greater(sizes[i], sizes[i % system_.plain_size]);
    weights.push_back(
        rough_pow(troughs_.absolute_tolerance(i) + settings_.rtol * tightening() * size, -1));
  }
  return weights;
}

/// A sum, not a mean, so that one state's error cannot hide among many.
Expr ErrorChecker::squared_norm(const Vector& error, const Vector& weights) const {
  return inner_product(error, error, weights);
}

Expr ErrorChecker::inner_product(const Vector& a, const Vector& b, const Vector& weights) const {
  const auto weighted = [&](const Vector& x, std::size_t i) {
    const Expr part = x[i] * weights[i];
    // An output that is undefined somewhere becomes NaN by itself, and does not fail the run.
    return system_.is_quadrature(i) ? select(abs(part) < HUGE_VAL, part, 0) : part;
  };
  Vector products;
  for (std::size_t i = 0; i < a.size(); ++i) products.push_back(weighted(a, i) * weighted(b, i));
  return grand_total(products, system_.rhs.y);
}

/// Whether a guard might have crossed zero and come back: the tangents at both ends of the step
/// reach zero within it.
Expr ErrorChecker::may_have_grazed(const Step& step, Expr h) const {
  // As a share of the run. A guard that only touches zero would shorten the step without end.
  constexpr double shortest_suspect_step = 1e-6;
  const Expr t = expr::time();
  expr::Substitution at_end =
      expr::pair_up(join(system_.rhs.y, lane_.slope), join(step.y, step.slope));
  at_end[t] = t + h;
  Expr suspect;
  for (const Switch& s : system_.switches.all()) {
    if (s.timed || !s.is_comparison()) continue;
    const Expr rate = tangent(s.guard, system_.along(lane_.slope));
    const Expr last = substitute(s.guard, at_end);
    suspect = suspect || any(s.guard * last > 0 && s.guard * (s.guard + h * rate) < 0 &&
                             last * (last - h * substitute(rate, at_end)) < 0);
  }
  return suspect && h > shortest_suspect_step * (problem_.end - problem_.start);
}

ErrorEstimate ErrorChecker::check(const Step& step, Expr h) const {
  // A lane that has ended need not be held back: its results are recorded already.
  if (settings_.dt) return {};
  ErrorEstimate error{.weights = weights(system_.rhs.y, step.y)};
  for (const Vector& local : step.errors) error.squared_norm += squared_norm(local, error.weights);
  error.is_undefined = !(error.squared_norm < HUGE_VAL);
  error.is_usable = !error.is_undefined && step.is_valid && !may_have_grazed(step, h);
  error.accepted = lane_.running && error.is_usable && error.squared_norm <= 1;
  return error;
}

}  // namespace episweep::solve
