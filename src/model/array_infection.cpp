#include "model/array_infection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "expr/overflow.hpp"
#include "expr/symbolic/simplify.hpp"
#include "model/lumped.hpp"
#include "model/next_generation.hpp"
#include "model/susceptible.hpp"

namespace episweep::model {
namespace {

using expr::Op;

struct Unclear {
  std::string remedy;
};

/// The terms of a sum, also where it is masked or has been moved between elements.
Vector array_terms(const Expr& sum) {
  Vector terms;
  for (Vector waiting{sum}; !waiting.empty();) {
    const Expr e = waiting.back();
    waiting.pop_back();
    const auto& [a, b, c] = e.node()->operands;
    if (e.op() == Op::add || e.op() == Op::sub) {
      waiting.insert(waiting.end(), {e.op() == Op::add ? b : -b, a});
    } else if (e.op() == Op::neg) {
      terms = join(std::move(terms), -1 * array_terms(a));
    } else if (e.op() == Op::select && is_known(a)) {
      for (const Expr& term : array_terms(b)) terms.push_back(select(a, term, 0));
      for (const Expr& term : array_terms(c)) terms.push_back(select(a, 0, term));
    } else if (e.op() == Op::matrix_product) {
      for (const Expr& term : array_terms(b)) terms.push_back(make(e.op(), a, term));
    } else if (!e.is(0)) {
      terms.push_back(e);
    }
  }
  return terms;
}

/// Sorts terms by what they do at a point where nothing is zero by accident.
class TermSorter {
 public:
  TermSorter(const Model& model, double start)
      : states_(state_symbols(model)), infected_(pick(states_, model.infection->infected)) {
    constexpr double nudge = 1e-3, few_cases = 1e-12;
    std::vector<double> values;
    for (const Parameter& p : model.parameters)
      values.push_back(p.value == 0 ? nudge * nudge : std::abs(p.value) * (1 - nudge));
    with_hosts_ = as_data(whole_symbols(parameter_symbols(model)), values);
    with_hosts_[expr::time()] = start + nudge;
    const Vector initial = substitute(initial_values(model), with_hosts_);
    without_hosts_ = with_hosts_;
    for (std::size_t i = 0; i < states_.size(); ++i) {
      with_hosts_[states_[i]] = abs(initial[i]) + nudge;
      without_hosts_[states_[i]] = 0;
    }
    for (const Expr& state : infected_) with_hosts_[state] = without_hosts_[state] = few_cases;
  }

  /// `is_declared` says that it is part of a flow from an uninfected state.
  bool is_infection(const Expr& term, bool is_declared, const std::string& state) const {
    const Expr slope = tangent(term, expr::pair_up(infected_, Vector(infected_.size(), 1)));
    if (substitute(slope, expr::pair_up(infected_, Vector(infected_.size(), 0))).is(0))
      return false;
    const bool is_gain = all(substitute(slope, with_hosts_) >= 0).is(1);
    if (is_declared && is_gain) return true;
    if (!depends_on(slope, states_)) return false;
    if (is_gain && substitute(slope, without_hosts_).is(0)) return true;
    throw Unclear{
        fmt::format("r0.new_infections must say which terms of {} are new infections", state)};
  }

