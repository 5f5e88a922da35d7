#include "solve/steady/disease_free.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "solve/steady/conservation.hpp"
#include "solve/table.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

Expr total_of(const Vector& parts) { return std::accumulate(parts.begin(), parts.end(), Expr()); }

/// The same changes in the shares of `states`, with their total held.
Vector rates_of_shares(const Vector& states, const Vector& rates) {
  return rates - total_of(rates) / total_of(states) * states;
}

/// The same for an event.
void keep_total(model::Event& event, const Vector& states) {
  Vector after = states;
  std::erase_if(event.assignments, [&](const model::Assignment& assignment) {
    const auto state = std::ranges::find(states, assignment.target);
    if (state != states.end()) after[state - states.begin()] = assignment.result();
    return state != states.end();
  });
  for (std::size_t i = 0; i < states.size() && after != states; ++i)
    event.assignments.push_back({states[i], total_of(states) / total_of(after) * after[i]});
}

/// Tells by trial how formulas scale with the size of the population.
class Scaling {
 public:
  explicit Scaling(const Dynamics& dynamics) : states_(dynamics.states) {
    constexpr double many = 1e4;  // Well above the 1 of max(N, 1).
    std::mt19937_64 random(1);
    const auto draw = [&] { return 0.2 + 0x1p-65 * static_cast<double>(random()); };
    for (const Expr& symbol : join(dynamics.parameters, {expr::time()})) point_[symbol] = draw();
    for (const Expr& state : states_) point_[state] = many * draw();
  }

  /// Whether twice the people make each formula `factor` times as large. Every branch must agree,
  /// so the parts of a condition are tried too.
  bool scales_by(double factor, Vector formulas) const {
    expr::Values doubled = point_;
    for (const Expr& state : states_) doubled[state] *= 2;
    for (const bool first : {true, false}) {
      const Vector branch = transform(formulas, [&](Expr, Expr node) {
        const bool is_open = node.op() == expr::Op::select && !depends_on(node.operand(0), states_);
        return is_open ? node.operand(first ? 1 : 2) : node;
      });
      const std::vector<double> before = evaluate(branch, point_);
      const std::vector<double> after = evaluate(branch, doubled);
      for (std::size_t i = 0; i < before.size(); ++i) {
        if (!(std::abs(after[i] - factor * before[i]) <= rounding * std::abs(after[i])))
          return false;
      }
    }
    return true;
  }

 private:
  static constexpr double rounding = 1e-12;

  Vector states_;
  expr::Values point_;
};

/// The `free` members of a conserved total share what the `given` ones leave of it.
void share_remainder(Dynamics& dynamics, const Rows& given, const Rows& free,
                     const Vector& stated) {
  constexpr double rounding = 1e-12;
  const Expr at_start = total_of(pick(dynamics.initial, free));
  const Expr whole = at_start + total_of(pick(dynamics.initial, given));
  const Expr remainder = max(whole - total_of(pick(stated, given)), 0);
  const auto is_fed = [&](int i) {
    return depends_on(dynamics.rates[i], pick(dynamics.states, given));
  };
  const auto fed = std::ranges::find_if(free, is_fed);
  const int recipient = fed == free.end() ? free.front() : *fed;
  const Vector rates = rates_of_shares(pick(dynamics.states, free), pick(dynamics.rates, free));
  for (std::size_t k = 0; k < free.size(); ++k) {
    Expr& initial = dynamics.initial[free[k]];
    const bool is_alone = free.size() == 1;
    initial =
        remainder * (is_alone ? 1 : select(at_start > 0, initial / at_start, free[k] == recipient));
    dynamics.rates[free[k]] = is_alone ? 0 : select(remainder > rounding * whole, rates[k], 0);
  }
}

