#include "model/unmatched_inflows.hpp"

#include <algorithm>

namespace episweep::model {
namespace {

using expr::Polynomial;

class InflowFinder {
 public:
  InflowFinder(TermBalance& ode_terms, const std::vector<Population>& populations,
               const NextGeneration* parts)
      : balance_(ode_terms), populations_(populations), parts_(parts) {}

  std::vector<UnmatchedInflow> find() {
    std::unordered_map<Expr, Polynomial> by_shape;
    for (const Monomial& term : balance_.total()) by_shape[balance_.shape_of(term)].push_back(term);
    std::vector<UnmatchedInflow> unmatched_inflows;
    for (const Monomial& term : balance_.total()) {
      const Polynomial& alike = by_shape[balance_.shape_of(term)];
      if (!balance_.is_gain(term) || is_share_of_a_loss(term, alike)) continue;
      const std::vector<int> enters = states_entered(term);
      if (!enters.empty())
        unmatched_inflows.push_back(
            {kind_of(term, enters, alike), balance_.formula({term}), enters});
    }
    return unmatched_inflows;
  }

 private:
  UnmatchedInflow::Kind kind_of(const Monomial& gain, const std::vector<int>& enters,
                                const Polynomial& alike) {
    using enum UnmatchedInflow::Kind;
    if (parts_ && balance_.needs(gain, parts_->infected) &&
        std::ranges::all_of(enters, [&](int state) { return is_entered_from_nowhere(state); })) {
      return eliminated;
    }
    if (balance_.net_rate(alike) > 0 && is_new_infection(gain, enters)) return infection;
    const auto any = [&](auto test) {
      return std::ranges::any_of(enters, [&](int state) { return (this->*test)(gain, state); });
    };
    if (balance_.shape_of(gain).is_constant() || any(&InflowFinder::is_growth)) return birth;
    if (enters.size() == 1 && any(&InflowFinder::is_production)) return production;
    return any(&InflowFinder::has_several_parents) ? birth : other;
  }

  bool is_infected(int state) const {
    return parts_ && std::ranges::count(parts_->infected, state) > 0;
  }
  bool is_entered_from_nowhere(int state) const {
    return parts_ && parts_->entered_from_nowhere.contains(state);
  }

  const std::vector<int>& population_of(int state) const {
    const auto has_it = [&](const Population& p) {
      return std::ranges::count(p.states, state) > 0;
    };
    return std::ranges::find_if(populations_, has_it)->states;
  }

  /// For example, p * gamma * I is a share of the loss gamma * I.
  bool is_share_of_a_loss(const Monomial& gain, const Polynomial& alike) const {
    return std::ranges::any_of(alike, [&](const Monomial& loss) {
      if (balance_.is_gain(loss) || !contains(gain, loss)) return false;
      Polynomial shares;
      std::ranges::copy_if(alike, std::back_inserter(shares),
                           [&](const Monomial& term) { return contains(term, loss); });
      return balance_.net_rate(shares) <= 0;
    });
  }

  /// The states that `gain` enters. A state that loses more by the same contact is left out, since
  /// the gain is then part of a crowding rate such as (b - a) / K.
  std::vector<int> states_entered(const Monomial& gain) const {
    std::vector<int> entered;
    for (const auto& [state, term] : balance_.like(gain)) {
      if (!are_alike(term, gain) || !balance_.is_gain(term)) continue;
      Polynomial own;
      for (const auto& [other, piece] : balance_.like(gain)) {
        if (other == state) own.push_back(piece);
      }
      if (balance_.shape_of(gain).is_symbol() || balance_.net_rate(own) >= 0)
        entered.push_back(state);
    }
    return entered;
  }

  /// Infections that need no uninfected state, such as those at birth, have no state to leave.
  bool is_new_infection(const Monomial& gain, const std::vector<int>& enters) {
    if (!parts_ || !balance_.needs(gain, parts_->uninfected)) return false;
    if (std::ranges::any_of(enters, [&](int state) { return is_infected(state); })) return true;
    return balance_.needs(gain, parts_->infected) &&
           std::ranges::any_of(parts_->new_infections, [&](Expr sum) {
             return std::ranges::any_of(balance_.multiplied_out(sum), [&](const Monomial& term) {
               return are_alike(term, gain);
             });
           });
  }

  /// b * I into S is a birth if b * S goes there too. So is the growth of a predator by its prey,
  /// and that of a share when others die.
  bool is_growth(const Monomial& gain, int state) const {
    const Expr own = balance_.states()[state];
    const std::vector<int>& members = population_of(state);
    const bool has_no_source = members.size() == 1 || std::ranges::any_of(members, [&](int member) {
                                 return is_entered_from_nowhere(member);
                               });
    if (has_no_source && std::ranges::count(balance_.factors_of(gain), own) > 0) return true;
    return std::ranges::any_of(balance_.terms(state), [&](const Monomial& term) {
      return balance_.is_gain(term) && contains(balance_.rate_of(gain), balance_.rate_of(term)) &&
             balance_.factors_of(term) == Vector{own};
    });
  }

  /// Whether several states give birth at the same rate, as when all mosquitoes lay eggs.
  bool has_several_parents(const Monomial& gain, int state) const {
    return std::ranges::any_of(balance_.terms(state), [&](const Monomial& term) {
      return balance_.shape_of(gain).is_symbol() &&
             balance_.shape_of(term) != balance_.shape_of(gain) && balance_.is_gain(term) &&
             !balance_.rate_of(gain).powers.empty() &&
             are_alike(balance_.rate_of(term), balance_.rate_of(gain));
    });
  }

  /// What is produced forms a population of its own, which decays, but not at its producers' rate
  /// of death.
  bool is_production(const Monomial& gain, int state) const {
    const std::vector<int>& members = population_of(state);
    if (depends_on(balance_.shape_of(gain), pick(balance_.states(), members))) return false;
    if (std::ranges::all_of(members, [&](int member) { return is_infected(member); })) return true;
    bool decays = false;
    for (const Monomial& loss : balance_.terms(state)) {
      if (balance_.is_gain(loss)) continue;
      const Monomial rate = balance_.rate_of(loss);
      const auto dies_alike = [&](const TermBalance::Entry& entry) {
        return !balance_.is_gain(entry.term) && are_alike(balance_.rate_of(entry.term), rate);
      };
      if (!rate.powers.empty() && std::ranges::any_of(balance_.like(gain), dies_alike))
        return false;
      decays = true;
    }
    return decays && members.size() == 1;
  }

  TermBalance& balance_;
  const std::vector<Population>& populations_;
  const NextGeneration* parts_;
};

}  // namespace

std::vector<UnmatchedInflow> find_unmatched_inflows(TermBalance& ode_terms,
                                                    const std::vector<Population>& populations,
                                                    const NextGeneration* parts) {
  return InflowFinder(ode_terms, populations, parts).find();
}

}  // namespace episweep::model
