#include "solve/steady/floquet.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solve/steady/periodic_state.hpp"
#include "solve/steady/spectrum.hpp"
#include "solve/steady/unit_period.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

/// Against a run at the usual tolerance. These set only how much is worth compiling.
constexpr double work_per_run = 5;
constexpr double work_per_threshold = 6 * work_per_run;

/// Adds what a jump of x does to its shares, and to the logarithm of its total.
void add_jump(model::Event& event, const Vector& changes, const Vector& shares, Expr logarithm) {
  const Vector after = shares + changes;
  if (after == shares) return;
  const Expr factor = std::accumulate(after.begin(), after.end(), Expr()) /
                      std::accumulate(shares.begin(), shares.end(), Expr());
  for (std::size_t i = 0; i < shares.size(); ++i)
    event.assignments.push_back({shares[i], after[i] / factor});
  event.assignments.push_back({logarithm, logarithm + log(factor)});
}

/// x is followed as its shares and the logarithm of its total, which neither overflow nor fall
/// below the tolerance. The arguments are the parameters, the states, and the shares at the start.
/// The probes are the shares at the end, and then that logarithm.
Problem growth_problem(const Dynamics& forced, Expr period, const LinearSystem& linear) {
  const Dynamics dynamics = with_parameters_as_states(forced);
  const int size = linear.size;
  const Vector from = expr::symbols("from", dynamics.states.size() + size);
  const Vector shares = expr::symbols("share", size);
  const Expr logarithm = expr::symbol("#logarithm");
  const auto times_shares = [&](const expr::SparseMatrix& matrix) {
    Vector product(size);
    for (const auto& [row, column, value] : matrix) product[row] += value * shares[column];
    return substitute(product, states_for_parameters(forced));
  };
  const Vector rates = times_shares(linear.matrix);
  const Expr growth = std::accumulate(rates.begin(), rates.end(), Expr()) /
                      std::accumulate(shares.begin(), shares.end(), Expr());
  // The logarithm starts from 1, so that its tolerance is that of a relative error in the total.
  Problem problem{.arguments = join(dynamics.parameters, from),
                  .states = join(join(dynamics.states, shares), {logarithm}),
                  .initial = join(from, {1}),
                  .rates = join(join(dynamics.rates, rates - growth * shares), {growth}),
                  .events = dynamics.events};
  for (std::size_t e = 0; e < problem.events.size(); ++e)
    add_jump(problem.events[e], times_shares(linear.jumps[e]), shares, logarithm);
  // A slow state can take nearly all of the shares out of season, and the others must come back.
  model::Lineage& infected = problem.lineages.emplace_back();
  for (int i = 0; i < size; ++i)
    infected.states.push_back(static_cast<int>(dynamics.states.size()) + i);
  infected.has_imports = true;  // Their rates are not linear, so they cannot be scaled.
  for (const Expr& x : join(shares, {logarithm - 1}))
    problem.probes.push_back({model::Probe::Kind::final, {}, x});
  return over_unit_period(problem, dynamics.start, period);
}

/// With weights as further arguments, and the logarithm of the weighted total as the one probe.
Problem weighted_growth_problem(Problem problem) {
  const Vector weights = expr::symbols("weight", problem.probes.size() - 1);
  Expr total;
  for (std::size_t i = 0; i < weights.size(); ++i) total += weights[i] * problem.probes[i].x;
  problem.arguments = join(problem.arguments, weights);
  problem.probes = {{model::Probe::Kind::final, {}, log(total) + problem.probes.back().x}};
  return problem;
}

/// The secant method for the root of a rising function of a positive number.
class SecantSearch {
 public:
  bool is_over() const { return is_over_; }
  double next() const { return next_; }

