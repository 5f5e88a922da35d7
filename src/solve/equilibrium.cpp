#include "solve/equilibrium.hpp"

#include <algorithm>

#include "solve/forcing.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;
using Probing = model::Probe::Kind;

constexpr int most_stages = 10;
constexpr double stage_growth = 8;
constexpr int most_newton_steps = 12;

constexpr model::SolverSettings rough_settings{
    .method = model::Method::rosenbrock, .rtol = 1e-3, .atol = 1e-28, .max_steps = 30'000};
constexpr model::SolverSettings exact_settings{
    .method = model::Method::rosenbrock, .rtol = 1e-11, .atol = 1e-18, .max_steps = 300'000};
constexpr model::SolverSettings change_settings{
    .method = model::Method::rosenbrock, .rtol = 1e-9, .atol = 1e-14, .max_steps = 50'000};

Expr duration_symbol() { return expr::symbol("#duration"); }

/// The initial values, then a first guess at the time to settle, from the slowest decay, and
/// the time beyond which the rounding errors of the fastest outweigh all else.
Vector outset_of(const Dynamics& dynamics) {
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
  // Between epidemics the infected can fall below the smallest double and never return. A trickle,
  // far below rounding for all else, keeps alive what was there at the start.
  problem.rates = problem.rates + 1e-16 / (elapsed + duration_symbol()) * dynamics.initial;
  for (const Expr state : dynamics.states) problem.probes.push_back({Probing::final, {}, state});
  return problem;
}

/// The whole way in one run. Its arguments are the parameters and the run's length.
Problem whole_problem(const Dynamics& dynamics) {
  Problem problem{.arguments = join(dynamics.parameters, {duration_symbol()}),
                  .states = dynamics.states,
                  .initial = dynamics.initial,
                  .rates = dynamics.rates,
                  .start = dynamics.start,
                  .end = dynamics.start + duration_symbol()};
  for (const Expr state : dynamics.states) problem.probes.push_back({Probing::final, {}, state});
  return problem;
}

/// The same with weights as further arguments, and their sum at the end and half way as probes.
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
struct Equilibrium::Approach {
  Table states;
  Table largest;  ///< The size of each state so far.
  Table clock;    ///< The time so far, and the length of the next stage.

  double noise(int row) const { return 1e-14 * largest.row(row).maxCoeff(); }

  /// Whether a `change` is within `share` of each state, or of a hundredth of its former size.
  bool is_small(int row,
                const Eigen::Ref<const Eigen::RowVectorXd, 0, Eigen::InnerStride<>>& change,
                double share) const {
    return (change.array().abs() <=
            share * (states.row(row).array().abs() + 0.01 * largest.row(row).array()) + noise(row))
        .all();
  }
};

Equilibrium::Equilibrium(Dynamics dynamics, const Effort& effort)
    : dynamics_(std::move(dynamics)),
      is_forced_(depends_on(dynamics_.rates, {expr::time()})),
      newton_(dynamics_, effort),
      outset_([=, this] {
        return jit::Function({dynamics_.parameters}, outset_of(dynamics_), effort.target,
                             effort.runs);
      }),
      forcing_([=, this] {
        return jit::Function({dynamics_.parameters, dynamics_.states, {expr::time()}},
                             {is_still_forced(dynamics_)}, effort.target, effort.runs);
      }),
      rough_([=, this] { return Integrator(stage_problem(dynamics_), rough_settings, effort); }),
      exact_([=, this] { return Integrator(whole_problem(dynamics_), exact_settings, effort); }),
      exact_changes_([=, this] {
        return Sensitivity(weighted_problem(dynamics_),
                           static_cast<int>(dynamics_.parameters.size()), change_settings, effort);
      }) {}

Settled Equilibrium::operator()(const Table& parameters, const std::atomic<bool>* stop) const {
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

void Equilibrium::drop_forced(const Table& parameters, const Table& states, const Approach& way,
                              Rows& rows) const {
  if (!is_forced_) return;
  const Table forced =
      (*forcing_)(parameters, states, Table(dynamics_.start + way.clock.col(0).array()));
  std::erase_if(rows, [&](int row) { return forced(row, 0) != 0; });
}

/// Takes Newton's method to its end for the rows `near`, and settles those with a stable root.
void Equilibrium::polish(const Table& parameters, const Approach& way, Rows near,
                         Settled& settled) const {
  Table states = way.states;
  Rows converged;
  for (int iteration = 0; iteration < most_newton_steps && !near.empty(); ++iteration) {
    const Table steps = newton_.step(rows_of(parameters, near), rows_of(states, near));
    Rows going_on;
    for (int i = 0; i < steps.rows(); ++i) {
      const int row = near[i];
      states.row(row) += steps.row(i);
      if (!way.is_small(row, steps.row(i), 0.01)) continue;
      (way.is_small(row, steps.row(i), 1e-9) ? converged : going_on).push_back(row);
    }
    near = std::move(going_on);
  }
  // A state that has died out is left with rounding errors of either sign.
  for (const int row : converged) {
    auto root = states.row(row).array();
    root =
        (root >= -way.noise(row) && root <= 1e-14 * way.largest.row(row).array()).select(0, root);
  }
  drop_forced(parameters, states, way, converged);
  const auto stability =
      newton_.stability(rows_of(parameters, converged), rows_of(states, converged));
  for (std::size_t i = 0; i < converged.size(); ++i) {
    if (stability[i] != Stability::stable) continue;
    settled.states.row(converged[i]) = states.row(converged[i]);
    settled.stability[converged[i]] = Stability::stable;
  }
}

void Equilibrium::approach(const Table& parameters, const Rows& rows, Settled& settled,
                           const std::atomic<bool>* stop) const {
  const Eigen::Index size = settled.states.cols();
  const Table outset = (*outset_)(parameters);
  Approach way{outset.leftCols(size), outset.leftCols(size).cwiseAbs(),
               beside(Table::Zero(parameters.rows(), 1), outset.col(size))};
  if (is_forced_)
    way.clock.col(1) = way.clock.col(1).cwiseMax(dynamics_.busy_until - dynamics_.start);
  for (const int row : rows) settled.states.row(row).setConstant(NAN);

  Rows open = rows;
  Rows at_rest;
  for (int stage = 0; stage < most_stages; ++stage) {
    std::erase_if(open, [&](int row) { return way.clock(row, 1) > outset(row, size + 1); });
    if (open.empty()) break;
    const Table ends =
        (*rough_)(rows_of(beside(beside(parameters, way.states), way.clock), open), stop).probes;
    Rows still;
    for (int i = 0; i < ends.rows(); ++i) {
      const int row = open[i];
      if (stage > 0 && way.is_small(row, ends.row(i) - way.states.row(row), 1e-7))
        still.push_back(row);
      way.states.row(row) = ends.row(i);
      way.largest.row(row) = way.largest.row(row).cwiseMax(ends.row(i).cwiseAbs());
      way.clock(row, 0) += way.clock(row, 1);
      way.clock(row, 1) *= stage_growth;
    }
    polish(parameters, way, open, settled);
    drop_forced(parameters, way.states, way, still);
    std::erase_if(open, [&](int row) {
      if (settled.stability[row] == Stability::stable || !way.states.row(row).allFinite())
        return true;
      if (!std::ranges::binary_search(still, row)) return false;
      at_rest.push_back(row);
      return true;
    });
  }
  if (at_rest.empty()) return;

  settled.duration = way.clock.col(0);
  const Table ends = (*exact_)(rows_of(beside(parameters, settled.duration), at_rest), stop).probes;
  const auto stability = newton_.stability(rows_of(parameters, at_rest), ends);
  for (int i = 0; i < ends.rows(); ++i) {
    settled.states.row(at_rest[i]) = ends.row(i);
    settled.stability[at_rest[i]] = std::max(stability[i], Stability::neutral);
  }
}

Table Equilibrium::gradient(const Table& parameters, const Settled& settled, const Table& weights,
                            const Eigen::VectorXd& sizes, const std::atomic<bool>* stop) const {
  Table gradient = newton_.gradient(parameters, settled.states, weights);
  Rows irregular = first_rows(parameters.rows());
  std::erase_if(irregular, [&](int row) {
    return settled.stability[row] == Stability::stable || !settled.states.row(row).allFinite();
  });
  if (irregular.empty()) return gradient;

  const auto changes = (*exact_changes_)(
      rows_of(beside(beside(parameters, settled.duration), weights), irregular),
      first_rows(parameters.cols()), std::vector<Table>(1 + weights.cols()), stop);
  // A parameter that sets the equilibrium adrift, as a birth rate equal to the death rate does,
  // has no derivative.
  for (int i = 0; i < std::ssize(irregular); ++i) {
    const int row = irregular[i];
    for (Eigen::Index j = 0; j < parameters.cols(); ++j) {
      const double last = changes[0](i, j);
      const double unit = std::abs(sizes[row] / (parameters(row, j) == 0 ? 1 : parameters(row, j)));
      gradient(row, j) =
          std::abs(last - changes[1](i, j)) <= 1e-6 * (std::abs(last) + unit) ? last : NAN;
    }
  }
  return gradient;
}

}  // namespace episweep::solve
