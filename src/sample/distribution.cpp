#include "sample/distribution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "sample/quantile.hpp"

namespace episweep::sample {
namespace {

using Invalid = std::optional<KeyDiagnostic>;

Invalid first_of(std::initializer_list<Invalid> errors) {
  for (const Invalid& error : errors) {
    if (error) return error;
  }
  return std::nullopt;
}

Invalid must_be_finite(const char* key, double value) {
  if (std::isfinite(value)) return std::nullopt;
  return KeyDiagnostic{key, fmt::format("'{}' must be a finite number, not {}", key, value)};
}

Invalid must_be_positive(const char* key, double value, const char* context = "") {
  if (!(value <= 0)) return must_be_finite(key, value);
  return KeyDiagnostic{key, fmt::format("'{}' must be above zero{}, not {}", key, context, value)};
}

Invalid must_rise(double min, double max) {
  if (min < max) return std::nullopt;
  if (min == max) {
    return KeyDiagnostic{
        "max", fmt::format("the range is empty: min and max are both {}; a value that does "
                           "not vary belongs in [parameters]",
                           min)};
  }
  return KeyDiagnostic{"min",
                       fmt::format("the range is reversed: min {} is above max {}", min, max)};
}

Invalid must_be_range(double min, double max) {
  if (Invalid error =
          first_of({must_be_finite("min", min), must_be_finite("max", max), must_rise(min, max)})) {
    return error;
  }
  if (std::isfinite(max - min)) return std::nullopt;
  return KeyDiagnostic{"max", "the range is too wide to compute with"};
}

Invalid validate_family(const Uniform& f) { return must_be_range(f.min, f.max); }

Invalid validate_family(const LogUniform& f) {
  return first_of({must_be_positive("min", f.min, " for a loguniform distribution"),
                   must_be_range(f.min, f.max)});
}

Invalid validate_family(const Normal& f) {
  return first_of({must_be_finite("mean", f.mean), must_be_positive("sd", f.sd)});
}

Invalid validate_family(const LogNormal& f) {
  return first_of({must_be_positive("mean", f.mean, " for a lognormal distribution"),
                   must_be_positive("sd", f.sd)});
}

Invalid validate_family(const LogNormalByLog& f) {
  return first_of({must_be_finite("meanlog", f.meanlog), must_be_positive("sdlog", f.sdlog)});
}

Invalid validate_family(const Triangular& f) {
  if (Invalid error = must_be_range(f.min, f.max)) return error;
  if (f.min <= f.mode && f.mode <= f.max) return std::nullopt;
  return KeyDiagnostic{
      "mode", fmt::format("the mode {} must lie between min {} and max {}", f.mode, f.min, f.max)};
}

Invalid validate_family(const Gamma& f) {
  return first_of({must_be_positive("shape", f.shape), must_be_positive("scale", f.scale)});
}

Invalid validate_family(const Beta& f) {
  return first_of({must_be_positive("alpha", f.alpha), must_be_positive("beta", f.beta)});
}

Invalid validate_family(const Exponential& f) { return must_be_positive("rate", f.rate); }

Invalid validate_family(const Cauchy& f) {
  return first_of({must_be_finite("location", f.location), must_be_positive("scale", f.scale)});
}

Invalid validate_family(const Weibull& f) {
  return first_of({must_be_positive("shape", f.shape), must_be_positive("scale", f.scale)});
}

Invalid validate_family(const Discrete& f) {
  if (f.values.empty()) return KeyDiagnostic{"values", "'values' is empty"};
  if (!std::ranges::all_of(f.values, [](double value) { return std::isfinite(value); })) {
    return KeyDiagnostic{"values", "'values' must all be finite numbers"};
  }
  if (f.weights.empty()) return std::nullopt;
  if (f.weights.size() != f.values.size()) {
    return KeyDiagnostic{"weights", fmt::format("there are {} weights for {} values",
                                                f.weights.size(), f.values.size())};
  }
  const double total = std::accumulate(f.weights.begin(), f.weights.end(), 0.0);
  if (std::ranges::min(f.weights) < 0 || !std::isfinite(total)) {
    return KeyDiagnostic{"weights", "'weights' must be finite and not negative"};
  }
  if (total == 0) return KeyDiagnostic{"weights", "'weights' are all zero"};
  return std::nullopt;
}

Invalid validate_use(const Distribution& distribution) {
  const KeyDiagnostic extreme{"", "the distribution's arguments are too extreme to compute with"};
  try {
    constexpr double min_probability = 1e-250;  // Quantiles within a smaller one would underflow.
    if (!(kept_probability(distribution) > min_probability)) {
      return KeyDiagnostic{
          std::isfinite(distribution.min) ? "min" : "max",
          fmt::format("the distribution has no probability between min {} and max {}",
                      distribution.min, distribution.max)};
    }
    const QuantileFunction inverse = quantile_function(distribution);
    for (const double p : {0x1p-53, 0.5, 1 - 0x1p-53}) {
      if (!std::isfinite(inverse(p))) return extreme;
    }
  } catch (const std::exception&) {
    return extreme;
  }
  return std::nullopt;
}

/// Values with weights, whose weighted sums are expectations.
Discrete quadrature_of(const Distribution& distribution) {
  Discrete rule;
  if (const auto* listed = std::get_if<Discrete>(&distribution.family)) {
    rule = *listed;
    rule.weights.resize(rule.values.size(), 1);
    for (std::size_t i = 0; i < rule.values.size(); ++i) {
      if (rule.values[i] < distribution.min || rule.values[i] > distribution.max) {
        rule.weights[i] = 0;
      }
    }
    return rule;
  }
  // The tanh-sinh rule over the probability, which copes with the infinite ends.
  const QuantileFunction inverse = quantile_function(distribution);
  constexpr int nodes_per_unit = 256;  // Fine enough for the kink of a triangular distribution.
  constexpr int last_node = 800;       // Beyond it the probability would round to 1.
  for (int k = -last_node; k <= last_node; ++k) {
    const double s = static_cast<double>(k) / nodes_per_unit;
    const double odds = std::exp(std::numbers::pi * std::sinh(s));
    rule.values.push_back(inverse(odds / (1 + odds)));
    rule.weights.push_back(std::cosh(s) * odds / ((1 + odds) * (1 + odds)));
  }
  return rule;
}

}  // namespace

std::optional<KeyDiagnostic> validate(const Distribution& distribution) {
  if (Invalid error =
          first_of({std::visit([](const auto& family) { return validate_family(family); },
                               distribution.family),
                    must_rise(distribution.min, distribution.max)})) {
    return error;
  }
  return validate_use(distribution);
}

double quantile(const Distribution& distribution, double p) {
  return quantile_function(distribution)(p);
}

double variance(const Distribution& distribution) {
  if (std::holds_alternative<Cauchy>(distribution.family) &&
      std::isinf(distribution.max - distribution.min))
    return HUGE_VAL;
  const Discrete rule = quadrature_of(distribution);
  const auto expectation = [&](auto f) {
    double sum = 0;
    for (std::size_t i = 0; i < rule.values.size(); ++i) sum += rule.weights[i] * f(rule.values[i]);
    return sum / std::accumulate(rule.weights.begin(), rule.weights.end(), 0.0);
  };
  // Measured from one of the values, so that a constant has no variance at all.
  const double origin = rule.values[rule.values.size() / 2];
  const double mean = expectation([&](double x) { return x - origin; });
  return expectation([&](double x) { return std::pow(x - origin - mean, 2); });
}

std::optional<KeyDiagnostic> validate(const GridAxis& axis) {
  constexpr std::int64_t max_points = 10'000'000;  // The points of an axis are held in memory.
  if (axis.points < 2 || axis.points > max_points) {
    return KeyDiagnostic{"points",
                         fmt::format("'points' must be from 2 to {}, not {}; for one value, "
                                     "write values = [{}]",
                                     max_points, axis.points, axis.min)};
  }
  return first_of(
      {axis.logarithmic ? must_be_positive("min", axis.min, " on a log scale") : std::nullopt,
       must_be_range(axis.min, axis.max)});
}

Discrete points_of(const GridAxis& axis) {
  const double from = axis.logarithmic ? std::log10(axis.min) : axis.min;
  const double to = axis.logarithmic ? std::log10(axis.max) : axis.max;
  Discrete points;
  for (std::int64_t i = 0; i < axis.points; ++i) {
    // Dividing last makes round numbers come out as they are typed.
    const double x = from + (to - from) * static_cast<double>(i) / (axis.points - 1);
    points.values.push_back(axis.logarithmic ? std::pow(10.0, x) : x);
  }
  points.values.front() = axis.min;
  points.values.back() = axis.max;
  return points;
}

}  // namespace episweep::sample
