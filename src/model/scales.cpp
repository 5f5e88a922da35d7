#include "model/scales.hpp"

#include <algorithm>
#include <cmath>

namespace episweep::model {
namespace {

/// Each pass reaches at least one link further along a chain of states that start empty.
constexpr int most_scale_passes = 8;
/// A state this far below the largest one is zero in all but name.
constexpr double least_relative_scale = 1e-18;

/// So is one that starts empty, and seems to stay this far below a typical state. Following each
/// such trace on its way up from zero would take thousands of steps.
constexpr double least_filled_scale = 1e-9;

/// The lower median of the sizes above zero, or zero.
double typical_size(std::vector<double> sizes) {
  std::erase(sizes, 0);
  std::ranges::sort(sizes);
  return sizes.empty() ? 0 : sizes[(sizes.size() - 1) / 2];
}

/// The smallest of the sizes above zero, or `otherwise`.
double smallest_size(const std::vector<double>& values, double otherwise) {
  double smallest = HUGE_VAL;
  for (const double value : values) {
    if (value != 0) smallest = std::min(smallest, std::abs(value));
  }
  return smallest < HUGE_VAL ? smallest : otherwise;
}

/// How far an empty `state` fills while the others stay as they are: until its own losses balance
/// its gains, or the time is up. Its sources may run out sooner, so it is held to the least of
/// them.
double filled_size(Expr state, Expr rate, const expr::Set& states, expr::Values& point,
                   double duration) {
  const double gain = evaluate(rate, point);
  if (gain == 0 || !std::isfinite(gain)) return 0;
  std::vector<double> limits{gain * duration};
  for (const Expr& source : expr::symbols_of({rate})) {
    if (states.contains(source)) limits.push_back(point[source]);
  }
  const double size = smallest_size(limits, 0);
  point[state] = std::copysign(size, gain);
  const double loss = std::abs(gain - evaluate(rate, point));
  return loss > std::abs(gain) ? size * std::abs(gain) / loss : size;
}

void estimate_empty_states(const Model& model, TimeSpan span, std::vector<double>& sizes) {
  const Vector symbols = state_symbols(model), rates = right_hand_side(model);
  const expr::Set states(symbols.begin(), symbols.end());
  expr::Values point = stated_values(model);
  for (std::size_t i = 0; i < sizes.size(); ++i) point[symbols[i]] = sizes[i];
  const double duration = span.end - span.start;
  for (int pass = 0; pass < most_scale_passes; ++pass) {
    // Later passes see the inputs that begin later.
    point[expr::time()] = span.start + duration * pass / most_scale_passes;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (sizes[i] != 0) continue;
      sizes[i] = filled_size(symbols[i], rates[i], states, point, duration);
      point[symbols[i]] = sizes[i];
    }
  }
}

}  // namespace

std::vector<double> state_scales(const Model& model, TimeSpan span) {
  const StatedPoint stated(model);
  std::vector<double> sizes;
  for (const State& state : model.states)
    sizes.push_back(smallest_size(stated(state.initial, state.symbol.size()), 0));
  const double smallest_at_start = smallest_size(sizes, 0);
  const std::vector<double> at_start = sizes;
  if (!has_strata(model)) estimate_empty_states(model, span, sizes);

  const double unknown = smallest_at_start > 0 ? smallest_at_start : smallest_size(sizes, 1);
  const double least_filled = least_filled_scale * typical_size(at_start);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (at_start[i] == 0) sizes[i] = std::max(sizes[i] > 0 ? sizes[i] : unknown, least_filled);
    sizes[i] = std::min(sizes[i], 1.0);
  }
  const double least = least_relative_scale * std::ranges::max(sizes);
  for (double& size : sizes) size = std::max(size, least);
  return sizes;
}

expr::Values atol_factors(const Model& model) {
  expr::Values factors;
  for (const State& state : model.states) {
    if (state.atol_factor != 1) factors[state.symbol] = state.atol_factor;
  }
  return factors;
}

}  // namespace episweep::model
