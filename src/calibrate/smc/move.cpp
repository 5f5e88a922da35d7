// The proposal is the population's mixture with Student's tails. A move either draws from it
// afresh, or takes a preconditioned Crank-Nicolson step (Cotter et al. 2013, doi:10.1214/13-STS421)
// within one component. Both leave the mixture invariant, so both are accepted by the ratio of the
// importance weights.
#include <algorithm>

#include "calibrate/smc/population.hpp"
#include "sample/quantile.hpp"

namespace episweep::calibrate::smc {
namespace {

/// Heavy tails keep particles from sticking. These spread the radius only a little more than a
/// normal distribution does, in any number of dimensions.
double degrees_of_freedom(Eigen::Index dimensions) { return static_cast<double>(dimensions) + 6; }

/// Where some points lie in the proposal.
struct Placing {
  Eigen::ArrayXXd squared_distances, responsibilities;  ///< A column for each component.
  Eigen::ArrayXd log_prior_ratios;                      ///< The prior over the proposal.

  /// `points` are the coordinates of `scores`.
  Placing(const Proposal& proposal, const Atlas& atlas, const Eigen::MatrixXd& scores,
          const Eigen::MatrixXd& points)
      : squared_distances(points.rows(), proposal.mixture.size()),
        responsibilities(points.rows(), proposal.mixture.size()) {
    const Mixture& mixture = proposal.mixture;
    const auto d = static_cast<double>(points.cols());
    const double nu = degrees_of_freedom(points.cols());
    for (Eigen::Index k = 0; k < std::ssize(mixture); ++k) {
      squared_distances.col(k) = mixture[k].squared_distances(points);
      responsibilities.col(k) =
          mixture[k].log_height() - (nu + d) / 2 * (1 + squared_distances.col(k) / nu).log();
    }
    // Student's constant over the normal one. Unlike `std::lgamma`, this sets no global.
    int sign = 0;
    const double log_constant =
        ::lgamma_r((nu + d) / 2, &sign) - ::lgamma_r(nu / 2, &sign) - d / 2 * std::log(nu / 2);
    log_prior_ratios = -scores.rowwise().squaredNorm().array() / 2 -
                       atlas.log_jacobians(proposal.charts, scores) -
                       normalise_rows(responsibilities) - log_constant;
  }
};

/// The place at which the running sum of `count` shares passes `u`.
Eigen::Index chosen_by(double u, Eigen::Index count, auto share_of) {
  Eigen::Index k = 0;
  for (; k + 1 < count; ++k) {
    u -= share_of(k);
    if (u < 0) break;
  }
  return k;
}

/// Replaces row `i` of `points`. A step of 1 or more is an independent draw.
void propose(const Mixture& mixture, const Placing& placing, double step, sample::Generator& random,
             Eigen::MatrixXd& points, Eigen::Index i) {
  const Eigen::Index d = points.cols();
  const double nu = degrees_of_freedom(d);
  const bool is_local = step < 1;
  const Eigen::Index k = chosen_by(random.uniform(), std::ssize(mixture), [&](Eigen::Index c) {
    return is_local ? placing.responsibilities(i, c) : mixture[c].weight;
  });
  // Student's distribution is a normal one of random width, which a local move infers.
  const double spread = is_local ? step * std::sqrt((nu + placing.squared_distances(i, k)) /
                                                    random.chi_squared(nu + static_cast<double>(d)))
                                 : std::sqrt(nu / random.chi_squared(nu));
  const double kept = is_local ? std::sqrt(1 - step * step) : 0;
  const Component& component = mixture[k];
  points.row(i) = component.mean + kept * (points.row(i) - component.mean);
  for (Eigen::Index j = 0; j < d; ++j) {
    points.row(i).tail(d - j) +=
        spread * random.normal() * component.factor.col(j).tail(d - j).transpose();
  }
}

/// Counts the runs, and gives zero likelihood to those that failed. A proposal beyond an input's
/// bound has a huge score, and needs no run.
Eigen::VectorXd log_likelihoods_of(const Target& target, const Eigen::MatrixXd& scores,
                                   Tally& tally) {
  std::vector<Eigen::Index> within;
  for (Eigen::Index i = 0; i < scores.rows(); ++i) {
    if ((scores.row(i).array().abs() <= sample::farthest_score).all()) within.push_back(i);
  }
  Eigen::VectorXd all = Eigen::VectorXd::Constant(scores.rows(), -HUGE_VAL);
  if (within.empty()) return all;
  const Eigen::ArrayXd values = target.log_likelihood(scores(within, Eigen::indexing::all));
  tally.runs += values.size();
  tally.failed += (values.isNaN() || values == HUGE_VAL).count();
  all(within) = values.isFinite().select(values, -HUGE_VAL);
  return all;
}

double logistic(double x) { return 1 / (1 + std::exp(-x)); }

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  runs += other.runs;
  failed += other.failed;
  sized += other.sized;
  acceptance += other.acceptance;
  independent += other.independent;
  at_proposals += other.at_proposals;
  at_particles += other.at_particles;
  return *this;
}

Tally fill_from_prior(Particles& particles, Range rows, const Target& target,
                      sample::Generator random) {
  std::vector<std::int64_t> empty;
  for (std::int64_t row = rows.first; row < rows.end(); ++row) {
    if (!std::isfinite(particles.log_likelihoods[row])) empty.push_back(row);
  }
  if (empty.empty()) return {};
  Eigen::MatrixXd scores(empty.size(), particles.scores.cols());
  for (double& score : scores.reshaped()) score = random.normal();
  Tally tally;
  particles.log_likelihoods(empty) = log_likelihoods_of(target, scores, tally);
  particles.scores(empty, Eigen::indexing::all) = scores;
  return tally;
}

Tally move_particles(Population& population, Range rows, const Target& target,
                     sample::Generator random) {
  auto scores = population.particles.scores.middleRows(rows.first, rows.count);
  auto log_likelihoods = population.particles.log_likelihoods.segment(rows.first, rows.count);
  const Proposal& proposal = population.proposals[2 * rows.first / population.particles.size()];
  Eigen::MatrixXd points = target.atlas.coordinates(proposal.charts, scores);
  const Placing before(proposal, target.atlas, scores, points);
  // Every other move is independent. The rest vary in size, since one size suits not all places.
  const auto is_sized = [&](Eigen::Index i) { return (i + population.steps) % 2 == 0; };
  Eigen::ArrayXd steps(rows.count);
  for (Eigen::Index i = 0; i < rows.count; ++i) {
    steps[i] = is_sized(i) ? 2 * random.uniform() * population.step_size : 1;
    propose(proposal.mixture, before, steps[i], random, points, i);
  }
  Tally tally;
  const Eigen::MatrixXd proposed = target.atlas.scores(proposal.charts, points);
  const Eigen::VectorXd values = log_likelihoods_of(target, proposed, tally);
  const Placing after(proposal, target.atlas, proposed, points);
  for (Eigen::Index i = 0; i < rows.count; ++i) {
    const double from = population.exponent * log_likelihoods[i] + before.log_prior_ratios[i];
    const double to = std::isfinite(values[i])
                          ? population.exponent * values[i] + after.log_prior_ratios[i]
                          : -HUGE_VAL;
    const double probability = to >= from ? 1 : std::exp(to - from);
    if (is_sized(i)) tally += {.sized = 1, .acceptance = probability};
    if (steps[i] >= 1) {
      tally += {.independent = 1,
                .at_proposals = logistic(to - population.log_evidence),
                .at_particles = logistic(population.log_evidence - from)};
    }
    if (random.uniform() < probability) {
      scores.row(i) = proposed.row(i);
      log_likelihoods[i] = values[i];
    }
  }
  return tally;
}

void adapt_step_size(Population& population, const Tally& tally) {
  // Somewhat above the best rate for one size, since the smallest steps are always accepted.
  constexpr double target_acceptance = 0.4, gain = 2;
  // At the largest size, a quarter of these moves are still local.
  constexpr double smallest = 1e-9, largest = 2;
  const double factor = std::exp(gain * (tally.acceptance / tally.sized - target_acceptance));
  population.step_size = std::clamp(population.step_size * factor, smallest, largest);
}

}  // namespace episweep::calibrate::smc
