#include "equilibria/threshold.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>

#include "equilibria/roots.hpp"

namespace episweep::equilibria {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The mix of infected states that neither grows nor fades, if there is just one.
std::optional<VectorXd> neutral_mix(const MatrixXd& block) {
  const double shift = 1e-10 * block.cwiseAbs().maxCoeff() + 1e-100;
  const MatrixXd shifted = shift * MatrixXd::Identity(block.rows(), block.cols()) - block;
  // Inverse iteration: a second zero eigenvalue would let two starts end differently.
  const auto from = [&](VectorXd mix) {
    const Eigen::PartialPivLU<MatrixXd> lu(shifted);
    for (int i = 0; i < 6; ++i) mix = lu.solve(mix).normalized();
    return VectorXd(mix.cwiseAbs());
  };
  const VectorXd mix = from(VectorXd::Ones(block.rows()));
  const VectorXd again = from(VectorXd::LinSpaced(block.rows(), 1, 2));
  return (mix - again).norm() < 1e-6 ? std::optional(mix) : std::nullopt;
}

/// By the sign of the quadratic term on the centre manifold, the coefficient `a` of van den
/// Driessche and Watmough (2002, doi:10.1016/S0025-5564(02)00108-6).
Direction direction_at(const Field& field, const Position& disease_free) {
  const std::vector<int>& infected = field.infected();
  std::vector<int> others = solve::first_rows(field.size());
  std::erase_if(others, [&](int i) { return std::ranges::count(infected, i) > 0; });
  std::vector<int> rows = others;
  for (int k = 0; k < field.totals(); ++k) rows.push_back(field.size() + k);

  MatrixXd jacobian = field(field.from_above(disease_free)).jacobian;
  jacobian = (jacobian.array().abs() < 1e-70).select(0, jacobian);  // Zero but for that approach.
  const auto mix = neutral_mix(jacobian(infected, infected));
  const auto worth = neutral_mix(jacobian(infected, infected).transpose());
  if (!mix || !worth) return Direction::undetermined;
  VectorXd left = VectorXd::Zero(field.size());
  VectorXd right = left;
  left(infected) = *worth;
  right(infected) = *mix;
  if (!others.empty()) {
    // The uninfected states must be able to balance the flows that the infected cause.
    const MatrixXd response = jacobian(rows, others) * field.scales()(others).asDiagonal();
    const VectorXd push = MatrixXd(jacobian(rows, infected)) * *mix;
    const VectorXd shift = least_squares(response, -push);
    if (!((response * shift + push).norm() <= 1e-6 * push.norm())) return Direction::undetermined;
    right(others) = shift.cwiseProduct(field.scales()(others));
  }
  const VectorXd terms = field.bending(disease_free, left, right).cwiseProduct(right);
  if (!(std::abs(terms.sum()) > 1e-7 * terms.lpNorm<1>())) return Direction::undetermined;
  return terms.sum() > 0 ? Direction::backward : Direction::forward;
}

}  // namespace

std::vector<Threshold> find_thresholds(const Field& field, const Landmarks& landmarks,
                                       const std::vector<double>& values) {
  const VectorXd r0 = landmarks.reproduction(values).r0;
  std::vector<Threshold> thresholds;
  for (int i = 1; i < r0.size(); ++i) {
    const bool rises = r0[i] > 1;
    if (std::isnan(r0[i - 1] + r0[i]) || (r0[i - 1] > 1) == rises) continue;
    double low = values[i - 1];
    double high = values[i];
    for (int halving = 0; halving < 50; ++halving) {
      const double middle = std::midpoint(low, high);
      ((landmarks.reproduction({middle}).r0[0] > 1) == rises ? high : low) = middle;
    }
    const Landmarks::Reproduction there = landmarks.reproduction({low});
    const bool jumps = !(std::abs(there.r0[0] - 1) < 1e-6);
    thresholds.push_back(
        {low, jumps || field.infected().empty()
                  ? Direction::undetermined
                  : direction_at(field, field.position(there.disease_free.row(0), low))});
  }
  return thresholds;
}

}  // namespace episweep::equilibria
