#include "model/positivity.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "expr/symbolic/terms.hpp"

namespace episweep::model {
namespace {

/// Draws random points of the region, and prefers its corners.
class PointSource {
 public:
  PointSource(const Model& model, const expr::Region& ranges,
              const std::vector<std::vector<int>>& populations)
      : ranges_(ranges) {
    const std::vector<double> start = evaluate(initial_values(model), stated_values(model));
    for (const std::vector<int>& members : populations) {
      double total = 0;
      for (const int state : members) total += start[state];
      for (const int state : members) population_of_[model.states[state].symbol] = totals_.size();
      // A population that starts empty is tested as a tiny one.
      constexpr double empty_total = 1e-6;
      totals_.push_back(total > 0 ? total : empty_total);
    }
  }

  /// Each population is at most `growth` times as large as at the start.
  expr::Values draw(const Vector& symbols, double growth) {
    // These reach points close to a boundary, where terms of different order dominate.
    constexpr double tiny_weight = 1e-4, tiny_fullness = 1e-3;
    expr::Values point;
    std::vector<double> weights(totals_.size(), 0);
    for (const Expr& symbol : symbols) {
      const auto population = population_of_.find(symbol);
      if (population == population_of_.end()) {
        point[symbol] = within(ranges_.at(symbol));
      } else {
        weights[population->second] += point[symbol] = pick_one({0, 1, 1, uniform(), tiny_weight});
      }
    }
    const double fullness = growth * pick_one({1, 1, uniform(), tiny_fullness});
    for (auto& [symbol, value] : point) {
      const auto population = population_of_.find(symbol);
      if (population == population_of_.end() || value == 0) continue;
      value *= fullness * totals_[population->second] / weights[population->second];
    }
    return point;
  }

 private:
  double uniform() { return static_cast<double>(generator_() >> 11) * 0x1p-53; }
  double pick_one(const std::vector<double>& choices) {
    return choices[generator_() % choices.size()];
  }

  double within(expr::Interval range) {
    constexpr double unbounded_width = 1000;  // Covers the usual time spans.
    const double high = std::isfinite(range.high) ? range.high : range.low + unbounded_width;
    return std::lerp(range.low, high, pick_one({0, 1, uniform(), uniform()}));
  }

  const expr::Region& ranges_;
  std::unordered_map<Expr, std::size_t> population_of_;
  std::vector<double> totals_;
  std::mt19937_64 generator_;
};

std::optional<Counterexample> seek_counterexample(Expr slope, const Vector& states,
                                                  PointSource& points) {
  Vector terms;
  for (const expr::Term& term : terms_of(slope, states))
    terms.push_back(term.negative ? -term.value : term.value);
  const Vector symbols = expr::symbols_of({slope});
  constexpr int tries = 300;          // Enough to visit most corners of a term with a few symbols.
  constexpr double round_off = 1e-9;  // A smaller share of the terms may be cancellation error.
  // Points that a run can reach are tried first, and then ever larger populations.
  constexpr double some_growth = 10, extreme_growth = 1e6;
  for (const double growth : {1.0, some_growth, extreme_growth}) {
    for (int i = 0; i < tries; ++i) {
      Counterexample found{
          .point = points.draw(symbols, growth), .slope = 0, .within_start = growth == 1};
      const std::vector<double> values = evaluate(terms, found.point);
      double size = 0;
      for (std::size_t k = 0; k < terms.size(); ++k) {
        found.slope += values[k];
        size += std::abs(values[k]);
        if (values[k] < 0) found.terms.push_back(terms[k]);
      }
      if (found.slope < -round_off * size) return found;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Unproved> check_positivity(const Model& model, const expr::Region& ranges,
                                       const std::vector<std::vector<int>>& populations) {
  const Vector states = state_symbols(model);
  const Vector rates = right_hand_side(model);
  PointSource points(model, ranges, populations);
  std::vector<Unproved> unproved;
  for (int i = 0; i < std::ssize(states); ++i) {
    const Expr slope = substitute(rates[i], {{states[i], 0}});
    if (!is_shown_nonnegative(slope, states, ranges)) {
      unproved.push_back({i, seek_counterexample(slope, states, points)});
    }
  }
  return unproved;
}

}  // namespace episweep::model
