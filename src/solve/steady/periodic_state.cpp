#include "solve/steady/periodic_state.hpp"

#include <Eigen/LU>

#include "solve/steady/conservation.hpp"
#include "solve/steady/spectrum.hpp"
#include "solve/steady/unit_period.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

/// Its arguments are the parameters and the states at the start. Its probes are their changes over
/// the period, but for one state of each conserved total, which gives how far that total is off.
Problem shooting_problem(const Dynamics& dynamics, Expr period) {
  const Vector from = expr::symbols("from", dynamics.states.size());
  Problem problem{.arguments = join(dynamics.parameters, from),
                  .states = dynamics.states,
                  .initial = from,
                  .rates = dynamics.rates,
                  .events = dynamics.events};
  const Conservation conservation =
      conserved_totals(with_jumps(dynamics.rates, dynamics.states, dynamics.events));
  const Vector changes = dynamics.states - from;
  Vector residuals = equilibrium_equations(conservation, from, dynamics.initial, changes);
  for (const int state : conservation.dependent) residuals[state] = -residuals[state];
  for (const Expr& x : join(residuals, changes))
    problem.probes.push_back({model::Probe::Kind::final, {}, x});
  return over_unit_period(problem, dynamics.start, period);
}

/// A direction in which nothing changes, as when births equal deaths, is left alone.
Eigen::FullPivLU<Eigen::MatrixXd> factors_of_slopes(const Eigen::MatrixXd& slopes) {
  Eigen::FullPivLU<Eigen::MatrixXd> lu(slopes);
  lu.setThreshold(period_settings.rtol);
  return lu;
}

}  // namespace

PeriodicState::PeriodicState(const Dynamics& dynamics, Expr period, const Effort& effort)
    : parameters_(static_cast<int>(dynamics.parameters.size())),
      states_(static_cast<int>(dynamics.states.size())),
      initial_({dynamics.parameters}, dynamics.initial, effort.target, effort.runs),
      problem_(shooting_problem(dynamics, period)),
      residuals_(problem_, period_settings, effort),
      sensitivity_(problem_, parameters_ + states_, period_settings, effort) {}

std::vector<Eigen::MatrixXd> PeriodicState::slopes(const Table& arguments, int first, int end,
                                                   const std::atomic<bool>* stop) const {
  Rows wanted = first_rows(end);
  wanted.erase(wanted.begin(), wanted.begin() + first);
  const std::vector<Table> by_probe = sensitivity_(arguments, wanted, {}, stop);
  std::vector matrices(arguments.rows(), Eigen::MatrixXd(states_, end - first));
  for (int row = 0; row < arguments.rows(); ++row) {
    for (int i = 0; i < states_; ++i)
      matrices[row].row(i) = by_probe[i].row(row).segment(first, end - first);
  }
  return matrices;
}

void PeriodicState::shoot(const Table& parameters, Table states, Rows open, Table& found,
                          const std::atomic<bool>* stop) const {
  constexpr int most_steps = 10;
  constexpr double tolerance = 1e-7;  // The step after one so short is lost in the solver's error.
  for (int step = 0; step < most_steps && !open.empty(); ++step) {
    const Table arguments = rows_of(beside(parameters, states), open);
    const Table residuals = residuals_(arguments, stop).probes.leftCols(states_);
    const auto jacobians = slopes(arguments, parameters_, parameters_ + states_, stop);
    Rows unconverged;
    for (int i = 0; i < arguments.rows(); ++i) {
      if (!residuals.row(i).allFinite() || !jacobians[i].allFinite()) continue;
      const int row = open[i];
      const Eigen::VectorXd change =
          factors_of_slopes(jacobians[i]).solve(-residuals.row(i).transpose());
      states.row(row) += change;
      const double slack = tolerance * states.row(row).lpNorm<1>();
      if (change.lpNorm<1>() + residuals.row(i).lpNorm<1>() > slack) {
        unconverged.push_back(row);
        continue;
      }
      const Eigen::MatrixXd monodromy = jacobians[i] + Eigen::MatrixXd::Identity(states_, states_);
      if (eigenvalues(monodromy).cwiseAbs().maxCoeff() <= 1 + tolerance)
        found.row(row) = states.row(row);
    }
    open = std::move(unconverged);
  }
}

Table PeriodicState::operator()(const Table& parameters, const std::atomic<bool>* stop) const {
  constexpr int most_periods = 128;  // A slower transient is left to Newton's method.
  Table states = initial_(parameters);
  Table found = Table::Constant(parameters.rows(), states_, NAN);
  Rows open = first_rows(parameters.rows());
  // Where Newton's method fails, the system is followed for as long again before the next try.
  for (int periods = 1; periods <= most_periods && !open.empty(); periods *= 2) {
    for (int period = periods / 2; period < periods; ++period) {
      states(open, Eigen::indexing::all) +=
          residuals_(rows_of(beside(parameters, states), open), stop).probes.rightCols(states_);
    }
    shoot(parameters, states, open, found, stop);
    std::erase_if(
        open, [&](int row) { return found.row(row).allFinite() || !states.row(row).allFinite(); });
  }
  return found;
}

Table PeriodicState::gradient(const Table& parameters, const Table& states, const Table& weights,
                              const std::atomic<bool>* stop) const {
  const auto jacobians = slopes(beside(parameters, states), 0, parameters_ + states_, stop);
  Table gradient(parameters.rows(), parameters_);
  for (int row = 0; row < gradient.rows(); ++row) {
    const Eigen::VectorXd multipliers =
        factors_of_slopes(jacobians[row].rightCols(states_).transpose())
            .solve(weights.row(row).transpose());
    gradient.row(row) = -multipliers.transpose().lazyProduct(jacobians[row].leftCols(parameters_));
  }
  return gradient;
}

}  // namespace episweep::solve
