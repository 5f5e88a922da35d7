#include "minimize/descent.hpp"

#include <nlopt.h>

#include <algorithm>
#include <memory>

#include "support/assert.hpp"

namespace episweep::minimize {
namespace {

using Eigen::VectorXd;

/// Iterates approach a constraint from outside, so they aim this far inside it, in units.
constexpr double inset = 1e-7;
/// Each step of SLSQP takes a time that is cubic in the variables, so beyond this many it serves
/// only under constraints.
constexpr int most_dense_variables = 250;

// The search ends on changes below these, which are near the error of the functions.
constexpr double objective_tolerance = 1e-10, variable_tolerance = 1e-11;
constexpr int least_evaluations = 200, evaluations_per_variable = 4;
constexpr unsigned stored_gradients = 30;  ///< Of L-BFGS. More gained nothing on 100 pieces.
/// A function's size is at least this share of its value, and the objective's of its scale.
constexpr double share_of_value = 0.1, share_of_scale = 1e-2;
constexpr double least_size = 1e-200;
/// The scaled value of a point where a run fails. It looks very bad, which shortens the step.
constexpr double failed_value = 1e3;

/// For a call that only a bug, or a lack of memory, can make fail.
void check_nlopt(nlopt_result result, nlopt_opt optimiser) {
  if (result == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
  if (result >= NLOPT_SUCCESS) return;
  const char* message = nlopt_get_errmsg(optimiser);
  fail_assertion(std::string("NLopt accepts the problem; it says: ") +
                 (message != nullptr ? message : nlopt_result_to_string(result)));
}

/// A problem as NLopt sees it: every variable, function and gradient is about 1 at the start.
/// Several objectives become constraints below a last variable, the ceiling, which is minimised.
class Descent {
 public:
  /// With `until_zero` the search ends once the objective is below zero.
  Descent(const SmoothProblem& problem, const VectorXd& start, bool until_zero)
      : problem_(problem),
        size_(start.size()),
        until_zero_(until_zero),
        has_ceiling_(until_zero || problem.objectives > 1),
        point_(start),
        here_(problem.functions(start)),
        end_(start) {
    const int objectives = problem.objectives;
    const Eigen::MatrixXd slopes = (here_.gradients * problem.units.asDiagonal()).cwiseAbs();
    insets_ = inset * slopes.rowwise().sum();
    insets_.tail(problem.equalities).setZero();
    sizes_ = slopes.rowwise().norm().cwiseMax(share_of_value * here_.values.cwiseAbs());
    sizes_ = (sizes_.array() > least_size).select(sizes_, 1);
    const double top = here_.values.head(objectives).maxCoeff();
    sizes_.head(objectives)
        .setConstant(std::max(slopes.topRows(objectives).maxCoeff(),
                              share_of_scale * problem.scale / size_));
    if (!until_zero) insets_.head(objectives).setConstant(-top);
    least_ = top;
  }

  VectorXd run(int attempt) {
    if (!here_.is_finite()) return end_;
    const int variables = size_ + (has_ceiling_ ? 1 : 0);
    const int constraints = here_.values.size() - (has_ceiling_ ? 0 : 1);
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> owner(
        nlopt_create(method(constraints, attempt), variables), nlopt_destroy);
    nlopt_opt optimiser = optimiser_ = owner.get();
    if (optimiser == nullptr) throw std::bad_alloc();

    const auto in_units = [&](const VectorXd& x, double ceiling) {
      return VectorXd((VectorXd(size_ + 1) << x.cwiseQuotient(problem_.units), ceiling).finished());
    };
    const auto check = [&](nlopt_result result) { check_nlopt(result, optimiser); };
    check(nlopt_set_lower_bounds(optimiser,
                                 in_units(problem_.lower, until_zero_ ? 0 : -HUGE_VAL).data()));
    check(nlopt_set_upper_bounds(optimiser, in_units(problem_.upper, HUGE_VAL).data()));
    check(nlopt_set_min_objective(optimiser, objective, this));
    const int equalities = problem_.equalities;
    const VectorXd tolerances = VectorXd::Constant(constraints, 0.1 * inset);
    check(nlopt_add_inequality_mconstraint(optimiser, constraints - equalities, constraint<false>,
                                           this, tolerances.data()));
    // NLopt refuses more equalities than variables. The caller still tests them all.
    check(nlopt_add_equality_mconstraint(optimiser, std::min(equalities, variables),
                                         constraint<true>, this, tolerances.data()));
    check(nlopt_set_ftol_abs(optimiser, objective_tolerance * problem_.scale / sizes_[0]));
    check(nlopt_set_xtol_abs1(optimiser, variable_tolerance));
    check(nlopt_set_maxeval(
        optimiser,
        least_evaluations + evaluations_per_variable * std::min(size_, most_dense_variables)));
    check(nlopt_set_vector_storage(optimiser, stored_gradients));

    const double ceiling =
        ((here_.values + insets_) / sizes_[0]).head(problem_.objectives).maxCoeff();
    VectorXd y = in_units(point_, std::max(ceiling, 0.0));
    double value = 0;
    const nlopt_result result = nlopt_optimize(optimiser, y.data(), &value);
    if (failure_) std::rethrow_exception(failure_);
    // A search that stalls, or that `visit` stops, still leaves its best point.
    if (result != NLOPT_FAILURE && result != NLOPT_ROUNDOFF_LIMITED && result != NLOPT_FORCED_STOP)
      check(result);
    return end_;
  }

 private:
  nlopt_algorithm method(int constraints, int attempt) const {
    const bool is_small = size_ <= most_dense_variables;
    return constraints == 0 && (attempt % 2 == 0 || !is_small) ? NLOPT_LD_LBFGS : NLOPT_LD_SLSQP;
  }

  /// Rounding must neither move a variable past its bound nor leave it just inside.
  VectorXd point_at(const double* y) const {
    const auto margin = variable_tolerance * problem_.units.array();
    const Eigen::ArrayXd x = VectorXd::Map(y, size_).cwiseProduct(problem_.units);
    const auto lower = problem_.lower.array();
    const auto upper = problem_.upper.array();
    return (x < lower + margin).select(lower, (x > upper - margin).select(upper, x));
  }

  void visit(const double* y) noexcept {
    try {
      const VectorXd x = point_at(y);
      if (!x.allFinite()) nlopt_force_stop(optimiser_);
      if (x == point_ || !x.allFinite()) return;
      here_ = problem_.functions(point_ = x);
      if (here_.is_finite()) keep_if_better();
    } catch (...) {
      failure_ = std::current_exception();
      nlopt_force_stop(optimiser_);
    }
  }

  /// Under constraints no one number ranks the points, and the last is the most nearly optimal.
  void keep_if_better() {
    const double top = here_.values.head(problem_.objectives).maxCoeff();
    if (top >= least_ && here_.values.size() == problem_.objectives) return;
    least_ = top;
    end_ = point_;
    if (until_zero_ && top <= 0) nlopt_force_stop(optimiser_);
  }

  double scaled(int row, double* gradient) const {
    const bool usable = here_.is_finite();
    if (gradient != nullptr) {
      auto slopes = Eigen::RowVectorXd::Map(gradient, size_);
      slopes = here_.gradients.row(row).cwiseProduct(problem_.units.transpose()) / sizes_[row];
      if (!usable) slopes.setZero();
    }
    return usable ? (here_.values[row] + insets_[row]) / sizes_[row] : failed_value;
  }

  static double objective(unsigned variables, const double* y, double* gradient, void* data) {
    Descent& self = *static_cast<Descent*>(data);
    self.visit(y);
    if (!self.has_ceiling_) return self.scaled(0, gradient);
    if (gradient != nullptr)
      VectorXd::Map(gradient, variables) = VectorXd::Unit(variables, self.size_);
    return y[self.size_];
  }

  template <bool is_equality>
  static void constraint(unsigned count, double* values, unsigned variables, const double* y,
                         double* gradients, void* data) {
    Descent& self = *static_cast<Descent*>(data);
    self.visit(y);
    const std::size_t first = is_equality ? self.sizes_.size() - count : self.has_ceiling_ ? 0 : 1;
    for (std::size_t i = 0; i < count; ++i) {
      const int row = first + i;
      double* gradient = gradients != nullptr ? gradients + i * variables : nullptr;
      values[i] = self.scaled(row, gradient);
      if (!self.has_ceiling_) continue;
      const double share = row < self.problem_.objectives ? 1 : 0;
      values[i] -= share * y[self.size_];
      if (gradient != nullptr) gradient[self.size_] = -share;
    }
  }

  const SmoothProblem& problem_;
  const int size_;
  const bool until_zero_;
  const bool has_ceiling_;
  VectorXd point_;
  Linearisation here_;
  VectorXd insets_;
  VectorXd sizes_;
  VectorXd end_;
  double least_ = 0;
  nlopt_opt optimiser_ = nullptr;
  std::exception_ptr failure_;
};

}  // namespace

VectorXd descend(const SmoothProblem& problem, const VectorXd& start, int attempt) {
  return Descent(problem, start, false).run(attempt);
}

VectorXd restore(const SmoothProblem& problem, const VectorXd& start) {
  SmoothProblem violation = problem;
  violation.functions = [&](const VectorXd& x) {
    const Linearisation all = problem.inequalities(x);
    const Eigen::Index count = all.values.size() - problem.objectives;
    return Linearisation{all.values.tail(count), all.gradients.bottomRows(count)};
  };
  const VectorXd values = violation.functions(start).values;
  violation.objectives = values.size();
  violation.equalities = 0;
  violation.scale = std::max(values.maxCoeff(), 1e-100);
  return Descent(violation, start, true).run(1);
}

}  // namespace episweep::minimize
