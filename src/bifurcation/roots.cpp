#include "bifurcation/roots.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <random>

namespace episweep::bifurcation {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Near a double root, each Newton step only halves the error.
constexpr int most_search_steps = 100;

// These are relative to a state's size, which is at least `least_share_of_scale` of its scale.
constexpr double least_share_of_scale = 1e-4;
constexpr double converged_step = 1e-10;
constexpr double stalled_step = 1e-6;  ///< A step below it that does not shrink is round-off.
constexpr double same_root_distance = 1e-6;
constexpr double extinct_share = 1e-12;
constexpr double largest_residual = 1e-9;  ///< As a share of an equation's terms.

VectorXd sizes_at(const VectorField& field, const Position& position) {
  return position.head(field.size()).cwiseAbs().cwiseMax(least_share_of_scale * field.scales());
}

/// Whether each equation is zero, relative to the size of its terms.
bool is_root(const VectorField& field, const Position& position) {
  const auto [residual, jacobian] = field(position);
  const Eigen::ArrayXXd terms =
      jacobian.leftCols(field.size()) * position.head(field.size()).asDiagonal();
  const Eigen::ArrayXd sizes = terms.isFinite().select(terms.abs(), 0).rowwise().sum();
  return (residual.array().abs() <= largest_residual * sizes).all();
}

/// A state that has died out is left with rounding errors of either sign.
std::optional<Position> without_round_off(const VectorField& field, const Position& position) {
  Position cleared = position;
  auto states = cleared.head(field.size()).array();
  states = (states.abs() < extinct_share * field.scales().array()).select(0, states);
  if (is_root(field, cleared)) return cleared;
  return is_root(field, position) ? std::optional(position) : std::nullopt;
}

VectorXd newton_step(const VectorField& field, const Position& position,
                     const VectorField::Evaluated& slopes) {
  const VectorXd sizes = sizes_at(field, position);
  VectorXd step = VectorXd::Zero(position.size());
  step.head(field.size()) = sizes.cwiseProduct(
      least_squares(slopes.jacobian.leftCols(field.size()) * sizes.asDiagonal(), -slopes.residual));
  return step;
}

class Multistart {
 public:
  explicit Multistart(const VectorField& field) : field_(field) {}

  /// The starts alternate in three ways: in their scale, in whether counts are kept positive during
  /// the search, and in whether they deflate the roots at which some state is zero.
  std::optional<Position> attempt(int turn, double parameter) {
    const int size = field_.size();
    Position start = Position::Constant(size + 1, parameter);
    // In powers of ten from the states' scales. Endemic states are often far below them.
    constexpr double most_below = 6, most_above = 4;
    const double depth = turn % 5 == 0 ? 1 : most_below * uniform();
    const double height = turn % 5 == 1 ? most_above * uniform() : 0.5;
    for (int i = 0; i < size; ++i) {
      const double scale = turn % 3 == 0 ? field_.scales().maxCoeff() : field_.scales()[i];
      start[i] = scale * std::pow(10, height - depth * uniform());
      if (!field_.has_counts() && uniform() < 0.5) start[i] = -start[i];
    }
    const std::vector<int>& infected = field_.infected();
    const int deflated =
        infected.empty() ? random_() % size : infected[random_() % infected.size()];
    const auto step_rule = [&](const Position& position, const VectorField::Evaluated& slopes) {
      VectorXd step = newton_step(field_, position, slopes);
      // This is Newton's step for the equations divided by that state.
      if (turn % 4 >= 2) step /= 1 + step[deflated] / position[deflated];
      constexpr double fraction_to_boundary = 0.95;
      if (turn % 2 == 1 && field_.has_counts())
        step.head(size) = step.head(size).cwiseMax(-fraction_to_boundary * position.head(size));
      return step;
    };
    return iterate(field_, start, step_rule, most_search_steps);
  }

 private:
  double uniform() { return 0x1p-64 * static_cast<double>(random_()); }

  const VectorField& field_;
  std::mt19937_64 random_{1};
};

}  // namespace

