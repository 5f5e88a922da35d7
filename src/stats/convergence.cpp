#include "stats/convergence.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <numbers>

#include "stats/estimate.hpp"
#include "stats/ranks.hpp"

namespace episweep::stats {
namespace {

Eigen::ArrayXd centred_copy(std::span<const double> values) {
  const auto all = Eigen::ArrayXd::Map(values.data(), std::ssize(values));
  Eigen::ArrayXd shifted = all - all[0];
  shifted -= shifted.mean();
  return shifted;
}

std::vector<double> normal_scores_of(std::span<const double> values) {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const auto count = static_cast<double>(values.size());
  std::vector<double> scores;
  scores.reserve(values.size());
  for (const std::uint32_t rank : ranks_of(values, {}))
    scores.push_back(std::numbers::sqrt2 * boost::math::erf_inv(rank / count - 1, Policy()));
  return scores;
}

/// A variance's estimate exceeds this multiple of the truth once in 4,000 times (Wilson and
/// Hilferty 1931, doi:10.1073/pnas.17.12.684). That is rare enough for a study with many inputs.
double largest_chance_excess(double degrees_of_freedom) {
  constexpr double score = 3.5;
  const double variance = 2 / (9 * degrees_of_freedom);
  return std::pow(1 - variance + score * std::sqrt(variance), 3);
}

double split_rhat(std::span<const double> draws, int chains) {
  const Eigen::Index length = std::ssize(draws) / chains / 2;
  const auto whole = Eigen::ArrayXXd::Map(draws.data(), chains, 2 * length);
  Eigen::ArrayXXd halves(2 * chains, length);
  halves << whole.leftCols(length), whole.rightCols(length);
  if (halves.minCoeff() == halves.maxCoeff()) return 1;
  const auto n = static_cast<double>(length);
  const Eigen::ArrayXd means = halves.rowwise().mean();
  const double within = (halves.colwise() - means).square().mean() * n / (n - 1);
  const double between = (means - means.mean()).square().sum() / (2 * chains - 1);
  return std::sqrt((n - 1) / n + between / within);
}

}  // namespace

double variance_of_sum(std::span<const double> values, const std::vector<Grouping>& groupings) {
  const Eigen::ArrayXd centred = centred_copy(values);
  double variance = 0;
  for (const Grouping& grouping : groupings) {
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(std::ranges::max(grouping) + 1);
    Eigen::ArrayXd counts = sums;
    for (Eigen::Index i = 0; i < centred.size(); ++i) {
      sums[grouping[i]] += centred[i];
      ++counts[grouping[i]];
    }
    const auto degrees = static_cast<double>((counts > 0).count() - 1);
    if (degrees == 0) continue;
    const double estimate = sums.square().sum() * (degrees + 1) / degrees;
    if (estimate > variance * largest_chance_excess(degrees)) variance = estimate;
  }
  return variance;
}

double effective_sample_size(std::span<const double> draws,
                             const std::vector<Grouping>& groupings) {
  const auto count = static_cast<double>(draws.size());
  const auto size_for = [&](std::span<const double> values) {
    const double inflation = variance_of_sum(values, groupings) /
                             (centred_copy(values).square().sum() * count / (count - 1));
    return inflation > 1 ? count / inflation : count;
  };
  return std::min(size_for(draws), size_for(normal_scores_of(draws)));
}

double rhat(std::span<const double> draws, int chains) {
  std::vector<double> folded(draws.begin(), draws.end());
  const double middle = median(folded);
  for (double& value : folded) value = std::abs(value - middle);
  return std::max(split_rhat(normal_scores_of(draws), chains),
                  split_rhat(normal_scores_of(folded), chains));
}

}  // namespace episweep::stats
