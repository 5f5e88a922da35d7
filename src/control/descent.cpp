#include "control/descent.hpp"

#include <nlopt.h>

#include <algorithm>
#include <memory>

namespace episweep::control {
namespace {

using Eigen::VectorXd;

/// Iterates close in on a constraint from outside, so they aim this far within it, in units.
constexpr double inset = 1e-7;
/// Each step of SLSQP takes a time that is cubic in the variables, so beyond this many it serves
/// only under constraints.
constexpr int most_dense_variables = 250;

/// A programme as NLopt sees it: every variable, function and gradient is about 1 at the start.
/// Several objectives become constraints below a last variable, the ceiling, which is minimised.
class Descent {
 public:
  /// With `until_zero` the search ends once the objective is below zero.
  Descent(const Programme& programme, const VectorXd& start, bool until_zero)
      : programme_(programme),
        size_(start.size()),
        until_zero_(until_zero),
        has_ceiling_(until_zero || programme.objectives > 1),
        point_(start),
        here_(programme.functions(start)),
        end_(start) {
    const int objectives = programme.objectives;
    const Eigen::MatrixXd slopes = (here_.gradients * programme.units.asDiagonal()).cwiseAbs();
    insets_ = inset * slopes.rowwise().sum();
    insets_.tail(programme.equalities).setZero();
    sizes_ = slopes.rowwise().norm().cwiseMax(0.1 * here_.values.cwiseAbs());
    sizes_ = (sizes_.array() > 1e-200).select(sizes_, 1);
    const double top = here_.values.head(objectives).maxCoeff();
    sizes_.head(objectives)
        .setConstant(
            std::max(slopes.topRows(objectives).maxCoeff(), 1e-2 * programme.scale / size_));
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
      return VectorXd(
          (VectorXd(size_ + 1) << x.cwiseQuotient(programme_.units), ceiling).finished());
    };
    nlopt_set_lower_bounds(optimiser,
                           in_units(programme_.lower, until_zero_ ? 0 : -HUGE_VAL).data());
    nlopt_set_upper_bounds(optimiser, in_units(programme_.upper, HUGE_VAL).data());
    nlopt_set_min_objective(optimiser, objective, this);
    const int equalities = programme_.equalities;
    const VectorXd tolerances = VectorXd::Constant(constraints, 0.1 * inset);
    nlopt_add_inequality_mconstraint(optimiser, constraints - equalities, constraint<false>, this,
                                     tolerances.data());
    nlopt_add_equality_mconstraint(optimiser, equalities, constraint<true>, this,
                                   tolerances.data());
    nlopt_set_ftol_abs(optimiser, 1e-10 * programme_.scale / sizes_[0]);
    nlopt_set_xtol_abs1(optimiser, 1e-11);
    nlopt_set_maxeval(optimiser, 200 + 4 * std::min(size_, most_dense_variables));
    nlopt_set_vector_storage(optimiser, 30);

    const double ceiling =
        ((here_.values + insets_) / sizes_[0]).head(programme_.objectives).maxCoeff();
    VectorXd y = in_units(point_, std::max(ceiling, 0.0));
    double value = 0;
    nlopt_optimize(optimiser, y.data(), &value);
    if (failure_) std::rethrow_exception(failure_);
    return end_;
  }

 private:
  nlopt_algorithm method(int constraints, int attempt) const {
    const bool is_small = size_ <= most_dense_variables;
    return constraints == 0 && (attempt % 2 == 0 || !is_small) ? NLOPT_LD_LBFGS : NLOPT_LD_SLSQP;
  }

  /// Rounding must neither carry a control past its bound nor leave it a hair short.
  VectorXd strategy(const double* y) const {
    const auto hair = 1e-11 * programme_.units.array();
    const Eigen::ArrayXd x = VectorXd::Map(y, size_).cwiseProduct(programme_.units);
    const auto lower = programme_.lower.array();
    const auto upper = programme_.upper.array();
    return (x < lower + hair).select(lower, (x > upper - hair).select(upper, x));
  }

  void visit(const double* y) noexcept {
    try {
      const VectorXd x = strategy(y);
      if (!x.allFinite()) nlopt_force_stop(optimiser_);
      if (x == point_ || !x.allFinite()) return;
      here_ = programme_.functions(point_ = x);
      if (here_.is_finite()) keep_if_better();
    } catch (...) {
      failure_ = std::current_exception();
      nlopt_force_stop(optimiser_);
    }
  }

  /// Under constraints no one number ranks the points, and the last is the most nearly optimal.
  void keep_if_better() {
    const double top = here_.values.head(programme_.objectives).maxCoeff();
    if (top >= least_ && here_.values.size() == programme_.objectives) return;
    least_ = top;
    end_ = point_;
    if (until_zero_ && top <= 0) nlopt_force_stop(optimiser_);
  }

  /// A point where a run fails is made to look very bad, which shortens the step.
  double scaled(int row, double* gradient) const {
    const bool usable = here_.is_finite();
    if (gradient != nullptr) {
      auto slopes = Eigen::RowVectorXd::Map(gradient, size_);
      slopes = here_.gradients.row(row).cwiseProduct(programme_.units.transpose()) / sizes_[row];
      if (!usable) slopes.setZero();
    }
    return usable ? (here_.values[row] + insets_[row]) / sizes_[row] : 1e3;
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
      const double share = row < self.programme_.objectives ? 1 : 0;
      values[i] -= share * y[self.size_];
      if (gradient != nullptr) gradient[self.size_] = -share;
    }
  }

  const Programme& programme_;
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

VectorXd descend(const Programme& programme, const VectorXd& start, int attempt) {
  return Descent(programme, start, false).run(attempt);
}

VectorXd restore(const Programme& programme, const VectorXd& start) {
  Programme violation = programme;
  violation.functions = [&](const VectorXd& x) {
    const Linearisation all = programme.inequalities(x);
    const Eigen::Index count = all.values.size() - programme.objectives;
    return Linearisation{all.values.tail(count), all.gradients.bottomRows(count)};
  };
  const VectorXd values = violation.functions(start).values;
  violation.objectives = values.size();
  violation.equalities = 0;
  violation.scale = std::max(values.maxCoeff(), 1e-100);
  return Descent(violation, start, true).run(1);
}

}  // namespace episweep::control
