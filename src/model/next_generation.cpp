#include "model/next_generation.hpp"

#include <algorithm>

#include "expr/overflow.hpp"
#include "model/generic_point.hpp"
#include "model/susceptible.hpp"

namespace episweep::model {
namespace {

using Role = RateTerm::Role;

/// The terms of one role, per case. With `only_linear`, those that are left where nobody is
/// infected.
expr::SparseMatrix matrix_of(InfectionSplit& split, const std::vector<int>& infected, Role role,
                             bool only_linear) {
  std::vector<int> place(split.rows.size());
  for (int k = 0; k < std::ssize(infected); ++k) place[infected[k]] = k;
  expr::SparseMatrix matrix;
  for (const int state : infected) {
    std::map<int, std::vector<const RateTerm*>> columns;
    for (const RateTerm& term : split.rows[state]) {
      if (term.role == role && (term.is_linear() || !only_linear))
        columns[place[term.column]].push_back(&term);
    }
    for (const auto& [column, terms] : columns) {
      const Expr sum = split.terms.sum(terms, true, !only_linear);
      matrix.push_back({place[state], column, role == Role::infection ? sum : -sum});
    }
  }
  return matrix;
}

template <class Change>
expr::SparseMatrix changed(expr::SparseMatrix matrix, const Change& change) {
  const Vector values = change(values_of(matrix));
  for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i].value = values[i];
  std::erase_if(matrix, [](const expr::Entry& entry) { return entry.value.is(0); });
  return matrix;
}

/// The new infections into `state`. Those that are stated, or are flows, keep their written form.
Expr new_infections_into(int state, const Model& model, InfectionSplit& split) {
  const Infection& infection = *model.infection;
  if (infection.new_infections[state]) return *infection.new_infections[state];
  std::vector<const RateTerm*> terms;
  for (const RateTerm& term : split.rows[state]) {
    // A term that two transmitters share is listed twice, and counts once.
    const auto is_same = [&](const RateTerm* other) {
      return other->written == term.written && other->column != term.column;
    };
    if (term.role == Role::infection && (term.is_linear() || std::ranges::none_of(terms, is_same)))
      terms.push_back(&term);
  }
  const Expr sum = split.terms.sum(terms, false, false);
  Expr flows;
  for (const Flow& flow : model.flows) {
    if (flow.to == state && !(flow.from && std::ranges::count(infection.infected, *flow.from) > 0))
      flows += flow.rate;
  }
  // The infected are so few at the generic point that even a linearised term is close.
  const std::vector<double> values = evaluate({sum, flows}, split.terms.expansion.point());
  constexpr double tolerance = 1e-4;  // Well above the prevalence at that point.
  return std::abs(values[0] - values[1]) <= tolerance * std::abs(values[0]) ? flows : sum;
}

}  // namespace

std::vector<int> states_needed_by(const Vector& roots, const Vector& states, const Vector& rates) {
  std::unordered_map<Expr, int> unseen;
  for (int i = 0; i < std::ssize(states); ++i) unseen[states[i]] = i;
  std::vector<int> needed;
  for (Vector next = roots; !next.empty();) {
    for (const Expr& symbol : expr::symbols_of(std::exchange(next, {}))) {
      const auto state = unseen.extract(symbol);
      if (state.empty()) continue;
      needed.push_back(state.mapped());
      next.push_back(rates[state.mapped()]);
    }
  }
  std::ranges::sort(needed);
  return needed;
}

NextGeneration next_generation(const Model& model, double start) {
  const Infection& infection = *model.infection;
  InfectionSplit split(model, start);
  NextGeneration parts{.infected = infection.infected,
                       .uninfected = uninfected_states(model),
                       .ambiguities = split.ambiguities,
                       .entered_from_nowhere = split.entered_from_nowhere};
  const Vector states = state_symbols(model);
  const Vector infected = pick(states, parts.infected);
  const auto without_infection = [&](const Vector& roots) {
    return limit_at_zero(roots, infected, model, split.terms.expansion.point());
  };
  const auto matrix = [&](Role role, bool only_linear) {
    return matrix_of(split, parts.infected, role, only_linear);
  };
  for (const int state : parts.infected)
    parts.new_infections.push_back(new_infections_into(state, model, split));
  parts.current = {matrix(Role::infection, false), matrix(Role::transition, false)};
  parts.invasion = {changed(matrix(Role::infection, true), without_infection),
                    changed(matrix(Role::transition, true), without_infection)};
  parts.disease_free_rates = substitute(pick(right_hand_side(model), parts.uninfected),
                                        expr::pair_up(infected, Vector(infected.size(), 0)));
  parts.disease_free_start =
      pick(start_without_infection(model, split, parts.new_infections), parts.uninfected);

  const Vector entries = join(values_of(parts.invasion.f), values_of(parts.invasion.v));
  parts.events = PeriodicEvents(model);
  const PeriodicEvents::Needed needed =
      parts.events.needed_by(entries, pick(states, parts.uninfected), parts.disease_free_rates);
  parts.depends_on_time =
      needed.have_effect ||
      depends_on(join(entries, pick(parts.disease_free_rates, needed.states)), {expr::time()});
  if (infection.period) return parts;

  const auto at_start = [&](const Vector& roots) {
    // Formulas are shown to people, so they stay as they were typed unless they overflow.
    const Vector typed = substitute(roots, {{expr::time(), start}});
    const auto overflows = [](Expr e) { return e.is_constant() && !std::isfinite(e.value()); };
    if (std::ranges::none_of(expr::nodes_of(typed), overflows)) return typed;
    return substitute(without_overflow(roots), {{expr::time(), start}});
  };
  parts.new_infections = at_start(parts.new_infections);
  parts.invasion = {changed(parts.invasion.f, at_start), changed(parts.invasion.v, at_start)};
  parts.disease_free_rates = at_start(parts.disease_free_rates);
  return parts;
}

}  // namespace episweep::model