  void update(double value) {
    constexpr double largest_factor = 30;  // By which one iteration may move.
    constexpr double tolerance = 1e-9;
    constexpr double farthest = 1e15;
    const double at = next_;
    (value < 0 ? low_ : high_) = at;
    const double secant = at - value * (at - last_at_) / (value - last_value_);
    const double least = std::max(low_, at / largest_factor);
    const double most = std::min(high_, at * largest_factor);
    const bool is_bracketed = low_ > 0 && high_ < HUGE_VAL;
    const double factor = std::isnan(last_at_) ? 2 : largest_factor;
    next_ = secant >= least && secant <= most ? secant
            : is_bracketed                    ? std::sqrt(low_ * high_)
            : value < 0                       ? at * factor
                                              : at / factor;
    last_at_ = at;
    last_value_ = value;
    is_over_ = std::abs(next_ - at) <= tolerance * at;
    if (next_ > farthest) finish(HUGE_VAL);
    if (next_ < 1 / farthest || std::isnan(value) || ++tries_ > most_tries) finish(NAN);
  }

 private:
  static constexpr int most_tries = 100;

  void finish(double result) {
    next_ = result;
    is_over_ = true;
  }

  double next_ = 1;
  double low_ = 0;
  double high_ = HUGE_VAL;
  double last_at_ = NAN;
  double last_value_ = NAN;
  int tries_ = 0;
  bool is_over_ = false;
};

}  // namespace

Floquet::Floquet(const Dynamics& dynamics, Expr period, const LinearSystem& linear,
                 const Effort& effort)
    : size_(linear.size),
      columns_(growth_problem(dynamics, period, linear), period_settings,
               effort.times(work_per_threshold * linear.size)),
      sensitivity_([=] {
        return ForwardSensitivity(
            weighted_growth_problem(growth_problem(dynamics, period, linear)),
            static_cast<int>(dynamics.parameters.size() + dynamics.states.size() +
                             dynamics.set_parameters.size()),
            period_settings, effort.times(work_per_run));
      }) {}

Floquet::Growth Floquet::operator()(const Table& arguments, const std::atomic<bool>* stop) const {
  const Eigen::Index count = arguments.rows();
  // A run for each column of each monodromy matrix.
  Table runs(count * size_, arguments.cols() + size_);
  for (Eigen::Index row = 0; row < count; ++row) {
    runs.middleRows(row * size_, size_) << arguments.row(row).replicate(size_, 1),
        Table::Identity(size_, size_);
  }
  const Table ends = columns_(runs, stop).probes;

  Growth growth{Eigen::VectorXd::Constant(count, NAN), Table::Zero(count, size_),
                Table::Zero(count, size_)};
  PerronRoot perron;
  for (Eigen::Index row = 0; row < count; ++row) {
    const auto columns = ends.middleRows(row * size_, size_);
    if (!columns.allFinite()) continue;
    const double scale = columns.col(size_).maxCoeff();
    Eigen::MatrixXd transposed = columns.leftCols(size_).cwiseMax(0);
    for (int j = 0; j < size_; ++j) transposed.row(j) *= std::exp(columns(j, size_) - scale);
    perron(transposed);
    growth.left.row(row) = perron.vector().cwiseAbs();
    growth.exponent[row] = scale + std::log(perron(transposed.transpose()));
    growth.right.row(row) = perron.vector().cwiseAbs();
  }
  return growth;
}

Table Floquet::gradient(const Table& arguments, const Growth& growth,
                        const std::atomic<bool>* stop) const {
  return (*sensitivity_)(beside(beside(arguments, growth.right), growth.left),
                         first_rows(arguments.cols()), std::vector<Table>(2 * size_), stop)
      .front();
}

void solve_for_threshold(const Floquet& floquet, Table& arguments, int kappa,
                         const std::atomic<bool>* stop) {
  std::vector<SecantSearch> searches(arguments.rows());
  arguments.col(kappa).setOnes();
  for (Rows open = first_rows(arguments.rows()); !open.empty();) {
    const Eigen::VectorXd exponents = floquet(rows_of(arguments, open), stop).exponent;
    for (int i = 0; const int row : open) {
      searches[row].update(exponents[i++]);
      arguments(row, kappa) = searches[row].next();
    }
    std::erase_if(open, [&](int row) { return searches[row].is_over(); });
  }
}

}  // namespace episweep::solve
