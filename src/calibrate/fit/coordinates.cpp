#include "calibrate/fit/coordinates.hpp"

#include <algorithm>
#include <utility>

namespace episweep::calibrate {
namespace {

template <class Family>
std::pair<double, double> support_of(const Family& family) {
  if constexpr (requires { family.values; }) {
    return {std::ranges::min(family.values), std::ranges::max(family.values)};
  } else if constexpr (requires { family.min; }) {
    return {family.min, family.max};
  } else if constexpr (std::is_same_v<Family, sample::Normal> ||
                       std::is_same_v<Family, sample::Cauchy>) {
    return {-HUGE_VAL, HUGE_VAL};
  } else {
    return {0, std::is_same_v<Family, sample::Beta> ? 1 : HUGE_VAL};
  }
}

InputScale scale_for(const sample::Distribution& distribution) {
  const auto [least, greatest] =
      std::visit([](const auto& f) { return support_of(f); }, distribution.family);
  InputScale scale{.min = std::max(least, distribution.min),
                   .max = std::min(greatest, distribution.max)};
  const bool is_listed = std::holds_alternative<sample::Discrete>(distribution.family);
  const double low = is_listed ? scale.min : quantile(distribution, 0.1);
  const double high = is_listed ? scale.max : quantile(distribution, 0.9);
  scale.spread = high - low;
  if (scale.min >= 0 && high > 2 * low) {
    constexpr double share_of_low = 0.1, least_share_of_high = 1e-12;
    scale.width = share_of_low * (low > 0 ? std::max(low, least_share_of_high * high) : 0.1 * high);
  } else {
    scale.centre = (low + high) / 2;
    scale.width = high > low ? (high - low) / 2 : 1;
  }
  return scale;
}

}  // namespace

Coordinates::Coordinates(const sample::Design& design) : shares_(design.shares) {
  for (const sample::Input& input : design.inputs) {
    input_of_.push_back(static_cast<int>(scales_.size()));
    scales_.push_back(scale_for(input.distribution));
  }
  for (const sample::Shares& shares : shares_) {
    for (const int input : shares.inputs) scales_[input] = {0.5, 0.5, 0, 1, scales_[input].spread};
    std::erase(input_of_, shares.inputs.back());
  }
  lower.resize(std::ssize(input_of_));
  upper.resize(lower.size());
  for (int k = 0; k < lower.size(); ++k) {
    constexpr double farthest_in_spreads = 1e4;
    const InputScale& scale = scales_[input_of_[k]];
    const double reach =
        farthest_in_spreads * std::max({scale.spread, scale.width, std::abs(scale.centre)});
    lower[k] = scale.coordinate(std::isinf(scale.min) ? scale.centre - reach : scale.min);
    upper[k] = scale.coordinate(std::isinf(scale.max) ? scale.centre + reach : scale.max);
  }
}

Eigen::VectorXd Coordinates::parts_at(const Eigen::VectorXd& point) const {
  Eigen::VectorXd parts = Eigen::VectorXd::Ones(std::ssize(scales_));
  for (int k = 0; k < point.size(); ++k) {
    const InputScale& scale = scales_[input_of_[k]];
    double& part = parts[input_of_[k]] = std::clamp(scale.value(point[k]), scale.min, scale.max);
    if (point[k] <= lower[k] && std::isfinite(scale.min)) part = scale.min;
    if (point[k] >= upper[k] && std::isfinite(scale.max)) part = scale.max;
  }
  return parts;
}

Eigen::VectorXd Coordinates::inputs_at(const Eigen::VectorXd& point) const {
  Eigen::VectorXd inputs = parts_at(point);
  for (const sample::Shares& shares : shares_) {
    for (double left = 1; const int input : shares.inputs) left -= inputs[input] *= left;
  }
  return inputs;
}

Eigen::MatrixXd Coordinates::jacobian_at(const Eigen::VectorXd& point) const {
  const Eigen::VectorXd parts = parts_at(point);
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(parts.size(), point.size());
  for (int k = 0; k < point.size(); ++k)
    jacobian(input_of_[k], k) = scales_[input_of_[k]].slope(parts[input_of_[k]]);
  for (const sample::Shares& shares : shares_) {
    Eigen::RowVectorXd of_left = Eigen::RowVectorXd::Zero(point.size());
    for (double left = 1; const int input : shares.inputs) {
      jacobian.row(input) = left * jacobian.row(input) + parts[input] * of_left;
      of_left -= jacobian.row(input);
      left -= parts[input] * left;
    }
  }
  return jacobian;
}

Eigen::VectorXd Coordinates::point_of(Eigen::VectorXd inputs) const {
  for (const sample::Shares& shares : shares_) {
    for (double left = 1; const int input : shares.inputs)
      left -= std::exchange(inputs[input], left > 0 ? inputs[input] / left : 0);
  }
  Eigen::VectorXd point(lower.size());
  for (int k = 0; k < point.size(); ++k)
    point[k] =
        std::clamp(scales_[input_of_[k]].coordinate(inputs[input_of_[k]]), lower[k], upper[k]);
  return point;
}

}  // namespace episweep::calibrate
