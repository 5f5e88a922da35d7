#include "bifurcation/initial_guesses.hpp"

#include <algorithm>

#include "solve/engine.hpp"

namespace episweep::bifurcation {
namespace {

using solve::Table;

solve::Dynamics dynamics_of(const Autonomous& system, const std::vector<int>& states) {
  return {parameter_symbols(system.model), pick(state_symbols(system.model), states),
          pick(initial_values(system.model), states), pick(system.rates, states)};
}

}  // namespace

Autonomous::Autonomous(const model::Model& moving, double start_time)
    : model(moving),
      start(start_time),
      rates(substitute(right_hand_side(model), {{expr::time(), start}})),
      core(solve::first_rows(std::ssize(rates))) {
  for (bool shrank = true; shrank;) {
    const expr::Vector symbols = expr::symbols_of(pick(rates, core));
    const expr::Set used(symbols.begin(), symbols.end());
    shrank = 0 < std::erase_if(core, [&](int state) {
               if (used.contains(model.states[state].symbol)) return false;
               accumulators.push_back(state);
               return true;
             });
  }
  std::ranges::sort(accumulators);
  // Equilibria are those of the rates at the start, and so is their R0.
  if (model.infection) model.infection->period.reset();
}

InitialGuesses::InitialGuesses(const Autonomous& system, std::optional<int> varied,
                               const jit::Target& target)
    : system_(system),
      varied_(varied),
      initial_({parameter_symbols(system.model)}, initial_values(system.model), target, 1),
      whole_(dynamics_of(system, solve::first_rows(std::ssize(system.rates))), {target}),
      core_([&system, target] {
        return solve::EquilibriumSolver(dynamics_of(system, system.core), {target});
      }) {
  if (system.model.infection) reproduction_.emplace(system.model, system.start, target, 1);
}

Table InitialGuesses::parameters(const std::vector<double>& values) const {
  Table table = solve::stated_parameters(system_.model).replicate(std::ssize(values), 1);
  if (varied_) table.col(*varied_) = Eigen::VectorXd::Map(values.data(), table.rows());
  return table;
}

InitialGuesses::DiseaseFreeGuess InitialGuesses::reproduction(
    const std::vector<double>& values) const {
  const Table table = parameters(values);
  if (reproduction_) {
    return {(*reproduction_)(table, false).r0, reproduction_->disease_free(table).states};
  }
  return {.r0 = Eigen::VectorXd::Constant(table.rows(), NAN),
          .disease_free = Table::Constant(table.rows(), std::ssize(system_.rates), NAN)};
}

Table InitialGuesses::settled(const std::vector<double>& values) const {
  const Table table = parameters(values);
  Table states = whole_(table).states;
  if (system_.accumulators.empty() || states.allFinite()) return states;
  const Table core = (*core_)(table).states;
  for (Eigen::Index row = 0; row < states.rows(); ++row) {
    if (!states.row(row).allFinite()) states(row, system_.core) = core.row(row);
  }
  return states;
}

Eigen::VectorXd InitialGuesses::scales(const std::vector<double>& values) const {
  Table seen(3 * values.size(), system_.rates.size());
  seen << initial_(parameters(values)), reproduction(values).disease_free, settled(values);
  seen = seen.array().isFinite().select(seen.cwiseAbs(), 0);
  const Eigen::ArrayXd sizes = seen(Eigen::indexing::all, system_.core).colwise().maxCoeff();
  // Sizes below these are what is left of a state that has died out.
  constexpr double least_size = 1e-100, least_share = 1e-20;
  const double largest = sizes.maxCoeff() > least_size ? sizes.maxCoeff() : 1;
  return (sizes > least_share * largest).select(sizes, largest);
}

}  // namespace episweep::bifurcation
