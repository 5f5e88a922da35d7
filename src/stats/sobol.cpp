#include "stats/sobol.hpp"

#include <Eigen/Core>

#include "stats/rare_events.hpp"
#include "stats/scale.hpp"

namespace episweep::stats {
namespace {

/// The ratio of two means over the base points. If few terms are nonzero, their spread is
/// unreliable, so the interval is widened to allow for a few more terms as large as the largest.
template <class Terms>
Estimate ratio_of_means(const Terms& terms, const Eigen::ArrayXd& variance_terms,
                        double typical_term) {
  constexpr Eigen::Index enough_terms = 20;  // For the normal approximation.
  constexpr double min_variance = 1e-24;     // The squared round-off of a scaled response.
  const double variance = variance_terms.mean();
  if (!(variance > min_variance)) return {};
  const double ratio = terms.mean() / variance;
  Influences influences;
  Eigen::Index nonzero = 0;
  for (Eigen::Index i = 0; i < variance_terms.size(); ++i) {
    const double term = terms.coeff(i);
    nonzero += term != 0;
    influences.add((term - ratio * variance_terms[i]) * (1 / variance));
  }
  Estimate estimate = influences.around(ratio);
  if (nonzero >= std::min(enough_terms, variance_terms.size() / 2)) return estimate;
  const double unseen =
      rule_of_three * std::max(terms.abs().maxCoeff(), typical_term) / variance_terms.sum();
  estimate.low = std::min(estimate.low, std::max(estimate.low - unseen, 0.0));
  estimate.high += unseen;
  return estimate;
}

/// A row for each base point, so that each kind of run is contiguous in memory.
Eigen::ArrayXXd by_base_point(const std::vector<double>& response, int runs,
                              const Workers& workers) {
  constexpr Eigen::Index piece = 1024;  // A piece is transposed within the cache.
  const Eigen::Map<const Eigen::ArrayXXd> stored(response.data(), runs,
                                                 std::ssize(response) / runs);
  Eigen::ArrayXXd y(stored.cols(), runs);
  workers.for_each((y.rows() + piece - 1) / piece, [&](std::int64_t i) {
    const Eigen::Index rows = std::min(piece, y.rows() - i * piece);
    y.middleRows(i * piece, rows) = stored.middleCols(i * piece, rows).transpose();
  });
  return y;
}

}  // namespace

SobolIndices sobol(std::vector<double> response, int inputs, bool second_order,
                   const Workers& workers) {
  scale_of(response).apply(response);
  const Eigen::ArrayXXd y = by_base_point(response, (second_order ? 2 : 1) * inputs + 2, workers);
  const auto a = y.col(0);
  const auto b = y.col(y.cols() - 1);
  const auto ab = [&](std::int64_t j) { return y.col(1 + j); };
  const auto ba = [&](std::int64_t j) { return y.col(1 + inputs + j); };
  const auto main_effect = [&](std::int64_t j) { return b * (ab(j) - a); };
  const double mean = (a + b).mean() / 2;
  const Eigen::ArrayXd variance = ((a - mean).square() + (b - mean).square()) / 2;
  // The size of the terms that make up most of the variance.
  const double typical = variance.square().sum() / variance.sum();

  SobolIndices indices{Estimates(inputs), Estimates(inputs),
                       Estimates(second_order ? inputs * inputs : 0)};
  workers.for_each(inputs, [&](std::int64_t j) {
    indices.first_order[j] = ratio_of_means(main_effect(j), variance, typical);
    indices.total[j] = ratio_of_means((a - ab(j)).square() / 2, variance, typical);
  });
  workers.for_each(std::ssize(indices.second_order), [&](std::int64_t pair) {
    const auto [j, k] = std::div(pair, std::int64_t{inputs});
    if (j >= k) return;
    indices.second_order[pair] = indices.second_order[k * inputs + j] =
        ratio_of_means(ba(j) * ab(k) - a * b - main_effect(j) - main_effect(k), variance, typical);
  });
  return indices;
}

}  // namespace episweep::stats
