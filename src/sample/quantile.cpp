#include "sample/quantile.hpp"

#include <algorithm>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/triangular.hpp>
#include <boost/math/distributions/weibull.hpp>
#include <numeric>

#include "sample/interpolation.hpp"

namespace episweep::sample {
namespace {

namespace math = boost::math;
namespace policies = math::policies;

// Long doubles are slow, and differ between machines. Overflow gives infinity, which
// `validate` looks for.
using Policy = policies::policy<policies::promote_double<false>,
                                policies::overflow_error<policies::ignore_error>,
                                policies::evaluation_error<policies::ignore_error>>;

struct Truncated {
  QuantileFunction quantile;
  double probability;
  /// Of the probability above a value. A bounded family has no need of it.
  QuantileFunction from_above;
};

/// The probability of a value below `x`, or above it.
template <class Law>
double tail(const Law& law, double x, bool above) {
  const auto [least, greatest] = math::support(law);
  if (x <= least) return above ? 1 : 0;
  if (x >= greatest) return above ? 0 : 1;
  return above ? cdf(complement(law, x)) : cdf(law, x);
}

template <class Law>
Truncated truncate_law(const Law& law, double min, double max) {
  // Far up the upper tail, only the complement of a probability has any digits left.
  const bool above = tail(law, min, false) > 0.5;
  const double from = tail(law, min, above);
  const double to = tail(law, max, above);
  const auto inverse = [=](bool of_upper_tail, double start, double width) {
    return [=](double p) {
      constexpr double min_probability = 1e-300;  // The quantile of zero may be infinite.
      const double q = std::clamp(start + p * width, min_probability, 1 - 0x1p-53);
      return std::clamp(of_upper_tail ? math::quantile(complement(law, q)) : math::quantile(law, q),
                        min, max);
    };
  };
  const double kept = std::abs(to - from);
  const bool ends_above = tail(law, max, true) < 0.5;
  return {inverse(above, from, to - from), kept,
          inverse(ends_above, tail(law, max, ends_above), ends_above ? kept : -kept)};
}

Truncated truncate(const Uniform& family, double min, double max) {
  const double low = std::max(min, family.min);
  const double high = std::min(max, family.max);
  return {[=](double p) { return p == 1 ? high : std::min(low + p * (high - low), high); },
          (high - low) / (family.max - family.min)};
}

Truncated truncate(const LogUniform& family, double min, double max) {
  const double low = std::max(min, family.min);
  const double high = std::min(max, family.max);
  const double start = std::log(low);
  const double width = std::log(high) - start;
  const auto inverse = [=](double p) {
    if (p == 0 || p == 1) return p == 0 ? low : high;
    return std::clamp(std::exp(start + p * width), low, high);
  };
  return {inverse, width / (std::log(family.max) - std::log(family.min))};
}

Truncated truncate(const Normal& family, double min, double max) {
  return truncate_law(math::normal_distribution<double, Policy>(family.mean, family.sd), min, max);
}

Truncated truncate(const LogNormalByLog& family, double min, double max) {
  return truncate_law(math::lognormal_distribution<double, Policy>(family.meanlog, family.sdlog),
                      min, max);
}

Truncated truncate(const LogNormal& family, double min, double max) {
  const double log_variance = std::log1p(std::pow(family.sd / family.mean, 2));
  return truncate(LogNormalByLog{std::log(family.mean) - log_variance / 2, std::sqrt(log_variance)},
                  min, max);
}

Truncated truncate(const Triangular& family, double min, double max) {
  return truncate_law(
      math::triangular_distribution<double, Policy>(family.min, family.mode, family.max), min, max);
}

Truncated truncate(const Gamma& family, double min, double max) {
  return truncate_law(math::gamma_distribution<double, Policy>(family.shape, family.scale), min,
                      max);
}

Truncated truncate(const Beta& family, double min, double max) {
  return truncate_law(math::beta_distribution<double, Policy>(family.alpha, family.beta), min, max);
}

Truncated truncate(const Exponential& family, double min, double max) {
  return truncate_law(math::exponential_distribution<double, Policy>(family.rate), min, max);
}

Truncated truncate(const Cauchy& family, double min, double max) {
  return truncate_law(math::cauchy_distribution<double, Policy>(family.location, family.scale), min,
                      max);
}

Truncated truncate(const Weibull& family, double min, double max) {
  return truncate_law(math::weibull_distribution<double, Policy>(family.shape, family.scale), min,
                      max);
}

Truncated truncate(const Discrete& family, double min, double max) {
  std::vector<std::pair<double, double>> steps;  // Each value, with the weight up to it.
  double total = 0;
  for (std::size_t i = 0; i < family.values.size(); ++i) {
    const double value = family.values[i];
    const double weight = family.weights.empty() ? 1 : family.weights[i];
    total += weight;
    if (weight > 0 && value >= min && value <= max) steps.emplace_back(value, weight);
  }
  std::ranges::sort(steps);
  double kept = 0;
  for (auto& step : steps) step.second = kept += step.second;
  auto inverse = [steps = std::move(steps), kept](double p) {
    return std::partition_point(steps.begin(), steps.end() - 1,
                                [&](const auto& step) { return step.second <= p * kept; })
        ->first;
  };
  return {std::move(inverse), kept / total};
}

Truncated truncated(const Distribution& distribution) {
  return std::visit(
      [&](const auto& family) { return truncate(family, distribution.min, distribution.max); },
      distribution.family);
}

}  // namespace

QuantileFunction quantile_function(const Distribution& distribution) {
  return truncated(distribution).quantile;
}

QuantileFunction fast_quantile_function(const Distribution& distribution) {
  const bool searches = std::holds_alternative<Gamma>(distribution.family) ||
                        std::holds_alternative<Beta>(distribution.family);
  const QuantileFunction exact = quantile_function(distribution);
  return searches ? interpolated(exact) : exact;
}

std::function<double(double)> score_function(const Distribution& distribution) {
  return [from_below = fast_quantile_function(distribution),
          from_above = truncated(distribution).from_above](double score) {
    constexpr double start_of_tail = 3;  // Below it, a probability loses three digits at most.
    return score > start_of_tail && from_above ? from_above(normal_probability(-score))
                                               : from_below(normal_probability(score));
  };
}

double kept_probability(const Distribution& distribution) {
  return truncated(distribution).probability;
}

double normal_quantile(double p) {
  return math::quantile(math::normal_distribution<double, Policy>(), p);
}

double normal_probability(double z) { return cdf(math::normal_distribution<double, Policy>(), z); }

}  // namespace episweep::sample
