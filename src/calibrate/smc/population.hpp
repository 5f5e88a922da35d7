// One population of particles, and what is done to it: draw, reweight, resample and move.
#pragma once

#include <array>
#include <functional>

#include "calibrate/smc/charts.hpp"
#include "calibrate/smc/mixture.hpp"
#include "sample/generator.hpp"
#include "support/range.hpp"

namespace episweep::calibrate::smc {

/// A posterior of scores whose prior is the standard normal.
struct Target {
  const Atlas& atlas;
  /// Of each row. It is NaN for a run that failed, which counts as zero likelihood. Threads may
  /// call at once.
  std::function<Eigen::VectorXd(const Eigen::MatrixXd& scores)> log_likelihood;
};

struct Proposal {
  Atlas::Choice charts;
  Mixture mixture;  ///< In those charts' coordinates.
};

struct Particles {
  Eigen::MatrixXd scores;
  Eigen::VectorXd log_likelihoods;  ///< Minus infinity where the prior has not yet filled a place.

  std::int64_t size() const { return log_likelihoods.size(); }
  std::int64_t alive() const { return log_likelihoods.array().isFinite().count(); }
};

struct Population {
  Particles particles;  ///< They follow the prior times the likelihood to the power `exponent`.
  double exponent = 0;
  double log_evidence = 0;  ///< The logarithm of that product's integral.
  std::int64_t stages = 0;  ///< The exponents or the proposals that it has had.

  /// For each half of the particles, fitted to the other half. Particles that were moved by a fit
  /// to themselves would leave the tails too readily.
  std::array<Proposal, 2> proposals;
  double step_size = 1;  ///< Of a local move, where 1 is a component's own width.

  Particles origin;        ///< The particles at the start of the stage,
  std::int64_t steps = 0;  ///< and the moves that each has tried since.
  bool is_tempered = false;
};

/// Sums over the moves of some particles.
struct Tally {
  std::int64_t runs = 0, failed = 0;
  /// The moves that `step_size` governs, and their probabilities of acceptance.
  double sized = 0, acceptance = 0;
  /// The independent moves, and the terms of the bridge estimator at their two ends.
  double independent = 0, at_proposals = 0, at_particles = 0;

  Tally& operator+=(const Tally& other);
};

// These two change only `rows`, which lie in one half, and nothing if the likelihood throws.

/// Draws from the prior for each place that is still empty.
Tally fill_from_prior(Particles& particles, Range rows, const Target& target,
                      sample::Generator random);

/// One Metropolis-Hastings step for each particle.
Tally move_particles(Population& population, Range rows, const Target& target,
                     sample::Generator random);

/// Fits the proposal of one half. There is a weight for each particle.
void fit_proposal(Population& population, int half, const Eigen::ArrayXd& weights,
                  const Atlas& atlas);

/// Raises the exponent as far as the particles bear, or to 1 if `is_last`. Then fits the proposal
/// and resamples, with `offset` between 0 and 1.
void raise_exponent(Population& population, const Atlas& atlas, double offset, bool is_last);

/// Steers the step size to a good rate of acceptance, given the tally of the last step.
void adapt_step_size(Population& population, const Tally& tally);

/// The largest correlation of a score, or of the log-likelihood, with its value at the origin.
double correlation_with_origin(const Population& population);

}  // namespace episweep::calibrate::smc
