#include "model/lineages.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "expr/components.hpp"
#include "expr/derivative.hpp"
#include "model/expansion.hpp"

namespace episweep::model {
namespace {

class LineageFinder {
 public:
  LineageFinder(const Model& model, double start)
      : start_(start),
        expansion_(model, start),
        states_(state_symbols(model)),
        rates_(right_hand_side(model)) {
    for (int i = 0; i < std::ssize(states_); ++i) index_of_[states_[i]] = i;
    for (int state = 0; state < std::ssize(states_); ++state) {
      for (const GuardedTerm& term : terms_.emplace_back(expansion_.terms(rates_[state]))) {
        if (!is_gain(term)) losses_.emplace(std::pair(state, sorted_states(term)), term.product);
      }
    }
  }

  std::vector<Lineage> find() {
    std::vector<std::vector<int>> offspring(states_.size());
    std::set<std::pair<int, int>> multiplying;
    for (int state = 0; state < std::ssize(states_); ++state) {
      for (const GuardedTerm& term : terms_[state]) {
        const auto [parents, multiplies] = parents_of(term);
        for (const int parent : parents) {
          offspring[parent].push_back(state);
          if (multiplies) multiplying.emplace(parent, state);
        }
      }
    }
    std::vector<Lineage> lineages;
    for (const std::vector<int>& members : expr::cyclic_components(offspring)) {
      const auto is_within = [&](std::pair<int, int> link) {
        return std::ranges::binary_search(members, link.first) &&
               std::ranges::binary_search(members, link.second);
      };
      if (std::ranges::any_of(multiplying, is_within)) lineages.push_back(describe(members));
    }
    return lineages;
  }

 private:
  /// Whether the term is a gain at any time. So a net growth rate that starts below zero counts.
  bool is_gain(const GuardedTerm& term) {
    return expansion_.value(term.product) > 0 ||
           std::ranges::any_of(term.product.powers, [&](auto power) {
             const auto [index, exponent] = power;
             return exponent % 2 != 0 && changes_sign(index);
           });
  }

  /// Whether an atom of time alone changes sign, tested from 0.01 to 1e6 after the start.
  bool changes_sign(int index) {
    constexpr int first_decade = -2, last_decade = 6, per_decade = 32;
    const Expansion::Atom& atom = expansion_.atom(index);
    if (!atom.has_time || atom.has_state) return false;
    const auto [known, is_new] = changes_sign_.try_emplace(index, false);
    if (!is_new) return known->second;
    expr::Values point = expansion_.point();
    for (int k = first_decade * per_decade; k <= last_decade * per_decade && !known->second; ++k) {
      point[expr::time()] = start_ + std::pow(10, static_cast<double>(k) / per_decade);
      known->second = evaluate(atom.formula, point) * atom.value < 0;
    }
    return known->second;
  }

  std::vector<int> sorted_states(const GuardedTerm& term) const {
    std::vector<int> states = expansion_.states_in(term.product);
    std::ranges::sort(states);
    return states;
  }

  /// A further factor that changes with time may pass 1, as R(t) does in R(t) gamma I.
  bool is_share_of(const Monomial& gain, const Monomial& loss) const {
    const auto timed_factors = [&](const Monomial& product) {
      return std::ranges::count_if(product.powers, [&](auto power) {
        const auto [index, exponent] = power;
        return expansion_.atom(index).has_time;
      });
    };
    return contains(gain, loss) && timed_factors(gain) == timed_factors(loss) &&
           expansion_.value(gain) <= -expansion_.value(loss);
  }

  /// The states whose members give rise to `term`, and whether they add to their number by it.
  std::pair<std::vector<int>, bool> parents_of(const GuardedTerm& term) {
    const std::vector<int> factors = is_gain(term) ? sorted_states(term) : std::vector<int>();
    std::vector<int> unspent;
    std::ranges::copy_if(factors, std::back_inserter(unspent), [&](int state) {
      const auto [first, last] = losses_.equal_range({state, factors});
      return std::none_of(first, last, [&](const auto& loss) {
        return factors.size() > 1 || is_share_of(term.product, loss.second);
      });
    });
    // Within a function, as in 1 - exp(-beta I), a state may act either way.
    for (const auto [index, exponent] : term.product.powers) {
      const Expansion::Atom& atom = expansion_.atom(index);
      if (exponent < 0 || atom.state >= 0 || !atom.has_state) continue;
      for (const Expr& symbol : expr::symbols_of({atom.formula})) {
        if (index_of_.contains(symbol)) unspent.push_back(index_of_[symbol]);
      }
    }
    return unspent.empty() ? std::pair(factors, factors.size() > 1) : std::pair(unspent, true);
  }

  Lineage describe(const std::vector<int>& members) {
    const Vector own = pick(states_, members);
    const auto none = expr::pair_up(own, Vector(own.size(), 0));
    const Vector rates = pick(rates_, members);
    const Vector imports = substitute(rates, none);
    Lineage lineage{.states = members,
                    .has_imports = !std::ranges::all_of(imports, [](Expr e) { return e.is(0); }),
                    .has_timed_imports = depends_on(imports, {expr::time()})};
    lineage.can_regrow = lineage.has_imports || depends_on(rates, {expr::time()}) ||
                         conditions_can_improve(members, none);
    return lineage;
  }

  /// Whether, without the lineage, its hosts can grow or anything else that it depends on change.
  bool conditions_can_improve(const std::vector<int>& members, const expr::Substitution& none) {
    constexpr double rounding = 1e-12;  // What is left of terms that cancel.
    const Vector rates = substitute(rates_, none);
    const expr::Substitution motion = expr::pair_up(states_, rates);
    std::set<std::pair<int, bool>> seen;
    for (const int member : members) {
      for (const GuardedTerm& term : terms_[member]) {
        if (depends_on(term.guard, states_)) return true;
        for (const auto [index, exponent] : term.product.powers) {
          const Expansion::Atom atom = expansion_.atom(index);
          if (!atom.has_state || std::ranges::binary_search(members, atom.state) ||
              !seen.emplace(index, is_gain(term)).second)
            continue;
          if (atom.state >= 0) {
            const Terms changes = expansion_.terms(rates[atom.state]);
            if (std::ranges::any_of(changes, [&](const GuardedTerm& change) {
                  return is_gain(change) == is_gain(term);
                }))
              return true;
            continue;
          }
          // A total does not change if people only move between its states.
          const Expr formula = substitute(atom.formula, none);
          const Vector parts = expr::symbols_of({formula});
          const bool is_sum = !depends_on(gradient(formula, parts), states_);
          double size = 0;
          for (const Expr& part : parts) {
            if (!motion.contains(part) || motion.at(part).is(0)) continue;
            if (!is_sum || depends_on(motion.at(part), {expr::time()})) return true;
            size += std::abs(evaluate(motion.at(part), expansion_.point()));
          }
          if (!(std::abs(evaluate(tangent(formula, motion), expansion_.point())) <=
                rounding * size))
            return true;
        }
      }
    }
    return false;
  }

  double start_;
  Expansion expansion_;
  Vector states_;
  Vector rates_;
  std::unordered_map<Expr, int> index_of_;
  std::vector<Terms> terms_;
  std::unordered_map<int, bool> changes_sign_;  ///< By the atom.
  /// By the state that loses, and the states that the term has.
  std::multimap<std::pair<int, std::vector<int>>, Monomial> losses_;
};

}  // namespace

std::vector<Lineage> find_lineages(const Model& model, double start) {
  return LineageFinder(model, start).find();
}

}  // namespace episweep::model
