#include "bifurcation/threshold.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>

#include "bifurcation/roots.hpp"
#include "support/bisection.hpp"

namespace episweep::bifurcation {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Relative differences below this are within the error of the threshold's place.
constexpr double threshold_error = 1e-6;

/// With no negative entry. There is no answer if zero is not a simple eigenvalue.
std::optional<VectorXd> null_vector(const MatrixXd& block) {
  // The shift keeps the matrix regular, and makes each iteration gain many digits.
  constexpr double relative_shift = 1e-10, least_shift = 1e-100;
  constexpr int iterations = 6;
  const double shift = relative_shift * block.cwiseAbs().maxCoeff() + least_shift;
  const MatrixXd shifted = shift * MatrixXd::Identity(block.rows(), block.cols()) - block;
  // Inverse iteration: a second zero eigenvalue would let two starts end differently.
  const auto from = [&](VectorXd right_null) {
    const Eigen::PartialPivLU<MatrixXd> lu(shifted);
    for (int i = 0; i < iterations; ++i) right_null = lu.solve(right_null).normalized();
    return VectorXd(right_null.cwiseAbs());
  };
  const VectorXd right_null = from(VectorXd::Ones(block.rows()));
  const VectorXd again = from(VectorXd::LinSpaced(block.rows(), 1, 2));
  return (right_null - again).norm() < threshold_error ? std::optional(right_null) : std::nullopt;
}

/// By the sign of the quadratic term on the centre manifold, the coefficient `a` of van den
/// Driessche and Watmough (2002, doi:10.1016/S0025-5564(02)00108-6).
BifurcationDirection direction_at(const VectorField& field, const Position& disease_free) {
  const std::vector<int>& infected = field.infected();
  std::vector<int> others = solve::first_rows(field.size());
  std::erase_if(others, [&](int i) { return std::ranges::count(infected, i) > 0; });
  std::vector<int> rows = others;
  for (int k = 0; k < field.totals(); ++k) rows.push_back(field.size() + k);

  MatrixXd jacobian = field(field.from_above(disease_free)).jacobian;
  jacobian = (jacobian.array().abs() < vanishing_slope).select(0, jacobian);
  const auto right_null = null_vector(jacobian(infected, infected));
  const auto left_null = null_vector(jacobian(infected, infected).transpose());
  if (!right_null || !left_null) return BifurcationDirection::undetermined;
  VectorXd left = VectorXd::Zero(field.size());
  VectorXd right = left;
  left(infected) = *left_null;
  right(infected) = *right_null;
  if (!others.empty()) {
    // The uninfected states must be able to balance the flows that the infected cause.
    const MatrixXd response = jacobian(rows, others) * field.scales()(others).asDiagonal();
    const VectorXd forcing = MatrixXd(jacobian(rows, infected)) * *right_null;
    const VectorXd shift = least_squares(response, -forcing);
    if (!((response * shift + forcing).norm() <= threshold_error * forcing.norm()))
      return BifurcationDirection::undetermined;
    right(others) = shift.cwiseProduct(field.scales()(others));
  }
  const VectorXd terms = field.hessian_contraction(disease_free, left, right).cwiseProduct(right);
  constexpr double cancellation = 1e-7;  // Below this share of its terms, the sum has no sign.
  if (!(std::abs(terms.sum()) > cancellation * terms.lpNorm<1>()))
    return BifurcationDirection::undetermined;
  return terms.sum() > 0 ? BifurcationDirection::backward : BifurcationDirection::forward;
}

}  // namespace

std::vector<Threshold> find_thresholds(const VectorField& field, const InitialGuesses& guesses,
                                       const std::vector<double>& values) {
  const VectorXd r0 = guesses.reproduction(values).r0;
  std::vector<Threshold> thresholds;
  for (int i = 1; i < r0.size(); ++i) {
    const bool rises = r0[i] > 1;
    if (std::isnan(r0[i - 1] + r0[i]) || (r0[i - 1] > 1) == rises) continue;
    double low = values[i - 1];
    double high = values[i];
    int halvings_left = 50;  // Nearly all the digits of a double.
    bisect(
        low, high,
        [&](double a, double b) {
          return halvings_left-- > 0 ? std::optional(std::midpoint(a, b)) : std::nullopt;
        },
        [&](double value) { return (guesses.reproduction({value}).r0[0] > 1) == rises; });
    const InitialGuesses::DiseaseFreeGuess there = guesses.reproduction({low});
    const bool jumps = !(std::abs(there.r0[0] - 1) < threshold_error);
    thresholds.push_back(
        {low, jumps || field.infected().empty()
                  ? BifurcationDirection::undetermined
                  : direction_at(field, field.position(there.disease_free.row(0), low))});
  }
  return thresholds;
}

}  // namespace episweep::bifurcation
