#include "sample/interpolation.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

namespace episweep::sample {
namespace {

/// With these, nearly every piece of a gamma or beta quantile function reaches twelve digits.
constexpr int pieces = 64;
constexpr int terms = 16;
using Series = std::array<double, terms>;

/// Clenshaw's recurrence, for -1 <= x <= 1.
double sum_of(const Series& series, double x) {
  double b1 = 0;
  double b2 = 0;
  for (int k = terms - 1; k > 0; --k) {
    const double b = 2 * x * b1 + (series[k] - b2);
    b2 = b1;
    b1 = b;
  }
  return x * b1 + (series[0] - b2);
}

std::optional<Series> fit_series(const std::function<double(double)>& f) {
  Series series{};
  for (int node = 0; node < terms; ++node) {
    const double angle = std::numbers::pi * (node + 0.5) / terms;
    const double value = f(std::cos(angle));
    for (int k = 0; k < terms; ++k) series[k] += value * std::cos(k * angle) * (k ? 2 : 1) / terms;
  }
  constexpr double tolerance = 1e-12;  // Near the accuracy of the exact function.
  // The error is greatest at the ends, and midway between two nodes.
  for (const double x : {-1.0, 0.0, 1.0}) {
    const double value = f(x);
    if (!(std::abs(sum_of(series, x) - value) <= tolerance * std::abs(value))) return std::nullopt;
  }
  return series;
}

}  // namespace

std::function<double(double)> interpolated(const std::function<double(double)>& exact) {
  std::vector<std::optional<Series>> table(pieces + 1);
  for (int piece = 1; piece < pieces - 1; ++piece) {
    table[piece] = fit_series([&](double x) { return exact((piece + (x + 1) / 2) / pieces); });
  }
  return [table = std::move(table), exact](double p) {
    const int piece = static_cast<int>(p * pieces);
    return table[piece] ? sum_of(*table[piece], 2 * (p * pieces - piece) - 1) : exact(p);
  };
}

}  // namespace episweep::sample
