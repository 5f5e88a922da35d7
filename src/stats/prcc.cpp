#include "stats/prcc.hpp"

namespace episweep::stats {
namespace {

double partial_correlation(const Fit& fit, int input) {
  const double left_by_others = fit.unique_shares[input] + fit.unexplained;
  if (!(left_by_others > 1e-12)) return undefined;
  return std::copysign(std::sqrt(fit.unique_shares[input] / left_by_others), fit.slopes[input]);
}

}  // namespace

Estimate prcc(const Regression& of_ranks, int input) {
  const double r = partial_correlation(of_ranks.fit, input);
  if (std::isnan(r)) return {};
  if (of_ranks.degrees_of_freedom < 2) return {r, -1, 1};
  // Fisher's margin assumes residuals of even spread, which a model's seldom have. The jackknife
  // assumes nothing but is noisy. The wider of the two is taken.
  std::vector<double> replicates;
  for (const Fit& fit : of_ranks.replicates) {
    replicates.push_back(std::atanh(partial_correlation(fit, input)));
  }
  const double margin = std::fmax(normal_limit / std::sqrt(of_ranks.degrees_of_freedom - 1),
                                  jackknife_margin(replicates));
  return {r, std::tanh(std::atanh(r) - margin), std::tanh(std::atanh(r) + margin)};
}

double prcc_p(const Regression& of_ranks, int input) {
  const double r = partial_correlation(of_ranks.fit, input);
  const double freedom = of_ranks.degrees_of_freedom;
  return student_p(r * std::sqrt(freedom / ((1 - r) * (1 + r))), freedom);
}

}  // namespace episweep::stats
