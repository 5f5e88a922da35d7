#include "model/balance.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "expr/algebra.hpp"
#include "expr/terms.hpp"
#include "model/next_generation.hpp"

namespace episweep::model {
namespace {

using expr::Monomial;
using expr::Polynomial;

/// Each state's derivative without the flows between states, which balance by their nature.
Vector unpaired_rates(Model model) {
  std::erase_if(model.flows, [](const Flow& flow) { return flow.from && flow.to; });
  return right_hand_side(model);
}

/// The terms of a model's equations, multiplied out. A term's shape is its product of states.
class Accounts {
 public:
  Accounts(const Model& model, double start)
      : model_(model),
        states_(state_symbols(model)),
        algebra_(states_),
        point_(stated_values(model)) {
    point_[expr::time()] = start;
    // Any point will do that favours no state and has none at zero.
    for (std::size_t i = 0; i < states_.size(); ++i) point_[states_[i]] = 0.3 + 0.1 * std::sin(i);
    const Vector rates = unpaired_rates(model);
    Polynomial all;
    for (int state = 0; state < std::ssize(rates); ++state) {
      for (const Monomial& term : terms_.emplace_back(multiplied_out(rates[state]))) {
        all.push_back(term);
        entries_[shape_of(term)].emplace_back(state, term);
      }
    }
    total_ = combined(all);
  }

  Balance balance() {
    Balance result{algebra_.formula(total_), populations()};
    std::unordered_map<Expr, Polynomial> by_shape;
    for (const Monomial& term : total_) by_shape[shape_of(term)].push_back(term);
    for (const Monomial& term : total_) {
      const Polynomial& alike = by_shape[shape_of(term)];
      if (!is_gain(term) || is_share_of_a_loss(term, alike)) continue;
      const std::vector<int> enters = states_entered(term);
      const bool is_infection = net_value(alike) > 0 && is_new_infection(term, enters);
      const auto kind = is_infection             ? Leftover::Kind::infection
                        : is_birth(term, enters) ? Leftover::Kind::birth
                                                 : Leftover::Kind::other;
      result.leftovers.push_back({kind, algebra_.formula(term), enters});
    }
    return result;
  }

 private:
  Polynomial multiplied_out(Expr rate) {
    Polynomial sum;
    for (const expr::Term& term : terms_of(rate, states_)) {
      sum.push_back(algebra_.factored(term.negative ? -term.value : term.value));
    }
    return algebra_.expanded(sum);
  }

  Expr shape_of(const Monomial& term) const {
    Monomial shape = algebra_.split(term).second;
    std::ranges::sort(shape.powers, {}, &expr::Power::atom);
    return algebra_.formula(shape);
  }

  double value_of(const Monomial& term) const { return evaluate(algebra_.formula(term), point_); }

  /// A term that is zero for the moment goes by its written sign.
  bool is_gain(const Monomial& term) const {
    const double fixed = value_of(algebra_.split(term).first);
    return fixed != 0 ? fixed > 0 : term.coefficient > 0;
  }

  /// Zero if the terms cancel at the stated values, as shares that add up to one do.
  double net_value(const Polynomial& alike) const {
    double net = 0;
    double size = 0;
    for (const Monomial& term : alike) {
      const double value = value_of(algebra_.split(term).first);
      net += value;
      size += std::abs(value);
    }
    return std::abs(net) > 1e-12 * size ? net : 0;
  }

  /// Such as p * gamma * I, of the gamma * I that leave.
  bool is_share_of_a_loss(const Monomial& gain, const Polynomial& alike) const {
    return std::ranges::any_of(alike, [&](const Monomial& loss) {
      if (is_gain(loss) || !contains(gain, loss)) return false;
      Polynomial shares;
      std::ranges::copy_if(alike, std::back_inserter(shares),
                           [&](const Monomial& term) { return contains(term, loss); });
      return net_value(shares) <= 0;
    });
  }

