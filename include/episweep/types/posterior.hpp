// The draws of a posterior, and how far to trust them.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace episweep {

struct PosteriorInput {
  std::string name;
  double mean = NAN, sd = NAN;
  std::vector<double> quantiles;  ///< At `band_quantiles`.
  /// The number of independent draws that would give its mean, or its mean rank, as precisely.
  double ess = NAN;
  /// The rank-normalised split R-hat of the populations. It is near 1 if they agree.
  double rhat = NAN;
};

struct Posterior {
  double log_evidence = NAN;        ///< The logarithm of the likelihood's mean over the prior.
  double log_evidence_error = NAN;  ///< Its standard error.
  bool converged = false;
  int populations = 0;           ///< Sample i comes from population i modulo this.
  std::int64_t evaluations = 0;  ///< The runs that the sampler made,
  std::int64_t failed = 0;       ///< and those that failed, and so had zero likelihood.
  std::vector<PosteriorInput> inputs;
};

}  // namespace episweep
