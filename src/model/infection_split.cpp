#include "model/infection_split.hpp"

#include <algorithm>
#include <cmath>

#include "expr/derivative.hpp"
#include "model/eliminated_susceptibles.hpp"

namespace episweep::model {
namespace {

using Role = RateTerm::Role;
using Selection = std::vector<RateTerm*>;

template <class Test>
Selection those_of(TermRow& row, const Test& test) {
  Selection chosen;
  for (RateTerm& term : row) {
    if (test(term)) chosen.push_back(&term);
  }
  return chosen;
}

bool is_undecided(const RateTerm& term) { return term.role == Role::undecided; }

bool is_linear_infection(const RateTerm& term) {
  return term.role == Role::infection && term.is_linear() && term.is_gain();
}

class Splitter {
 public:
  Splitter(const Model& model, InfectionSplit& split)
      : model_(model),
        infection_(*model.infection),
        split_(split),
        terms_(split.terms),
        expansion_(split.terms.expansion),
        rates_(right_hand_side(model)),
        is_infected_(model.states.size()) {
    for (const int state : infection_.infected) is_infected_[state] = true;
  }

  void run() {
    gather_terms();
    for (const TermRow& row : split_.rows) {
      for (const RateTerm& term : row) by_shape_[key_of(term)].push_back(&term);
    }
    for (const int state : infection_.infected) decide(split_.rows[state]);
    const auto has_infection = [](const TermRow& row) {
      return std::ranges::any_of(row, is_linear_infection);
    };
    const bool has_contact = std::ranges::any_of(split_.rows, has_infection);
    for (const int state : infection_.infected) decide_the_rest(split_.rows[state], has_contact);
    for (const int state : infection_.infected) find_moves(split_.rows[state]);
    if (std::ranges::any_of(infection_.new_infections, &std::optional<Expr>::has_value)) {
      take_stated_infections();
    }
    for (const int state : infection_.infected) ascribe_to_transmitters(split_.rows[state], terms_);
  }

 private:
  using Key = std::vector<std::pair<int, int>>;

  Key key_of(const RateTerm& term) const {
    Key key;
    for (const auto [atom, exponent] : expansion_.shape(term.product).powers) {
      key.emplace_back(atom, exponent);
    }
    return key;
  }

  /// The role of a flow between states is known. That of an equation or an inflow is not, so the
  /// terms are fully expanded and compared only if the model has those.
  void gather_terms() {
    Vector undeclared;
    for (const State& state : model_.states) undeclared.push_back(state.equation);
    for (const Flow& flow : model_.flows) {
      if (!flow.from) undeclared[*flow.to] += flow.rate;
    }
    const bool compares =
        std::ranges::any_of(infection_.infected, [&](int i) { return !undeclared[i].is(0); });
    for (int i = 0; i < std::ssize(rates_); ++i) {
      if (!compares) break;
      terms_.add(split_.rows[i], i, is_infected_[i] ? undeclared[i] : rates_[i], Role::undecided,
                 true);
      cancel_opposites(split_.rows[i]);
    }
    for (const Flow& flow : model_.flows) {
      if (!flow.from) continue;
      if (is_infected_[*flow.from]) add_flow(flow, *flow.from, -flow.rate, compares);
      if (!flow.to || !is_infected_[*flow.to]) continue;
      add_flow(flow, *flow.to, flow.rate, compares);
      split_.moves.emplace(*flow.from, *flow.to);
    }
  }

  void add_flow(const Flow& flow, int state, Expr rate, bool fully) {
    TermRow& row = split_.rows[state];
    const std::size_t first = row.size();
    const bool infects = !is_infected_[*flow.from];
    terms_.add(row, state, rate, infects ? Role::infection : Role::transition, fully);
    for (RateTerm& term : std::span(row).subspan(first)) {
      if (std::ranges::count(term.infected, *flow.from) > 0) term.column = *flow.from;
      // A net flow, as "S -> I" = "beta * S * I - gamma * I", holds a recovery too.
      const Monomial& typed = terms_.written[term.written].product;
      if (infects && term.is_linear() && term.column == state && !needs_uninfected(term) &&
          expansion_.value(typed) < 0) {
        term.role = Role::transition;
      }
    }
  }