/// Holds the states that `r0.disease_free` gives.
void hold_stated(Dynamics& dynamics, const std::vector<std::optional<Expr>>& stated) {
  Vector values = dynamics.initial;
  Vector unstated;
  for (std::size_t i = 0; i < stated.size(); ++i) {
    values[i] = stated[i].value_or(values[i]);
    if (!stated[i]) unstated.push_back(dynamics.states[i]);
    for (model::Event& event : dynamics.events) {
      std::erase_if(event.assignments, [&](const model::Assignment& assignment) {
        return stated[i] && assignment.target == dynamics.states[i];
      });
    }
  }
  if (unstated.size() == stated.size()) return;
  const Conservation conservation = conserved_totals(dynamics.rates);
  for (const auto& weights : conservation.weights.rowwise()) {
    if (!(weights.array() == 0 || weights.array() == 1).all()) continue;
    Rows given, free;
    for (int i = 0; i < weights.size(); ++i) {
      if (weights[i] == 1) (stated[i] ? given : free).push_back(i);
    }
    if (!given.empty() && !free.empty()) share_remainder(dynamics, given, free, values);
  }
  for (std::size_t i = 0; i < stated.size(); ++i) {
    if (stated[i]) dynamics.initial[i] = values[i];
    // What only gathers the outflow of a held state would grow for ever.
    if (stated[i] || !depends_on(dynamics.rates[i], unstated)) dynamics.rates[i] = 0;
  }
}

/// Constant arrivals become the offspring of one more state, which never changes. Where the
/// population outgrows them, that state's share falls to zero.
std::optional<Dynamics> with_arrivals_as_state(Dynamics dynamics, const Scaling& scaling) {
  const Vector nobody(dynamics.states.size(), 0);
  const Vector arrivals = substitute(dynamics.rates, expr::pair_up(dynamics.states, nobody));
  if (!scaling.scales_by(2, dynamics.rates - arrivals)) return std::nullopt;
  const Expr source = expr::symbol("#arrivals");
  const Expr size = total_of(dynamics.initial);
  dynamics.states.push_back(source);
  dynamics.initial.push_back(size);
  dynamics.rates =
      rates_of_shares(dynamics.states, join(dynamics.rates + (source / size - 1) * arrivals, {0}));
  return dynamics;
}

}  // namespace

DiseaseFreeSystem::DiseaseFreeSystem(const model::Model& model, const model::NextGeneration& parts,
                                     Extent extent, double start) {
  const Vector uninfected = pick(state_symbols(model), parts.uninfected);
  const Vector& rates = parts.disease_free_rates;
  const Vector entries = join(values_of(parts.invasion.f), values_of(parts.invasion.v));
  Vector wanted = extent == Extent::for_r0 ? entries : join(entries, rates);
  for (std::size_t i = 0; i < uninfected.size(); ++i) {
    if (extent == Extent::all || rates[i].is(0) ||
        model.infection->disease_free[parts.uninfected[i]])
      wanted.push_back(uninfected[i]);
  }
  const model::PeriodicEvents::Needed needed = parts.events.needed_by(wanted, uninfected, rates);
  const std::vector<int>& kept = needed.states;
  dynamics = {parameter_symbols(model), pick(uninfected, kept),
              pick(parts.disease_free_start, kept), pick(rates, kept), start};
  dynamics.events = needed.events;
  dynamics.set_parameters = needed.parameters;
  std::vector<std::optional<Expr>> stated;
  for (const int i : kept) {
    states.push_back(parts.uninfected[i]);
    stated.push_back(model.infection->disease_free[states.back()]);
  }
  if (std::ranges::any_of(stated, &std::optional<Expr>::has_value)) {
    hold_stated(dynamics, stated);
    return;
  }

  const Scaling scaling(dynamics);
  if (!depends_on(entries, dynamics.states) || !scaling.scales_by(1, entries)) return;
  const Vector motion = with_jumps(dynamics.rates, dynamics.states, dynamics.events);
  if (!scaling.scales_by(2, motion)) {
    unbounded = with_arrivals_as_state(dynamics, scaling);
    return;
  }
  Dynamics shares = dynamics;
  shares.rates = rates_of_shares(dynamics.states, dynamics.rates);
  for (model::Event& event : shares.events) keep_total(event, dynamics.states);
  // Where a total is conserved, there is most likely an equilibrium.
  follows_shares = conserved_totals(motion).dependent.empty();
  if (follows_shares) {
    dynamics = std::move(shares);
  } else {
    unbounded = std::move(shares);
  }
}

}  // namespace episweep::solve
