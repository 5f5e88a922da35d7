#include <algorithm>

#include "bifurcation/continuation.hpp"
#include "bifurcation/roots.hpp"
#include "bifurcation/threshold.hpp"

namespace episweep::bifurcation {
namespace {

/// Searches for roots, at values across the span and then beside branch points. Each is a quarter
/// of a full one, since a branch that one misses is found by another.
constexpr int first_searches = 8;
constexpr int most_searches = 60;
constexpr double search_effort = 0.25;
/// The odd margin keeps the searches off round numbers, where bifurcations tend to be.
constexpr double search_margin = 0.00137;
constexpr double beside_branch_point = 1e-3;  ///< In the parameter's unit.
constexpr std::size_t most_curves = 200;
constexpr int values_scanned_for_r0 = 201;
constexpr double wide_ratio = 30;  ///< A span beyond it covers several magnitudes.
constexpr double r0_near_one = 1e-5;

/// The value at a share of the span, counted by ratios if `by_ratios`.
double value_at(const ParameterSpan& span, double share, bool by_ratios) {
  return by_ratios ? span.from * std::pow(span.to / span.from, share)
                   : std::lerp(span.from, span.to, share);
}

/// Rising values at even steps, and at even ratios too if the span covers several magnitudes.
/// They stay `margin` of it from each end.
std::vector<double> values_across(const ParameterSpan& span, int count, double margin) {
  std::vector<double> values;
  for (int i = 0; i < count; ++i) {
    const double share = std::lerp(margin, 1 - 0.7 * margin, i / (count - 1.0));
    values.push_back(value_at(span, share, false));
    if (span.from > 0 && span.to > wide_ratio * span.from && i + 1 < count)
      values.push_back(value_at(span, share, true));
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

/// Traces each root that a search finds, and searches again on both sides of each branch point.
std::vector<Curve> trace_all(const VectorField& field, const InitialGuesses& guesses,
                             const ParameterSpan& span, std::vector<double> values,
                             bool& has_continuum) {
  std::vector<Curve> curves;
  const auto add_searches = [&](const Curve& curve) {
    for (std::size_t i = 0; i < curve.events.size(); ++i) {
      if (curve.events[i] != Bifurcation::branch_point) continue;
      const double value = curve.positions[i][field.size()];
      const double offset = beside_branch_point * parameter_unit(span, value);
      for (const double near : {value - offset, value + offset}) {
        const auto is_close = [&](double other) { return std::abs(other - near) < 0.5 * offset; };
        if (near > span.from && near < span.to && std::ranges::none_of(values, is_close))
          values.push_back(near);
      }
    }
  };
  for (int i = 0; i < std::min<int>(std::ssize(values), most_searches); ++i) {
    const double value = values[i];
    const std::vector<Position> hints{
        field.position(guesses.reproduction({value}).disease_free.row(0), value),
        field.position(guesses.settled({value}).row(0), value)};
    for (const Position& root : find_roots(field, value, hints, search_effort)) {
      const Root kind = kind_of(field, root);
      has_continuum |= kind == Root::on_continuum;
      const auto has_it = [&](const Curve& curve) { return lies_on(field, curve, root); };
      if (kind != Root::regular || curves.size() == most_curves ||
          std::ranges::any_of(curves, has_it))
        continue;
      add_searches(curves.emplace_back(trace(field, root, span)));
    }
  }
  return curves;
}

/// On a continuum the equations single out no curve, but the definition of R0 does.
Curve disease_free_curve(const VectorField& field, const InitialGuesses& guesses,
                         std::vector<double> values, const std::vector<Threshold>& thresholds) {
  for (const Threshold& threshold : thresholds) values.push_back(threshold.parameter);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const solve::Table states = guesses.reproduction(values).disease_free;
  Curve curve;
  for (int i = 0; i < states.rows(); ++i) {
    const std::optional<Position> root = root_near(field, field.position(states.row(i), values[i]));
    if (!root) continue;
    curve.positions.push_back(*root);
    curve.events.push_back(std::ranges::count(thresholds, values[i], &Threshold::parameter) > 0
                               ? Bifurcation::branch_point
                               : Bifurcation::none);
  }
  return curve;
}

std::vector<Equilibrium> described(const VectorField& field, const InitialGuesses& guesses,
                                   const Curve& curve, const std::vector<Threshold>& thresholds) {
  std::vector<double> values(curve.positions.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = curve.positions[i][field.size()];
  const Eigen::VectorXd r0 = guesses.reproduction(values).r0;
  std::vector<Equilibrium> points;
  for (int i = 0; i < r0.size(); ++i) {
    Equilibrium& point = points.emplace_back(field.describe(curve.positions[i]));
    point.r0 = r0[i];
    point.event = curve.events[i];
    if (point.event == Bifurcation::none) continue;
    point.stability = Stability::neutral;
    if (point.event != Bifurcation::branch_point || point.endemic != false || thresholds.empty() ||
        !(std::abs(point.r0 - 1) < r0_near_one))
      continue;
    const auto distance = [&](const Threshold& t) {
      return std::abs(t.parameter - point.parameter);
    };
    point.threshold = std::ranges::min(thresholds, {}, distance).direction;
  }
  return points;
}

}  // namespace

BifurcationDiagram follow_branches(const model::Model& model, double start,
                                   const ParameterSpan& span, const jit::Target& target) {
  const Autonomous system(model, start);
  if (system.core.empty()) return {};
  const InitialGuesses guesses(system, span.parameter, target);
  const std::vector<double> searched = values_across(span, first_searches, search_margin);
  const VectorField field(system, span, guesses.scales(searched), target);

  const std::vector<double> scanned = values_across(span, values_scanned_for_r0, 0);
  BifurcationDiagram diagram{.thresholds = find_thresholds(field, guesses, scanned)};
  std::vector<Curve> curves = trace_all(field, guesses, span, searched, diagram.has_continuum);
  const auto is_disease_free = [&](const Curve& curve) {
    return std::ranges::all_of(curve.positions,
                               [&](const Position& p) { return p(field.infected()).isZero(0); });
  };
  if (diagram.has_continuum && std::ranges::none_of(curves, is_disease_free)) {
    curves.push_back(disease_free_curve(field, guesses, scanned, diagram.thresholds));
  }
  std::ranges::stable_partition(curves, is_disease_free);
  for (const Curve& curve : curves) {
    if (!curve.positions.empty())
      diagram.branches.push_back(described(field, guesses, curve, diagram.thresholds));
    std::ranges::copy(curve.lost_at, std::back_inserter(diagram.lost_at));
  }
  return diagram;
}

}  // namespace episweep::bifurcation
