#include "solve/steady/equilibrium.hpp"

#include <algorithm>

#include "solve/steady/forcing.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;
using Probing = model::Probe::Kind;

/// Each stage is so many times longer than the last, which reaches 1e9 times the first guess.
constexpr int most_stages = 10;
constexpr double stage_growth = 8;
constexpr int most_newton_steps = 12;  ///< Quadratic convergence needs five from within 1%.

// These are relative changes in the states.
/// A longer Newton step may lead to another equilibrium than the one that the system goes to.
constexpr double longest_newton_step = 0.01;
constexpr double converged_newton_step = 1e-9;  ///< The next would be lost in round-off.
constexpr double change_at_rest = 1e-7;         ///< Over a whole stage.
constexpr double state_round_off = 1e-14;

/// The rough runs only lead up to Newton's method, but must keep tiny states. The others give the
/// result where that fails.

constexpr model::SolverSettings rough_settings{
    .method = model::Method::rosenbrock, .rtol = 1e-3, .atol = 1e-28, .max_steps = 30'000};
constexpr model::SolverSettings exact_settings{
    .method = model::Method::rosenbrock, .rtol = 1e-11, .atol = 1e-18, .max_steps = 300'000};
constexpr model::SolverSettings sensitivity_settings{
    .method = model::Method::rosenbrock, .rtol = 1e-9, .atol = 1e-14, .max_steps = 50'000};

Expr duration_symbol() { return expr::symbol("#duration"); }

/// The initial values, then a first guess at the time to settle, from the slowest decay, and
/// the time beyond which the rounding errors of the fastest outweigh all else.
Vector starting_values_of(const Dynamics& dynamics) {
  constexpr double lifetimes_to_settle = 30;
  constexpr double lifetimes_resolved = 1e17;
  Expr slowest = HUGE_VAL;
  Expr fastest;
  for (std::size_t i = 0; i < dynamics.states.size(); ++i) {
    const Expr rate = abs(derivative(dynamics.rates[i], dynamics.states[i]));
    slowest = select(rate > 0, lesser(rate, slowest), slowest);
    fastest = select(rate < HUGE_VAL, greater(rate, fastest), fastest);
  }
  expr::Substitution at_start = expr::pair_up(dynamics.states, dynamics.initial);
  at_start[expr::time()] = dynamics.start;
  const Expr guess = select(slowest < HUGE_VAL, lifetimes_to_settle / slowest, 1);
  return join(dynamics.initial, substitute({guess, lifetimes_resolved / fastest}, at_start));
}

/// A stage of the approach. Its arguments are the parameters, the states so far, the time so far
/// and the stage's length. It gives the last states.
Problem stage_problem(const Dynamics& dynamics) {
  const Vector from = expr::symbols("from", dynamics.states.size());
  const Expr elapsed = expr::symbol("#elapsed");
  Problem problem{.arguments = join(join(dynamics.parameters, from), {elapsed, duration_symbol()}),
                  .states = dynamics.states,
                  .initial = from,
                  .rates = substitute(dynamics.rates,
                                      {{expr::time(), expr::time() + (dynamics.start + elapsed)}}),
                  .end = duration_symbol()};
  // Between epidemics the infected can fall below the smallest double and never return. A tiny
  // inflow, far below rounding for all else, keeps alive what was there at the start.
  constexpr double inflow_share = 1e-16;
  problem.rates = problem.rates + inflow_share / (elapsed + duration_symbol()) * dynamics.initial;
  for (const Expr& state : dynamics.states) problem.probes.push_back({Probing::final, {}, state});
  return problem;
}

/// All stages in one run. Its arguments are the parameters and the run's length.
Problem whole_problem(const Dynamics& dynamics) {
  Problem problem{.arguments = join(dynamics.parameters, {duration_symbol()}),
                  .states = dynamics.states,
                  .initial = dynamics.initial,
                  .rates = dynamics.rates,
                  .start = dynamics.start,
                  .end = dynamics.start + duration_symbol()};
  for (const Expr& state : dynamics.states) problem.probes.push_back({Probing::final, {}, state});
  return problem;
}

/// The same with weights as further arguments, and their sum at the end and halfway as probes.
Problem weighted_problem(const Dynamics& dynamics) {
  Problem problem = whole_problem(dynamics);
  const Vector weights = expr::symbols("weight", dynamics.states.size());
  const Expr sum = dot(weights, dynamics.states);
  problem.arguments = join(problem.arguments, weights);
  problem.probes = {{Probing::final, {}, sum},
                    {Probing::at, {}, sum, dynamics.start + 0.5 * duration_symbol()}};
  return problem;
}

}  // namespace

/// Where each sample has got to.
struct EquilibriumSolver::Transient {
  Table states;
  Table largest;  ///< The size of each state so far.
  Table clock;    ///< The time so far, and the length of the next stage.

  double noise(int row) const { return state_round_off * largest.row(row).maxCoeff(); }

  /// Whether a `change` is within `share` of each state, or of a hundredth of its former size.
  bool is_small(int row,
                const Eigen::Ref<const Eigen::RowVectorXd, 0, Eigen::InnerStride<>>& change,
                double share) const {
    constexpr double share_of_former = 0.01;
    return (change.array().abs() <=
            share * (states.row(row).array().abs() + share_of_former * largest.row(row).array()) +
                noise(row))
        .all();
  }
};

EquilibriumSolver::EquilibriumSolver(Dynamics dynamics, const Effort& effort)
    : dynamics_(std::move(dynamics)),
      is_forced_(depends_on(dynamics_.rates, {expr::time()})),
      newton_(dynamics_, effort),
      starting_values_([=, this] {
        return jit::Function({dynamics_.parameters}, starting_values_of(dynamics_), effort.target,
                             effort.runs);
      }),
      forcing_([=, this] {
        return jit::Function({dynamics_.parameters, dynamics_.states, {expr::time()}},
                             {is_still_forced(dynamics_)}, effort.target, effort.runs);
      }),
      rough_([=, this] { return Integrator(stage_problem(dynamics_), rough_settings, effort); }),
      exact_([=, this] { return Integrator(whole_problem(dynamics_), exact_settings, effort); }),
      exact_sensitivity_([=, this] {
        return ForwardSensitivity(weighted_problem(dynamics_),
                                  static_cast<int>(dynamics_.parameters.size()),
                                  sensitivity_settings, effort);
      }) {}

Settled EquilibriumSolver::operator()(const Table& parameters,
                                      const std::atomic<bool>* stop) const {
  const Eigen::Index count = parameters.rows();
  Settled settled{Table::Zero(count, std::ssize(dynamics_.states)),
                  std::vector(count, Stability::neutral), Eigen::VectorXd::Zero(count)};
  if (newton_.is_linear() && !is_forced_) {
    settled.stability = newton_.stability(parameters, settled.states);
    settled.states = newton_.step(parameters, settled.states);
  }
  Rows open = first_rows(count);
  std::erase_if(open, [&](int row) { return settled.stability[row] == Stability::stable; });
  if (!open.empty()) approach(parameters, open, settled, stop);
  return settled;
}

void EquilibriumSolver::drop_forced(const Table& parameters, const Table& states,
                                    const Transient& transient, Rows& rows) const {
  if (!is_forced_) return;
  const Table forced =
      (*forcing_)(parameters, states, Table(dynamics_.start + transient.clock.col(0).array()));
  std::erase_if(rows, [&](int row) { return forced(row, 0) != 0; });
}

/// Takes Newton's method to its end for the rows `near`, and settles those with a stable root.
void EquilibriumSolver::polish(const Table& parameters, const Transient& transient, Rows near,
                               Settled& settled) const {
  Table states = transient.states;
  Rows converged;
  for (int iteration = 0; iteration < most_newton_steps && !near.empty(); ++iteration) {
    const Table steps = newton_.step(rows_of(parameters, near), rows_of(states, near));
    Rows unconverged;
    for (int i = 0; i < steps.rows(); ++i) {
      const int row = near[i];
      states.row(row) += steps.row(i);
      if (!transient.is_small(row, steps.row(i), longest_newton_step)) continue;
      (transient.is_small(row, steps.row(i), converged_newton_step) ? converged : unconverged)
          .push_back(row);
    }
    near = std::move(unconverged);
  }
  // A state that has died out is left with rounding errors of either sign.
  for (const int row : converged) {
    auto root = states.row(row).array();
    root = (root >= -transient.noise(row) &&
            root <= state_round_off * transient.largest.row(row).array())
               .select(0, root);
  }
  drop_forced(parameters, states, transient, converged);
  const auto stability =
      newton_.stability(rows_of(parameters, converged), rows_of(states, converged));
  for (std::size_t i = 0; i < converged.size(); ++i) {
    if (stability[i] != Stability::stable) continue;
    settled.states.row(converged[i]) = states.row(converged[i]);
    settled.stability[converged[i]] = Stability::stable;
  }
}

void EquilibriumSolver::approach(const Table& parameters, const Rows& rows, Settled& settled,
                                 const std::atomic<bool>* stop) const {
  const Eigen::Index size = settled.states.cols();
  const Table starting = (*starting_values_)(parameters);
  Transient transient{starting.leftCols(size), starting.leftCols(size).cwiseAbs(),
                      beside(Table::Zero(parameters.rows(), 1), starting.col(size))};
  if (is_forced_)
    transient.clock.col(1) =
        transient.clock.col(1).cwiseMax(dynamics_.busy_until - dynamics_.start);
  for (const int row : rows) settled.states.row(row).setConstant(NAN);

  Rows open = rows;
  Rows at_rest;
  for (int stage = 0; stage < most_stages; ++stage) {
    std::erase_if(open, [&](int row) { return transient.clock(row, 1) > starting(row, size + 1); });
    if (open.empty()) break;
    const Table ends =
        (*rough_)(rows_of(beside(beside(parameters, transient.states), transient.clock), open),
                  stop)
            .probes;
    Rows still;
    for (int i = 0; i < ends.rows(); ++i) {
      const int row = open[i];
      if (stage > 0 &&
          transient.is_small(row, ends.row(i) - transient.states.row(row), change_at_rest))
        still.push_back(row);
      transient.states.row(row) = ends.row(i);
      transient.largest.row(row) = transient.largest.row(row).cwiseMax(ends.row(i).cwiseAbs());
      transient.clock(row, 0) += transient.clock(row, 1);
      transient.clock(row, 1) *= stage_growth;
    }
    polish(parameters, transient, open, settled);
    drop_forced(parameters, transient.states, transient, still);
    std::erase_if(open, [&](int row) {
      if (settled.stability[row] == Stability::stable || !transient.states.row(row).allFinite())
        return true;
      if (!std::ranges::binary_search(still, row)) return false;
      at_rest.push_back(row);
      return true;
    });
  }
  if (at_rest.empty()) return;

  settled.duration = transient.clock.col(0);
  const Table ends = (*exact_)(rows_of(beside(parameters, settled.duration), at_rest), stop).probes;
  const auto stability = newton_.stability(rows_of(parameters, at_rest), ends);
  for (int i = 0; i < ends.rows(); ++i) {
    settled.states.row(at_rest[i]) = ends.row(i);
    settled.stability[at_rest[i]] = std::max(stability[i], Stability::neutral);
  }
}

Table EquilibriumSolver::gradient(const Table& parameters, const Settled& settled,
                                  const Table& weights, const Eigen::VectorXd& sizes,
                                  const std::atomic<bool>* stop) const {
  Table gradient = newton_.gradient(parameters, settled.states, weights);
  Rows irregular = first_rows(parameters.rows());
  std::erase_if(irregular, [&](int row) {
    return settled.stability[row] == Stability::stable || !settled.states.row(row).allFinite();
  });
  if (irregular.empty()) return gradient;

  const auto sensitivities = (*exact_sensitivity_)(
      rows_of(beside(beside(parameters, settled.duration), weights), irregular),
      first_rows(parameters.cols()), std::vector<Table>(1 + weights.cols()), stop);
  // A parameter that makes the equilibrium drift, as a birth rate equal to the death rate does,
  // has no derivative. Its sensitivity then differs between halfway and the end.
  constexpr double largest_drift = 1e-6;
  for (int i = 0; i < std::ssize(irregular); ++i) {
    const int row = irregular[i];
    for (Eigen::Index j = 0; j < parameters.cols(); ++j) {
      const double last = sensitivities[0](i, j);
      const double unit = std::abs(sizes[row] / (parameters(row, j) == 0 ? 1 : parameters(row, j)));
      gradient(row, j) =
          std::abs(last - sensitivities[1](i, j)) <= largest_drift * (std::abs(last) + unit) ? last
                                                                                             : NAN;
    }
  }
  return gradient;
}

}  // namespace episweep::solve
