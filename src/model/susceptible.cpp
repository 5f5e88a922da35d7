#include "model/susceptible.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/terms.hpp"

namespace episweep::model {
namespace {

/// Tells where people move, from the flows and from the signs of the equations' terms.
class Movements {
 public:
  explicit Movements(const Model& model) : model_(model), states_(state_symbols(model)) {
    for (const State& state : model.states) {
      auto& terms = terms_.emplace_back();
      for (const expr::Term& term : expr::terms_of(state.equation, states_)) {
        const Vector symbols = expr::symbols_of({term.value});
        terms.push_back({term.negative, {symbols.begin(), symbols.end()}});
      }
    }
  }

  /// In equations, a gain of `to` must be driven by `from`, and `from` must have a loss of the
  /// same kind: one that shares another symbol with the gain, if that has any.
  bool exists(int from, int to) const {
    const auto is_flow = [&](const Flow& flow) { return flow.from == from && flow.to == to; };
    if (std::ranges::any_of(model_.flows, is_flow)) return true;
    const Expr source = states_[from];
    for (const SignedSymbols& gain : terms_[to]) {
      if (gain.negative || !gain.symbols.contains(source)) continue;
      for (const SignedSymbols& loss : terms_[from]) {
        if (!loss.negative || !loss.symbols.contains(source)) continue;
        const auto is_shared = [&](Expr s) { return s != source && loss.symbols.contains(s); };
        if (gain.symbols.size() == 1 || std::ranges::any_of(gain.symbols, is_shared)) return true;
      }
    }
    return false;
  }

 private:
  struct SignedSymbols {
    bool negative;
    expr::Set symbols;
  };

  const Model& model_;
  Vector states_;
  std::vector<std::vector<SignedSymbols>> terms_;
};

/// The stated values with one person in every state, where risks can be compared.
expr::Values typical_point(const Model& model, double start) {
  expr::Values point = stated_values(model);
  point[expr::time()] = start;
  for (const State& state : model.states) point[state.symbol] = 1;
  return point;
}

}  // namespace

std::vector<std::optional<int>> susceptible_origins(const Model& model, const NextGeneration& parts,
                                                    double start) {
  const Movements movements(model);
  const expr::Values point = typical_point(model, start);
  const std::size_t count = parts.infected.size();
  std::vector<std::optional<int>> origins(count);
  std::vector<std::size_t> known;

  for (std::size_t k = 0; k < count; ++k) {
    const Expr gain =
        std::accumulate(parts.new_infections[k].begin(), parts.new_infections[k].end(), Expr());
    double highest = -HUGE_VAL;
    for (const int state : parts.uninfected) {
      if (!movements.exists(state, parts.infected[k])) continue;
      const double risk = evaluate(derivative(gain, model.states[state].symbol), point);
      if (!origins[k] || risk > highest) {
        origins[k] = state;
        highest = risk;
      }
    }
    if (origins[k]) known.push_back(k);
  }
  // Later stages of the infection inherit from the nearest earlier one.
  for (std::size_t next = 0; next < known.size(); ++next) {
    for (std::size_t k = 0; k < count; ++k) {
      if (origins[k] || !movements.exists(parts.infected[known[next]], parts.infected[k])) continue;
      origins[k] = origins[known[next]];
      known.push_back(k);
    }
  }
  return origins;
}

}  // namespace episweep::model
