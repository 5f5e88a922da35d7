#include "solve/steady/disease_free_state.hpp"

#include "solve/steady/unit_period.hpp"

namespace episweep::solve {
namespace {

/// Sets to NaN the rows that are no population, and returns them.
Rows clear_impossible(Eigen::Ref<Table> states) {
  constexpr double rounding = 1e-9;
  Rows impossible;
  for (int row = 0; row < states.rows(); ++row) {
    auto values = states.row(row);
    if (values.allFinite() && (values.array() >= -rounding * values.lpNorm<1>()).all()) {
      values = values.cwiseMax(0);
    } else {
      values.setConstant(NAN);
      impossible.push_back(row);
    }
  }
  return impossible;
}

}  // namespace

DiseaseFreeState::DiseaseFreeState(DiseaseFreeSystem system, std::optional<expr::Expr> period,
                                   const Effort& effort)
    : system_(std::move(system)),
      unbounded_([=, this] { return EquilibriumSolver(*system_.unbounded, effort); }) {
  if (period &&
      (system_.dynamics.has_jumps() || depends_on(system_.dynamics.rates, {expr::time()}))) {
    periodic_.emplace(with_parameters_as_states(system_.dynamics), *period, effort);
  } else {
    equilibrium_.emplace(system_.dynamics, effort);
  }
}

DiseaseFreeState::Found DiseaseFreeState::operator()(const Table& parameters,
                                                     const std::atomic<bool>* stop) const {
  Found found;
  if (periodic_) {
    found.states = (*periodic_)(parameters, stop);
    clear_impossible(found.states.leftCols(std::ssize(system_.states)));
    return found;
  }
  found.settled = (*equilibrium_)(parameters, stop);
  const Rows unsettled = clear_impossible(found.settled.states);
  found.states = found.settled.states;
  if (unsettled.empty() || !system_.unbounded) return found;

  found.unbounded = unsettled;
  found.shares = (*unbounded_)(rows_of(parameters, unsettled), stop);
  clear_impossible(found.shares.states);
  found.states(unsettled, Eigen::indexing::all) = found.shares.states.leftCols(found.states.cols());
  return found;
}

Table DiseaseFreeState::gradient(const Table& parameters, const Found& found, const Table& weights,
                                 const Eigen::VectorXd& sizes,
                                 const std::atomic<bool>* stop) const {
  if (periodic_) return periodic_->gradient(parameters, found.states, weights, stop);
  Table gradient = equilibrium_->gradient(parameters, found.settled, weights, sizes, stop);
  const Rows& rows = found.unbounded;
  if (rows.empty()) return gradient;
  const Table none = Table::Zero(std::ssize(rows), found.shares.states.cols() - weights.cols());
  gradient(rows, Eigen::indexing::all) =
      unbounded_->gradient(rows_of(parameters, rows), found.shares,
                           beside(rows_of(weights, rows), none), rows_of(sizes, rows), stop);
  return gradient;
}

}  // namespace episweep::solve
