#include "sample/observation_model.hpp"

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>

#include "support/assert.hpp"

namespace episweep::sample {
namespace {

/// Boost's counts are integers. Above this a normal distribution is as good.
constexpr double largest_exact_count = 1e15;

bool are_valid(ObservationModel model, const ObservationArguments& arguments) {
  const auto [a, b, c] = arguments;
  if (!std::isfinite(a)) return false;
  switch (model) {
    case ObservationModel::normal:
    case ObservationModel::lognormal: return b > 0 && std::isfinite(b);
    case ObservationModel::poisson: return a >= 0;
    case ObservationModel::negbinomial: return a >= 0 && b > 0;
    case ObservationModel::binomial: return a >= 0 && b >= 0 && b <= 1;
    case ObservationModel::betabinomial: return a >= 0 && b >= 0 && b <= 1 && c > 0;
  }
  unreachable();
}

}  // namespace

std::vector<std::string> argument_names(ObservationModel model) {
  switch (model) {
    case ObservationModel::normal: return {"mean", "sd"};
    case ObservationModel::lognormal: return {"meanlog", "sdlog"};
    case ObservationModel::poisson: return {"mean"};
    case ObservationModel::negbinomial: return {"mean", "size"};
    case ObservationModel::binomial: return {"trials", "probability"};
    case ObservationModel::betabinomial: return {"trials", "probability", "size"};
  }
  unreachable();
}

Moments moments_of(ObservationModel model, const ObservationArguments& arguments) {
  if (!are_valid(model, arguments)) return {NAN, NAN};
  const auto [a, b, c] = arguments;
  switch (model) {
    case ObservationModel::normal: return {a, b * b};
    case ObservationModel::lognormal:
      return {std::exp(a + b * b / 2), std::expm1(b * b) * std::exp(2 * a + b * b)};
    case ObservationModel::poisson: return {a, a};
    case ObservationModel::negbinomial: return {a, a + a * a / b};
    case ObservationModel::binomial: return {a * b, a * b * (1 - b)};
    case ObservationModel::betabinomial: return {a * b, a * b * (1 - b) * (1 + (a - 1) / (c + 1))};
  }
  unreachable();
}

ObservationDraws::result_type ObservationDraws::operator()() {
  if (used_ % 4 == 0) words_ = stream_.words(used_ / 4);
  return words_[used_++ % 4];
}

/// Marsaglia and Tsang (2000, doi:10.1145/358407.358414). Boost's method is slow for large shapes.
double ObservationDraws::gamma(double shape) {
  if (shape < 1) {
    const double shrinkage = std::pow(to_unit((*this)()), 1 / shape);
    return shrinkage * gamma(shape + 1);
  }
  const double d = shape - 1.0 / 3, c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double z = boost::random::normal_distribution()(*this);
    const double root = 1 + c * z, v = root * root * root;
    if (v > 0 && std::log(to_unit((*this)())) < z * z / 2 + d * (1 - v + std::log(v))) return d * v;
  }
}

double ObservationDraws::poisson(double mean) {
  if (!(mean > 0)) return 0;
  if (mean > largest_exact_count)
    return std::round(boost::random::normal_distribution(mean, std::sqrt(mean))(*this));
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(*this));
}

double ObservationDraws::binomial(double trials, double probability) {
  if (trials > largest_exact_count) return std::min(poisson(trials * probability), trials);
  return static_cast<double>(
      boost::random::binomial_distribution<std::int64_t>(std::llround(trials), probability)(*this));
}

double ObservationDraws::draw(ObservationModel model, const ObservationArguments& arguments) {
  if (!are_valid(model, arguments)) return NAN;
  constexpr double largest_size = 1e12;  // Beyond it the mixing adds nothing but rounding errors.
  const auto [a, b, c] = arguments;
  switch (model) {
    case ObservationModel::normal: return boost::random::normal_distribution(a, b)(*this);
    case ObservationModel::lognormal:
      return std::exp(boost::random::normal_distribution(a, b)(*this));
    case ObservationModel::poisson: return poisson(a);
    case ObservationModel::negbinomial: return poisson(b > largest_size ? a : a * gamma(b) / b);
    case ObservationModel::binomial: return binomial(a, b);
    case ObservationModel::betabinomial: {
      if (c > largest_size || b == 0 || b == 1) return binomial(a, b);
      const double successes = gamma(b * c);
      const double all = successes + gamma((1 - b) * c);
      // Both underflow for a tiny size, at which all trials go the same way.
      return binomial(a, all > 0 ? successes / all : static_cast<double>(to_unit((*this)()) < b));
    }
  }
  unreachable();
}

}  // namespace episweep::sample
