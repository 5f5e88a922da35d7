// The way from the prior to the posterior (Del Moral et al. 2006,
// doi:10.1111/j.1467-9868.2006.00553.x), with exponents chosen as it goes (Jasra et al. 2011,
// doi:10.1111/j.1467-9469.2010.00723.x).
#include <algorithm>

#include "calibrate/smc/population.hpp"
#include "support/bisection.hpp"

namespace episweep::calibrate::smc {
namespace {

/// Kish's number.
double effective_size(const Eigen::ArrayXd& weights) {
  return weights.sum() * weights.sum() / weights.square().sum();
}

/// `shortfalls` are the log-likelihoods less the largest.
Eigen::ArrayXd weights_for(double rise, const Eigen::ArrayXd& shortfalls) {
  constexpr double negligible = -100;
  const Eigen::ArrayXd logs = rise * shortfalls;
  return (logs > negligible).select(logs.max(negligible).exp(), 0);
}

/// The rise of the exponent, up to `most`, that leaves an effective size of `wanted`.
double bearable_rise(const Eigen::ArrayXd& shortfalls, double wanted, double most) {
  const auto is_too_far = [&](double log_rise) {
    return effective_size(weights_for(std::exp(log_rise), shortfalls)) < wanted;
  };
  // The search is in logarithms, since a wide prior can give log-likelihoods of any size.
  constexpr double least_log_rise = -700, precision = 0.02;
  double low = least_log_rise, high = std::log(most);
  if (!is_too_far(high)) return most;
  const auto midpoint = [](double a, double b) {
    return b - a > precision ? std::optional((a + b) / 2) : std::nullopt;
  };
  bisect(low, high, midpoint, is_too_far);
  return std::exp(low);
}

/// Systematic resampling. It keeps the order, so relatives stay neighbours.
std::vector<Eigen::Index> resampled(const Eigen::ArrayXd& weights, double offset) {
  Eigen::Index last = weights.size() - 1;
  while (weights[last] == 0) --last;
  const double spacing = weights.sum() / static_cast<double>(weights.size());
  std::vector<Eigen::Index> parents;
  Eigen::Index parent = 0;
  for (double reach = weights[0]; std::ssize(parents) < weights.size(); parents.push_back(parent)) {
    const double point = (static_cast<double>(parents.size()) + offset) * spacing;
    while (reach < point && parent < last) reach += weights[++parent];
  }
  return parents;
}

/// Zero if either is constant.
double correlation_of(const Eigen::ArrayXd& a, const Eigen::ArrayXd& b) {
  if (a.minCoeff() == a.maxCoeff() || b.minCoeff() == b.maxCoeff()) return 0;
  const Eigen::VectorXd x = a - a.mean(), y = b - b.mean();
  return x.stableNormalized().dot(y.stableNormalized());
}

}  // namespace

void fit_proposal(Population& population, int half, const Eigen::ArrayXd& weights,
                  const Atlas& atlas) {
  Range rows{(1 - half) * weights.size() / 2, weights.size() / 2};
  // Where the prior leaves very few particles, one half may have none.
  if (weights.segment(rows.first, rows.count).sum() == 0) rows = {0, weights.size()};
  Eigen::ArrayXd theirs = weights.segment(rows.first, rows.count);
  theirs *= effective_size(theirs) / theirs.sum();
  const Eigen::MatrixXd scores = population.particles.scores.middleRows(rows.first, rows.count);
  Proposal& proposal = population.proposals[half];
  // A few points would fit some chart by chance, and their proposal needs the prior's own shape.
  proposal.charts = theirs.sum() < fewest_points_in(scores.cols()) ? Atlas::Choice(scores.cols(), 0)
                                                                   : atlas.best_for(scores, theirs);
  proposal.mixture = fit_mixture(atlas.coordinates(proposal.charts, scores), theirs);
}

void raise_exponent(Population& population, const Atlas& atlas, double offset, bool is_last) {
  // The usual choice. Smaller rises take more stages, and larger ones need more moves in each.
  constexpr double kept_share = 0.5;
  Particles& particles = population.particles;
  const auto alive = static_cast<double>(particles.alive());
  const double largest = particles.log_likelihoods.maxCoeff();
  const Eigen::ArrayXd shortfalls = particles.log_likelihoods.array() - largest;
  const double rest = 1 - population.exponent;
  const double rise = is_last ? rest : bearable_rise(shortfalls, kept_share * alive, rest);
  const Eigen::ArrayXd weights = weights_for(rise, shortfalls);
  population.exponent = rise == rest ? 1 : population.exponent + rise;
  population.log_evidence += rise * largest + std::log(weights.sum() / alive);
  for (const int half : {0, 1}) fit_proposal(population, half, weights, atlas);

  const std::vector<Eigen::Index> parents = resampled(weights, offset);
  population.origin = {particles.scores(parents, Eigen::indexing::all),
                       particles.log_likelihoods(parents)};
  particles = population.origin;
  population.steps = 0;
  ++population.stages;
}

double correlation_with_origin(const Population& population) {
  const Particles &now = population.particles, &then = population.origin;
  double largest = correlation_of(now.log_likelihoods, then.log_likelihoods);
  for (Eigen::Index j = 0; j < now.scores.cols(); ++j)
    largest = std::max(largest, correlation_of(now.scores.col(j), then.scores.col(j)));
  return largest;
}

}  // namespace episweep::calibrate::smc