  bool needs_uninfected(const RateTerm& term) const {
    return std::ranges::any_of(term.product.powers, [&](expr::Power power) {
      return expansion_.atom(power.atom).needs_uninfected;
    });
  }

  /// Whether `state` is uninfected, and one that `term` needs.
  bool is_host(int state, const RateTerm& term) const {
    return !is_infected_[state] && std::ranges::any_of(term.product.powers, [&](expr::Power power) {
      const Expansion::Atom& atom = expansion_.atom(power.atom);
      return atom.state == state || (atom.state < 0 && atom.needs_uninfected &&
                                     depends_on(atom.formula, {model_.states[state].symbol}));
    });
  }

  /// A term of another state that passes `test`, and that `term` is a multiple of.
  template <class Test>
  const RateTerm* counterpart(const RateTerm& term, const Test& test) const {
    const auto& alike = by_shape_.at(key_of(term));
    const auto found = std::ranges::find_if(alike, [&](const RateTerm* other) {
      return other->row != term.row && contains(term.product, other->product) && test(*other);
    });
    return found == alike.end() ? nullptr : *found;
  }

  /// The sum of the terms that have the states of `term` and pass `test`.
  template <class Test>
  double net_rate(const RateTerm& term, const Test& test) const {
    double net = 0;
    for (const RateTerm* other : by_shape_.at(key_of(term))) net += test(*other) ? other->value : 0;
    return net;
  }

  /// The opposite term of a host that this contact depletes.
  const RateTerm* taken_from_host(const RateTerm& term) const {
    return counterpart(term, [&](const RateTerm& other) {
      return other.is_gain() != term.is_gain() && is_host(other.row, term) &&
             net_rate(term, [&](const RateTerm& any) { return any.row == other.row; }) < 0;
    });
  }

  /// The opposite term in the infected state from which `term` moves people, if there is one.
  const RateTerm* taken_from_infected(const RateTerm& term) const {
    // A gain clearly above the loss is production, as when a dying cell releases virions.
    constexpr double slack = 1.1;
    return counterpart(term, [&](const RateTerm& other) {
      return other.is_gain() != term.is_gain() &&
             std::ranges::count(term.infected, other.row) > 0 &&
             std::abs(term.value) <= slack * std::abs(other.value);
    });
  }

  /// Whether a host has the same term, as every state does with deaths from crowding.
  bool is_crowding(const RateTerm& term) const {
    return !taken_from_host(term) && counterpart(term, [&](const RateTerm& other) {
      return other.is_gain() == term.is_gain() && is_host(other.row, term) &&
             are_alike(other.product, term.product);
    });
  }

  /// Whether the loss `term` is the infected's part in the contact that gives `infection`, as when
  /// S + I -> 2 I is written out. With crowding the host would lose more than this.
  bool is_reactant(const RateTerm& term, const RateTerm& infection) const {
    const RateTerm* host = taken_from_host(infection);
    if (host == nullptr) return false;
    const double host_loss = -net_rate(term, [&](const RateTerm& other) {
      return other.row == host->row && contains(other.product, term.product) &&
             contains(term.product, other.product);
    });
    constexpr double rounding = 1e-9;
    return host_loss <= -term.value * (1 + rounding);
  }

  /// Whether `term` is a multiple of an infection, as the p beta S I of (1 - p) beta S I is.
  bool modifies_infection(const RateTerm& term, const Selection& infections) const {
    return std::ranges::any_of(infections, [&](const RateTerm* infection) {
      return contains(term.product, infection->product) &&
             (!is_crowding(term) || is_reactant(term, *infection));
    });
  }

  void mark_modifiers(TermRow& row, const Selection& infections) const {
    for (RateTerm& term : row) {
      if (is_undecided(term) && modifies_infection(term, infections)) term.role = Role::infection;
    }
  }