  std::vector<int> states_entered(const Monomial& gain) const {
    std::vector<int> entered;
    for (const auto& [state, term] : entries_.at(shape_of(gain))) {
      if (are_alike(term, gain) && is_gain(term)) entered.push_back(state);
    }
    return entered;
  }

  /// Whether `gain` is zero without these states, and is not so with them.
  bool needs(const Monomial& gain, const std::vector<int>& states) const {
    const Expr shape = shape_of(gain);
    expr::Values without = point_;
    for (const int state : states) without[states_[state]] = 0;
    return evaluate(shape, without) == 0 && evaluate(shape, point_) != 0;
  }

  /// Infections that need no uninfected state, such as those at birth or those of a model that
  /// writes S as N - I, have no state to leave.
  bool is_new_infection(const Monomial& gain, const std::vector<int>& enters) {
    if (!model_.infection) return false;
    const std::vector<int>& infected = model_.infection->infected;
    if (!needs(gain, uninfected_states(model_))) return false;
    if (std::ranges::find_first_of(enters, infected) != enters.end()) return true;
    if (!needs(gain, infected)) return false;
    for (const Vector& terms : new_infection_terms(model_)) {
      const Polynomial infections =
          multiplied_out(std::accumulate(terms.begin(), terms.end(), Expr()));
      if (std::ranges::any_of(infections,
                              [&](const Monomial& term) { return are_alike(term, gain); }))
        return true;
    }
    return false;
  }

  /// b * I into S is a birth if b * S goes there too.
  bool is_birth(const Monomial& gain, const std::vector<int>& enters) {
    const auto [rate, shape] = algebra_.split(gain);
    if (shape.powers.empty()) return true;
    const auto grows_by = [&, &rate = rate](int state) {
      const std::vector own = algebra_.factored(states_[state]).powers;
      return std::ranges::any_of(terms_[state], [&](const Monomial& term) {
        auto [fixed, varying] = algebra_.split(term);
        std::erase_if(varying.powers, [](expr::Power power) { return power.exponent < 0; });
        return is_gain(term) && contains(rate, fixed) && varying.powers == own;
      });
    };
    return std::ranges::any_of(enters, grows_by);
  }

  std::vector<Population> populations() {
    std::vector<int> leader(states_.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto unite = [&](int a, int b) {
      const auto [kept, dropped] = std::minmax({leader[a], leader[b]});
      if (kept != dropped) std::ranges::replace(leader, dropped, kept);
    };
    for (const Flow& flow : model_.flows) {
      if (flow.from && flow.to) unite(*flow.from, *flow.to);
    }
    for (const auto& [shape, entries] : entries_) {
      if (shape.is_constant()) continue;
      for (const auto& [from, loss] : entries) {
        for (const auto& [to, gain] : entries) {
          if (loss.coefficient < 0 && gain.coefficient > 0 && contains(gain, loss)) unite(from, to);
        }
      }
    }
    std::map<int, std::pair<std::vector<int>, Polynomial>> groups;
    for (int state = 0; state < std::ssize(states_); ++state) {
      auto& [members, change] = groups[leader[state]];
      members.push_back(state);
      change.insert(change.end(), terms_[state].begin(), terms_[state].end());
    }
    std::vector<Population> all;
    all.reserve(groups.size());
    for (const auto& [first, group] : groups)
      all.push_back({group.first, algebra_.formula(combined(group.second))});
    return all;
  }

  const Model& model_;
  Vector states_;
  expr::Algebra algebra_;
  expr::Values point_;
  std::vector<Polynomial> terms_;  ///< For each state.
  /// For each shape, its terms and the states that have them.
  std::unordered_map<Expr, std::vector<std::pair<int, Monomial>>> entries_;
  Polynomial total_;
};

}  // namespace

std::optional<Balance> find_balance(const Model& model, double start) {
  try {
    return Accounts(model, start).balance();
  } catch (const expr::Intractable&) {
    return std::nullopt;
  }
}

}  // namespace episweep::model
