#include "solve/steady/array_r0.hpp"

#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "solve/ode/stepper.hpp"
#include "solve/steady/arnoldi.hpp"
#include "solve/steady/sparse_operator.hpp"
#include "support/cancellation.hpp"

namespace episweep::solve {
namespace {

constexpr double eigenvalue_tolerance = 1e-11;
/// Enough to tell the side of the threshold.
constexpr double threshold_tolerance = 1e-5;

/// The derivatives of `rates` in a `direction` of the infected. They are taken for so few cases
/// that no number changes, but `if(I > 0, ...)` takes the branch that an outbreak takes.
Vector linearised(const Vector& rates, const Vector& infected, const Vector& direction) {
  constexpr double hardly_any = 1e-100;
  return substitute(tangent(rates, expr::pair_up(infected, direction)),
                    expr::pair_up(infected, Vector(infected.size(), hardly_any)));
}

}  // namespace

ArrayR0::ArrayR0(const model::Model& model, model::ArrayInfection parts)
    : parts_(std::move(parts)),
      parameters_(whole_symbols(parameter_symbols(model))),
      equilibrium_(parts_, parameters_),
      right_(symbols_like("right", parts_.infected)),
      left_(symbols_like("left", parts_.infected)) {
  // What is multiplied by the number of cases is gone, and must not fill the matrices in.
  const auto exact_or_limit = [&](const Vector& rates) {
    const Vector slopes = tangent(rates, expr::pair_up(parts_.infected, right_));
    const expr::Set of_cases = dependents(slopes, parts_.infected);
    const bool has_branches =
        std::ranges::any_of(of_cases, [](const Expr& node) { return is_logical(node.op()); });
    return has_branches ? linearised(rates, parts_.infected, right_)
                        : substitute(slopes, expr::pair_up(parts_.infected, Vector(right_.size())));
  };
  f_ = exact_or_limit(parts_.new_infections);
  v_ = -1 * exact_or_limit(parts_.transitions);
  // With w V y = 1, the derivative of R0 is that of w (F - R0 V) y with all three held fixed.
  Vector products;
  for (std::size_t i = 0; i < left_.size(); ++i)
    products.push_back(left_[i] * (f_[i] - model::r0_symbol() * v_[i]));
  adjoint_ = gradient(grand_total(products, left_), join(parameters_, parts_.uninfected));
}

Eigen::VectorXd ArrayR0::disease_free(const Eigen::VectorXd& parameters) const {
  return equilibrium_(with_arrays({}, parameters_, parameters));
}

std::optional<expr::Substitution> ArrayR0::point_for(const Eigen::VectorXd& parameters) const {
  const Eigen::VectorXd states = disease_free(parameters);
  if (!states.allFinite()) return std::nullopt;
  return with_arrays(with_arrays({}, parameters_, parameters), parts_.uninfected, states);
}

double ArrayR0::r0_at(const expr::Substitution& point, double tolerance, Eigen::VectorXd* gradient,
                      const std::atomic<bool>* stop) const {
  const SparseOperator f(substitute(f_, point), right_), v(substitute(v_, point), right_);
  if (!f.has_sign(1, true) || !v.has_sign(-1, false)) return NAN;
  const SparseSolver time_spent(v);
  // With those signs, this shows that V is an M-matrix.
  if (!(time_spent(Eigen::VectorXd::Ones(v.cols())).array() > 0).all()) return NAN;
  const auto offspring = [&](const Eigen::VectorXd& cases) {
    throw_if_stopped(stop);
    return f * time_spent(cases);
  };
  const auto [r0, cases] = rightmost_eigenpair(offspring, f.cols(), tolerance);
  if (gradient == nullptr || std::isnan(r0)) return r0;

  const SparseOperator f_transposed = f.transposed();
  const SparseSolver v_transposed(v.transposed());
  const auto ancestors = [&](const Eigen::VectorXd& values) {
    throw_if_stopped(stop);
    return v_transposed(f_transposed * values);
  };
  const Eigenpair left = rightmost_eigenpair(ancestors, f.cols(), tolerance);
  if (std::isnan(left.value)) return r0;
  expr::Substitution all = with_arrays(with_arrays(point, right_, time_spent(cases)), left_,
                                       left.vector / left.vector.dot(cases));
  all[model::r0_symbol()] = r0;
  const Eigen::VectorXd slopes =
      flattened(substitute(adjoint_, all), join(parameters_, parts_.uninfected));
  *gradient = slopes.head(gradient->size()) +
              equilibrium_.gradient(point, slopes.tail(slopes.size() - gradient->size()));
  return r0;
}

Reproduction ArrayR0::operator()(const Table& parameters, bool with_gradient,
                                 const std::atomic<bool>* stop) const {
  const Eigen::Index rows = parameters.rows();
  Reproduction result{Eigen::VectorXd::Constant(rows, NAN),
                      std::vector(rows, Cause::no_disease_free_state)};
  if (with_gradient) result.gradient = Table::Constant(rows, parameters.cols(), NAN);
  for (Eigen::Index row = 0; row < rows; ++row) {
    throw_if_stopped(stop);
    const std::optional<expr::Substitution> point = point_for(parameters.row(row));
    if (!point) continue;
    Eigen::VectorXd gradient = Eigen::VectorXd::Constant(parameters.cols(), NAN);
    result.r0[row] = r0_at(*point, eigenvalue_tolerance, with_gradient ? &gradient : nullptr, stop);
    result.causes[row] = std::isnan(result.r0[row]) ? Cause::no_next_generation : Cause::none;
    if (with_gradient) result.gradient.row(row) = gradient;
  }
  return result;
}

ThresholdTest ArrayR0::test(const Eigen::VectorXd& parameters) const {
  const std::optional<expr::Substitution> point = point_for(parameters);
  ThresholdTest test{point ? r0_at(*point, threshold_tolerance, nullptr, nullptr) : NAN};
  constexpr double too_close_to_call = 1e-3;
  if (!(std::abs(test.r0 - 1) > too_close_to_call)) return test;
  const SparseOperator jacobian(substitute(f_ - v_, *point), right_);
  const double growth = rightmost_eigenpair([&](const Eigen::VectorXd& x) { return jacobian * x; },
                                            jacobian.cols(), threshold_tolerance)
                            .value;
  if (std::abs(growth) > too_close_to_call * jacobian.direct().diagonal().cwiseAbs().maxCoeff()) {
    test.growth = growth;
    test.against_infection = growth > 0 ? Stability::unstable : Stability::stable;
  }
  return test;
}

}  // namespace episweep::solve
