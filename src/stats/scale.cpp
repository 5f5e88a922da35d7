#include "stats/scale.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

namespace episweep::stats {
namespace {

auto as_array(std::span<const double> values) {
  return Eigen::Map<const Eigen::ArrayXd>(values.data(), std::ssize(values));
}

/// What is left when equal numbers cancel is tiny, and has only a few bits.
bool is_left_by_cancellation(std::span<const double> values, double largest) {
  // The round-off of values up to about a million is below this size, and has few significant bits.
  constexpr double max_residue = 1e-9;
  constexpr int max_bits = 16;
  if (largest > max_residue) return false;
  const double last_bit = std::ldexp(1.0, std::ilogb(largest) - max_bits);
  return std::ranges::all_of(values, [&](double value) { return std::fmod(value, last_bit) == 0; });
}

}  // namespace

void Scale::apply(std::span<double> values) const {
  Eigen::Map<Eigen::ArrayXd> array(values.data(), std::ssize(values));
  array = array * (1 / unit) - mean / unit;
}

Scale scale_of(std::span<const double> values) {
  const double half_range = as_array(values).maxCoeff() / 2 - as_array(values).minCoeff() / 2;
  // A power of two, so that dividing by it is exact.
  const double unit = std::ldexp(1.0, std::clamp(std::ilogb(half_range) + 1, -1022, 1022));
  const double origin = values[0] / unit;
  double sum = 0;
  for (const double value : values) sum += value * (1 / unit) - origin;
  return {(origin + sum / static_cast<double>(values.size())) * unit, unit};
}

double deviation_of(std::span<const double> values) {
  if (as_array(values).minCoeff() == as_array(values).maxCoeff()) return 0;
  const auto [mean, unit] = scale_of(values);
  double squares = 0;
  for (const double value : values)
    squares += (value / unit - mean / unit) * (value / unit - mean / unit);
  return unit * std::sqrt(squares / static_cast<double>(values.size()));
}

bool is_constant(std::span<const double> values) {
  const double min = as_array(values).minCoeff();
  const double max = as_array(values).maxCoeff();
  const double largest = std::max(-min, max);
  constexpr double round_off = 1e-12;  // Allows for the error of a long calculation.
  return max - min <= round_off * largest || is_left_by_cancellation(values, largest);
}

}  // namespace episweep::stats