  /// Whether one of the `depleting` terms has an uninfected state with logistic growth in it.
  bool is_logistic(const Selection& depleting) {
    return std::ranges::any_of(depleting, [&](const RateTerm* term) {
      return !term->is_gain() &&
             std::ranges::any_of(expansion_.states_in(term->product), [&](int state) {
               return !is_infected_[state] &&
                      std::ranges::any_of(
                          expansion_.terms(rates_[state]), [&](const GuardedTerm& own) {
                            return expansion_.states_in(own.product) == std::vector{state, state};
                          });
             });
    });
  }

  void mark_eliminated(TermRow& row, const Selection& contacts) {
    const Selection candidates = those_of(row, [&](const RateTerm& term) {
      // A term with no parameter is a transfer only if another state has its exact opposite.
      const bool is_bare = term.product.powers.size() == 1;
      const RateTerm* source = is_bare && is_undecided(term) ? taken_from_infected(term) : nullptr;
      return is_undecided(term) && !(source && source->value == -term.value);
    });
    const Selection depleting = mark_eliminated_susceptibles(candidates, terms_);
    const auto is_like_contact = [&](const RateTerm* term) {
      return std::ranges::any_of(contacts,
                                 [&](const RateTerm* c) { return share_parameter(*c, *term); });
    };
    const bool has_contact =
        !contacts.empty() || std::ranges::any_of(row, [&](const RateTerm& term) {
          return is_linear_infection(term) && std::ranges::count(candidates, &term) == 0;
        });
    if (has_contact && is_logistic(depleting) && std::ranges::none_of(depleting, is_like_contact)) {
      // These terms limit births by a carrying capacity, so they are not infections.
      for (RateTerm* term : candidates) term->role = Role::undecided;
    } else if (!depleting.empty()) {
      split_.entered_from_nowhere.insert(row.front().row);
    }
    for (RateTerm& term : row) {
      if (is_undecided(term) && depletes_within_function(term)) {
        term.role = Role::infection;
        split_.entered_from_nowhere.insert(term.row);
      }
    }
  }

  /// Whether the susceptibles are depleted inside a function, as in beta I max(N - I - R, 0).
  bool depletes_within_function(const RateTerm& term) const {
    return std::ranges::any_of(term.product.powers, [&](expr::Power power) {
      const Expansion::Atom& atom = expansion_.atom(power.atom);
      if (power.exponent < 0 || atom.state >= 0 || !atom.has_infected) return false;
      const Expr slope = derivative(atom.formula, model_.states[term.row].symbol);
      const bool is_loss = term.column == term.row && !term.is_gain();
      return evaluate(slope, expansion_.point()) < 0 && !is_loss && !taken_from_infected(term);
    });
  }

  bool share_parameter(const RateTerm& a, const RateTerm& b) const {
    return std::ranges::any_of(a.product.powers, [&](expr::Power power) {
      return power.exponent > 0 && !expansion_.atom(power.atom).has_state &&
             b.product.exponent_of(power.atom) > 0;
    });
  }

  /// For a loss that the host gains: -kappa S I may lower the rate of infection, or be recovery by
  /// contact.
  bool lowers_infection(const RateTerm& loss, const Selection& contacts) const {
    const bool varies = std::ranges::any_of(loss.product.powers, [&](expr::Power power) {
      return expansion_.atom(power.atom).has_time;
    });
    return std::ranges::any_of(contacts, [&](const RateTerm* contact) {
      return varies || !loss.is_linear() || contact->written == loss.written ||
             share_parameter(*contact, loss);
    });
  }

  /// Whether a term that needs the uninfected is a contact, although it removes none of them.
  bool is_contact_without_depletion(const RateTerm& term, const TermRow& row) const {
    if (term.column != term.row) return !taken_from_infected(term);
    const auto is_beside = [&](const RateTerm& other) {
      return other.row == term.row && is_undecided(other);
    };
    const auto is_share_of = [&](const RateTerm& loss) {
      return is_undecided(loss) && loss.product.powers.size() > 1 &&
             contains(term.product, loss.product) && term.value <= -loss.value;
    };
    return term.is_gain() && !taken_from_infected(term) && net_rate(term, is_beside) > 0 &&
           std::ranges::none_of(row, is_share_of);
  }

