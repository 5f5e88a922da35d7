#include "equilibria/roots.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <random>

namespace episweep::equilibria {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A double root is only approached by halves.
constexpr int most_search_steps = 100;

VectorXd sizes_at(const Field& field, const Position& position) {
  return position.head(field.size()).cwiseAbs().cwiseMax(1e-4 * field.scales());
}

/// Whether each equation is zero beside the terms that make it up.
bool is_root(const Field& field, const Position& position) {
  const auto [residual, jacobian] = field(position);
  const Eigen::ArrayXXd terms =
      jacobian.leftCols(field.size()) * position.head(field.size()).asDiagonal();
  const Eigen::ArrayXd sizes = terms.isFinite().select(terms.abs(), 0).rowwise().sum();
  return (residual.array().abs() <= 1e-9 * sizes).all();
}

/// A state that has died out is left with rounding errors of either sign.
std::optional<Position> tidied(const Field& field, const Position& position) {
  Position tidy = position;
  auto states = tidy.head(field.size()).array();
  states = (states.abs() < 1e-12 * field.scales().array()).select(0, states);
  if (is_root(field, tidy)) return tidy;
  return is_root(field, position) ? std::optional(position) : std::nullopt;
}

VectorXd newton_step(const Field& field, const Position& position, const Field::Slopes& slopes) {
  const VectorXd sizes = sizes_at(field, position);
  VectorXd step = VectorXd::Zero(position.size());
  step.head(field.size()) = sizes.cwiseProduct(
      least_squares(slopes.jacobian.leftCols(field.size()) * sizes.asDiagonal(), -slopes.residual));
  return step;
}

class Scatter {
 public:
  explicit Scatter(const Field& field) : field_(field) {}

  /// Starts take turns at three things: their scale, whether counts are kept positive on the way,
  /// and whether they shun the roots at which some state is zero.
  std::optional<Position> attempt(int turn, double parameter) {
    const int size = field_.size();
    Position start = Position::Constant(size + 1, parameter);
    const double depth = turn % 5 == 0 ? 1 : 6 * uniform();
    const double height = turn % 5 == 1 ? 4 * uniform() : 0.5;
    for (int i = 0; i < size; ++i) {
      const double scale = turn % 3 == 0 ? field_.scales().maxCoeff() : field_.scales()[i];
      start[i] = scale * std::pow(10, height - depth * uniform());
      if (!field_.has_counts() && uniform() < 0.5) start[i] = -start[i];
    }
    const std::vector<int>& infected = field_.infected();
    const int shunned = infected.empty() ? random_() % size : infected[random_() % infected.size()];
    const auto stepper = [&](const Position& position, const Field::Slopes& slopes) {
      VectorXd step = newton_step(field_, position, slopes);
      // This is Newton's step for the equations divided by that state.
      if (turn % 4 >= 2) step /= 1 + step[shunned] / position[shunned];
      if (turn % 2 == 1 && field_.has_counts())
        step.head(size) = step.head(size).cwiseMax(-0.95 * position.head(size));
      return step;
    };
    return iterate(field_, start, stepper, most_search_steps);
  }

 private:
  double uniform() { return 0x1p-64 * static_cast<double>(random_()); }

  const Field& field_;
  std::mt19937_64 random_{1};
};

}  // namespace

VectorXd least_squares(const MatrixXd& a, const VectorXd& b) {
  if (!a.allFinite()) return VectorXd::Constant(a.cols(), NAN);
  const Eigen::ArrayXd largest = a.cwiseAbs().rowwise().maxCoeff();
  const VectorXd factors = (largest > 1e-280).select(largest.inverse(), 0);
  Eigen::CompleteOrthogonalDecomposition<MatrixXd> decomposition;
  decomposition.setThreshold(1e-13);
  return decomposition.compute(MatrixXd(factors.asDiagonal() * a))
      .solve(VectorXd(factors.cwiseProduct(b)));
}

std::optional<Position> iterate(const Field& field, Position position, const Stepper& stepper,
                                int most_steps) {
  double before = HUGE_VAL;
  for (int i = 0; i < most_steps && position.allFinite(); ++i) {
    const VectorXd step = stepper(position, field(position));
    if (!step.allFinite()) return tidied(field, position);
    const double length =
        step.head(field.size()).cwiseQuotient(sizes_at(field, position)).lpNorm<Eigen::Infinity>();
    position += step;
    if (length < 1e-10 || (length < 1e-6 && length >= before)) return tidied(field, position);
    before = length;
  }
  return std::nullopt;
}

std::optional<Position> root_near(const Field& field, const Position& guess) {
  return iterate(field, guess, std::bind_front(newton_step, std::cref(field)), most_search_steps);
}

bool are_same(const Field& field, const Position& a, const Position& b) {
  return ((a - b).head(field.size()).cwiseAbs().array() <= 1e-6 * sizes_at(field, a).array()).all();
}

Root kind_of(const Field& field, const Position& root) {
  const VectorXd sizes = sizes_at(field, root);
  const MatrixXd jacobian = field(root).jacobian.leftCols(field.size()) * sizes.asDiagonal();
  // What the Jacobian loses of a vector is flat. One vector alone might be at right angles to that.
  VectorXd flat = VectorXd::Zero(field.size());
  for (const double last : {3.0, 50.0}) {
    const VectorXd any = VectorXd::LinSpaced(field.size(), 2, last).array().sin();
    const VectorXd lost = any - least_squares(jacobian, jacobian * any);
    if (lost.norm() > flat.norm()) flat = lost;
  }
  if (flat.norm() < 1e-4) return Root::regular;
  // A root that is merely singular draws Newton's method back from a step along that direction.
  Position aside = root;
  aside.head(field.size()) += 0.01 / flat.norm() * flat.cwiseProduct(sizes);
  const std::optional<Position> other = root_near(field, aside);
  return other && (*other - aside).head(field.size()).cwiseQuotient(sizes).norm() < 0.003
             ? Root::on_continuum
             : Root::singular;
}

std::vector<Position> find_roots(const Field& field, double parameter,
                                 const std::vector<Position>& hints, double effort) {
  std::vector<Position> roots;
  const auto keep = [&](const std::optional<Position>& root) {
    if (!root || (field.has_counts() && root->head(field.size()).minCoeff() < 0)) return;
    const auto is_known = [&](const Position& other) { return are_same(field, other, *root); };
    if (std::ranges::none_of(roots, is_known)) roots.push_back(*root);
  };
  for (const Position& hint : hints) keep(root_near(field, hint));
  keep(root_near(field, parameter * Position::Unit(field.size() + 1, field.size())));
  const double starts = effort * std::clamp(4e6 / std::pow(field.size(), 3), 24.0, 600.0);
  Scatter scatter(field);
  for (int turn = 0; turn < starts; ++turn) keep(scatter.attempt(turn, parameter));
  return roots;
}

}  // namespace episweep::equilibria
