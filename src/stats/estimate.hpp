// An estimate with its 95% interval, and the ways to find one.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>
#include "episweep/types/estimate.hpp"

namespace episweep::stats {

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// Added to a margin, so that an interval covers an exact value despite rounding.
inline constexpr double round_off_margin = 1e-12;

/// The 97.5% point of the normal distribution.
inline constexpr double normal_limit = 1.959963984540054;

/// One for each input.
using Estimates = std::vector<Estimate>;

/// The 97.5% point of Student's distribution; NaN with no degree of freedom.
double student_limit(double degrees_of_freedom);

/// The two-sided p-value of a t statistic.
double student_p(double t, double degrees_of_freedom);

/// To first order, an estimate's error is the mean of one term for each sample, its influence.
/// Their spread gives the interval that a bootstrap would approach, in one pass.
class Influences {
 public:
  /// The influences must sum to zero, or nearly.
  void add(double influence) {
    ++count_;
    squares_ += influence * influence;
    cubes_ += influence * influence * influence;
  }

  /// Student's interval, lengthened on the side of a long tail by the Cornish-Fisher term.
  Estimate around(double value) const;

 private:
  std::int64_t count_ = 0;
  double squares_ = 0;
  double cubes_ = 0;
};

/// Half the width of the interval, from the estimates that leave out each of some equal groups.
double jackknife_margin(std::span<const double> replicates);

/// Of independent values.
Estimate mean_of(std::span<const double> values);

/// A share of trials, with Wilson's interval. Each is `worth` so much of an independent one.
Estimate proportion(std::int64_t successes, std::int64_t trials, double worth = 1);

double median(std::vector<double> values);

}  // namespace episweep::stats
