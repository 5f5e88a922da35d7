#include "model/generic_point.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace episweep::model {

expr::Values generic_point(const Model& model, double start) {
  // Small enough to keep signs and the sides of thresholds, and far above rounding.
  constexpr double perturbation = 1e-3;
  // Few enough infected that the model is close to its linearisation.
  constexpr double prevalence = 1e-6;
  std::mt19937_64 random(1);
  const auto small_offset = [&] {
    return perturbation * (1 + 0x1p-64 * static_cast<double>(random()));
  };

  expr::Values point{{expr::time(), start + small_offset()}};
  // Values shrink, so that a share of 1 leaves something for 1 - p. They lose their signs, so that
  // a negative rate of infection still gives an entry of F, which is then refused.
  for (const Parameter& p : model.parameters) {
    point[p.symbol] =
        p.value == 0 ? perturbation * small_offset() : std::abs(p.value) * (1 - small_offset());
  }
  std::vector<double> initial = evaluate(initial_values(model), point);
  for (double& value : initial) value = std::isfinite(value) ? std::abs(value) : 0;
  const double largest = std::ranges::max(initial);
  const double scale = largest > 0 ? largest : 1;
  for (std::size_t i = 0; i < initial.size(); ++i) {
    point[model.states[i].symbol] = initial[i] + scale * small_offset();
  }
  for (const int state : infected_states(model)) {
    point[model.states[state].symbol] = scale * prevalence * small_offset() / perturbation;
  }
  return point;
}

Vector limit_at_zero(const Vector& roots, const Vector& states, const Model& model,
                     const expr::Values& point) {
  using expr::Op;
  const expr::Set vanishing(states.begin(), states.end());
  const expr::Set affected = dependents(roots, states);
  const Vector all_states = state_symbols(model);
  return transform(roots, [&](Expr old, Expr limit) -> Expr {
    if (vanishing.contains(old)) return 0;
    const bool compares =
        old.op() == Op::less || old.op() == Op::less_equal || old.op() == Op::equal;
    if (!compares || !affected.contains(old)) return limit;

    // If both sides are equal at zero, the sign of their difference just above zero decides. A
    // difference that has other states in it, such as the size of a group, is left unchanged, since
    // an empty group has no infected either.
    const Expr gap = old.operand(1) - old.operand(0);
    const Expr gap_at_zero = substitute(gap, expr::pair_up(states, Vector(states.size(), 0)));
    if (depends_on(gap_at_zero, all_states)) return limit;
    const double opening = evaluate(gap, point) - evaluate(gap_at_zero, point);
    if (!(std::abs(opening) > 0)) return limit;
    if (old.op() == Op::equal) return 0;
    return opening > 0 ? 0 <= gap_at_zero : 0 < gap_at_zero;
  });
}

}  // namespace episweep::model