VectorXd least_squares(const MatrixXd& a, const VectorXd& b) {
  if (!a.allFinite()) return VectorXd::Constant(a.cols(), NAN);
  constexpr double least_row = 1e-280,
                   rank_threshold = 1e-13;  // Below these, only round-off is left.
  const Eigen::ArrayXd largest = a.cwiseAbs().rowwise().maxCoeff();
  const VectorXd factors = (largest > least_row).select(largest.inverse(), 0);
  Eigen::CompleteOrthogonalDecomposition<MatrixXd> decomposition;
  decomposition.setThreshold(rank_threshold);
  return decomposition.compute(MatrixXd(factors.asDiagonal() * a))
      .solve(VectorXd(factors.cwiseProduct(b)));
}

std::optional<Position> iterate(const VectorField& field, Position position,
                                const StepRule& step_rule, int most_steps) {
  double before = HUGE_VAL;
  for (int i = 0; i < most_steps && position.allFinite(); ++i) {
    const VectorXd step = step_rule(position, field(position));
    if (!step.allFinite()) return without_round_off(field, position);
    const double length =
        step.head(field.size()).cwiseQuotient(sizes_at(field, position)).lpNorm<Eigen::Infinity>();
    position += step;
    if (length < converged_step || (length < stalled_step && length >= before))
      return without_round_off(field, position);
    before = length;
  }
  return std::nullopt;
}

std::optional<Position> root_near(const VectorField& field, const Position& guess) {
  return iterate(field, guess, std::bind_front(newton_step, std::cref(field)), most_search_steps);
}

bool are_same(const VectorField& field, const Position& a, const Position& b) {
  return ((a - b).head(field.size()).cwiseAbs().array() <=
          same_root_distance * sizes_at(field, a).array())
      .all();
}

Root kind_of(const VectorField& field, const Position& root) {
  const VectorXd sizes = sizes_at(field, root);
  const MatrixXd jacobian = field(root).jacobian.leftCols(field.size()) * sizes.asDiagonal();
  // Projects arbitrary vectors on the Jacobian's null space. One alone might be orthogonal to it.
  constexpr double least_projection = 1e-4;
  constexpr double trial_step = 0.01, largest_return = 0.003;
  VectorXd null_direction = VectorXd::Zero(field.size());
  for (const double last : {3.0, 50.0}) {
    const VectorXd any = VectorXd::LinSpaced(field.size(), 2, last).array().sin();
    const VectorXd projection = any - least_squares(jacobian, jacobian * any);
    if (projection.norm() > null_direction.norm()) null_direction = projection;
  }
  if (null_direction.norm() < least_projection) return Root::regular;
  // Newton's method returns to a singular but isolated root after a step in that direction.
  Position aside = root;
  aside.head(field.size()) +=
      trial_step / null_direction.norm() * null_direction.cwiseProduct(sizes);
  const std::optional<Position> other = root_near(field, aside);
  return other && (*other - aside).head(field.size()).cwiseQuotient(sizes).norm() < largest_return
             ? Root::on_continuum
             : Root::singular;
}

std::vector<Position> find_roots(const VectorField& field, double parameter,
                                 const std::vector<Position>& hints, double effort) {
  std::vector<Position> roots;
  const auto keep = [&](const std::optional<Position>& root) {
    if (!root || (field.has_counts() && root->head(field.size()).minCoeff() < 0)) return;
    const auto is_known = [&](const Position& other) { return are_same(field, other, *root); };
    if (std::ranges::none_of(roots, is_known)) roots.push_back(*root);
  };
  for (const Position& hint : hints) keep(root_near(field, hint));
  keep(root_near(field, parameter * Position::Unit(field.size() + 1, field.size())));
  // A step costs the cube of the size, and a search should take about a second.
  constexpr double operations = 4e6, fewest_starts = 24, most_starts = 600;
  const double starts =
      effort * std::clamp(operations / std::pow(field.size(), 3), fewest_starts, most_starts);
  Multistart multistart(field);
  for (int turn = 0; turn < starts; ++turn) keep(multistart.attempt(turn, parameter));
  return roots;
}

}  // namespace episweep::bifurcation