 private:
  Vector states_, infected_;
  expr::Substitution with_hosts_, without_hosts_;
};

Vector find_new_infections(const Model& model, double start) {
  const Infection& infection = *model.infection;
  const bool is_stated =
      std::ranges::any_of(infection.new_infections, &std::optional<Expr>::has_value);
  const TermSorter sorter(model, start);
  Vector all;
  for (const int state : infection.infected) {
    Expr& sum = all.emplace_back(infection.new_infections[state].value_or(0));
    if (is_stated) continue;
    const auto add = [&](const Expr& rate, bool is_declared) {
      for (const Expr& term : array_terms(rate)) {
        if (sorter.is_infection(term, is_declared, model.states[state].name)) sum += term;
      }
    };
    add(model.states[state].equation, false);
    for (const Flow& flow : model.flows) {
      if (flow.to != state || (flow.from && std::ranges::count(infection.infected, *flow.from) > 0))
        continue;
      add(flow.strata ? flow.strata->inflow : flow.rate, flow.from.has_value());
    }
  }
  if (std::ranges::all_of(all, [](const Expr& sum) { return sum.is(0); }))
    throw Unclear{"r0.new_infections must say which terms are new infections"};
  return all;
}

/// The initial values of `from`, added up over the dimensions that `to` lacks.
Expr in_shape_of(const Model& model, const State& from, const State& to) {
  if (from.initial.is(0) || from.shape == to.shape) return from.initial;
  const int size = from.symbol.size();
  std::vector<int> rows(size), columns(size);
  std::iota(columns.begin(), columns.end(), 0);
  for (const int dimension : to.shape) {
    if (std::ranges::count(from.shape, dimension) != 1)
      throw Unclear{fmt::format("r0.disease_free must give {}", to.name)};
    const int stride =
        size_of(model, {std::ranges::find(from.shape, dimension) + 1, from.shape.end()});
    const int extent = model.dimensions[dimension].size();
    for (int i = 0; i < size; ++i) rows[i] = rows[i] * extent + i / stride % extent;
  }
  return matrix_product(
      expr::matrix_of(to.symbol.size(), size, rows, columns, std::vector(size, 1.0)), from.initial);
}

/// Holds the states that `r0.disease_free` gives. In a closed population, the first other state of
/// their shape takes what they leave of it.
void hold_stated_arrays(const Model& model, const std::vector<int>& needed, bool is_closed,
                        Vector& start, Vector& rates) {
  for (const int state : needed) {
    const std::optional<Expr>& stated = model.infection->disease_free[state];
    if (!stated) continue;
    for (const Expr& node : expr::nodes_of({*stated})) {
      if (is_known(node) && !any(is_nan(node)).is(0))
        throw Unclear{fmt::format("r0.disease_free must give all of {}", model.states[state].name)};
    }
    const auto rest = std::ranges::find_if(needed, [&](int other) {
      return !model.infection->disease_free[other] &&
             model.states[other].shape == model.states[state].shape;
    });
    if (is_closed && rest != needed.end()) {
      start[*rest] += start[state] - *stated;
      rates[*rest] = 0;
    }
    start[state] = *stated;
    rates[state] = 0;
  }
}

ArrayInfection derive(const Model& model, double start) {
  const Infection& infection = *model.infection;
  if (infection.period) throw Unclear{"r0.period must be left out"};
  const Vector states = state_symbols(model);
  const auto at_start = [&](const Vector& roots) {
    return substitute(without_overflow(roots), {{expr::time(), start}});
  };
  const Vector all_rates = right_hand_side(model);
  const Vector infections = find_new_infections(model, start);
  ArrayInfection parts{pick(states, infection.infected), at_start(infections),
                       at_start(pick(all_rates, infection.infected) - infections)};

  const expr::Substitution nobody = expr::pair_up(parts.infected, Vector(parts.infected.size(), 0));
  Vector rates = substitute(at_start(all_rates), nobody);
  std::vector<int> needed =
      states_needed_by(join(parts.new_infections, parts.transitions), states, rates);
  std::erase_if(needed, [&](int state) { return nobody.contains(states[state]); });

  const Model lumps = lumped(model);
  const NextGeneration outline = next_generation(lumps, start);
  Vector initial = initial_values(model);
  for (const auto& [state, origin] :
       origins_of_infected(lumps, InfectionSplit(lumps, start), outline.new_infections)) {
    if (infection.disease_free[origin] && needed.size() == 1) continue;
    initial[origin] += in_shape_of(model, model.states[state], model.states[origin]);
  }
  const Vector& changes = outline.disease_free_rates;
  hold_stated_arrays(model, needed,
                     expr::vanishes(std::accumulate(changes.begin(), changes.end(), Expr())),
                     initial, rates);
  parts.uninfected = pick(states, needed);
  for (const int state : needed)
    parts.start.push_back(select(initial[state] < 0, 0, initial[state]));
  parts.disease_free_rates = pick(rates, needed);
  return parts;
}

}  // namespace

std::variant<ArrayInfection, std::string> array_infection(const Model& model, double start) try {
  if (!model.infection->partly_infected.empty()) return "r0.infected must list whole states";
  return derive(model, start);
} catch (const Unclear& unclear) {
  return unclear.remedy;
}

}  // namespace episweep::model
