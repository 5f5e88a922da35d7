#include "stats/morris.hpp"

#include "stats/rare_events.hpp"

namespace episweep::stats {
namespace {

/// The interval allows for tails that are not normal (Bonett 2006, doi:10.1016/j.csda.2004.10.003).
Estimate deviation_estimate(const Eigen::ArrayXd& values) {
  const auto n = static_cast<double>(values.size());
  const Eigen::ArrayXd squares = (values - values.mean()).square();
  const double deviation = std::sqrt(squares.sum() / (n - 1));
  if (deviation == 0) return {0, 0, 0};
  const double kurtosis = n * squares.square().sum() / (squares.sum() * squares.sum());
  const double correction = n / (n - normal_limit);
  const double margin =
      correction * student_limit(n - 1) * std::sqrt((kurtosis - (n - 3) / n) / (n - 1)) / 2;
  return {deviation, deviation * std::exp(-margin),
          deviation * std::sqrt(correction) * std::exp(margin)};
}

}  // namespace

MorrisIndices morris(const Eigen::ArrayXXd& effects, const Eigen::ArrayXd& unseen_effects,
                     const Workers& workers) {
  const Estimates blank(effects.cols());
  MorrisIndices indices{blank, blank, blank};
  workers.for_each(effects.cols(), [&](std::int64_t input) {
    // Scaled, since fourth powers overflow early.
    const double largest = effects.col(input).abs().maxCoeff();
    const double unit = largest > 0 ? largest : 1;
    const Eigen::ArrayXd scaled = effects.col(input) / unit;
    const auto restored = [&](const Estimate& e) {
      return Estimate{e.value * unit, e.low * unit, e.high * unit};
    };
    const Eigen::ArrayXd sizes = scaled.abs();
    if (largest == 0) {
      const double chance = std::min(rule_of_three / static_cast<double>(effects.rows()), 1.0);
      const double unseen = chance * unseen_effects[input];
      indices.mu[input] = {0, -unseen, unseen};
      indices.mu_star[input] = {0, 0, unseen};
      indices.sigma[input] = {0, 0, std::sqrt(chance) * unseen_effects[input]};
      return;
    }
    indices.mu[input] = restored(mean_of({scaled.data(), scaled.data() + scaled.size()}));
    indices.mu_star[input] = restored(mean_of({sizes.data(), sizes.data() + sizes.size()}));
    indices.sigma[input] = restored(deviation_estimate(scaled));
  });
  return indices;
}

}  // namespace episweep::stats