  void decide(TermRow& row) {
    const Selection contacts = those_of(row, [&](const RateTerm& term) {
      return is_undecided(term) && term.is_gain() && taken_from_host(term);
    });
    for (RateTerm* term : contacts) term->role = Role::infection;
    mark_modifiers(row, contacts);
    mark_eliminated(row, contacts);

    const Selection others = those_of(row, [&](const RateTerm& term) {
      return is_undecided(term) && needs_uninfected(term) &&
             is_contact_without_depletion(term, row);
    });
    for (RateTerm* term : others) term->role = Role::infection;
    mark_modifiers(row, others);
    note_ambiguous(others, true);

    Selection recoveries;
    for (RateTerm& term : row) {
      if (!is_undecided(term) || !taken_from_host(term)) continue;
      term.role = lowers_infection(term, contacts) ? Role::infection : Role::transition;
      if (term.role == Role::transition) recoveries.push_back(&term);
    }
    note_ambiguous(recoveries, false);
  }

  /// What the infected produce with no contact is shedding or birth, and belongs in V. In a model
  /// with no contact at all it must be the infections.
  void decide_the_rest(TermRow& row, bool has_contact) {
    const Selection production = those_of(row, [&](const RateTerm& term) {
      const auto is_typed_with = [&](const RateTerm& other) {
        return other.row == term.row && other.written == term.written;
      };
      const auto is_share_of = [&](const RateTerm& loss) {
        return loss.product.powers.size() > 1 && contains(term.product, loss.product) &&
               term.value <= -loss.value;
      };
      if (!is_undecided(term) || !term.is_linear() || !term.is_gain() || taken_from_infected(term))
        return false;
      return !has_contact || (net_rate(term, is_typed_with) > 0 && !needs_uninfected(term) &&
                              std::ranges::none_of(row, is_share_of));
    });
    note_ambiguous(production, !has_contact);
    if (!has_contact) {
      for (RateTerm* term : production) term->role = Role::infection;
      Selection named = production;
      std::erase_if(named, [](const RateTerm* term) { return term->product.powers.size() == 1; });
      mark_modifiers(row, named);
    }
    for (RateTerm* term : those_of(row, is_undecided)) term->role = Role::transition;
  }

  void note_ambiguous(const Selection& chosen, bool is_infection) {
    std::vector<const RateTerm*> linear;
    std::ranges::copy_if(chosen, std::back_inserter(linear), &RateTerm::is_linear);
    if (linear.empty()) return;
    split_.ambiguities.push_back(
        {linear.front()->row, terms_.sum(linear, false, false), is_infection});
  }

  void find_moves(TermRow& row) {
    for (RateTerm& term : row) {
      const RateTerm* source =
          term.role == Role::infection ? taken_from_host(term) : taken_from_infected(term);
      if (source == nullptr || !term.is_gain()) continue;
      split_.moves.emplace(source->row, term.row);
      if (term.role == Role::transition) term.column = source->row;
    }
  }

  void take_stated_infections() {
    split_.ambiguities.clear();
    for (const int state : infection_.infected) {
      const Expr stated = infection_.new_infections[state].value_or(0);
      TermRow row;
      terms_.add(row, state, rates_[state], Role::transition, true);
      terms_.add(row, state, -stated, Role::transition, true);
      cancel_opposites(row);
      terms_.add(row, state, stated, Role::infection, false);
      split_.rows[state] = std::move(row);
    }
  }

  const Model& model_;
  const Infection& infection_;
  InfectionSplit& split_;
  RateTerms& terms_;
  Expansion& expansion_;
  Vector rates_;
  std::vector<bool> is_infected_;
  std::map<Key, std::vector<const RateTerm*>> by_shape_;
};

}  // namespace

InfectionSplit::InfectionSplit(const Model& model, double start)
    : terms(model, start), rows(model.states.size()) {
  Splitter(model, *this).run();
}

}  // namespace episweep::model
