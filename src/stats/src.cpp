#include "stats/src.hpp"

namespace episweep::stats {

Estimate src(const Regression& of_values, int input) {
  const Fit& fit = of_values.fit;
  const double freedom = of_values.degrees_of_freedom;
  const double classical =
      student_limit(freedom) * std::sqrt(fit.unexplained * fit.inflation[input] / freedom);
  // The classical margin overlooks uneven residuals, and the error of the standard deviations.
  std::vector<double> replicates;
  for (const Fit& replicate : of_values.replicates) replicates.push_back(replicate.slopes[input]);
  const double margin = std::fmax(classical, jackknife_margin(replicates)) + round_off_margin;
  return {fit.slopes[input], fit.slopes[input] - margin, fit.slopes[input] + margin};
}

}  // namespace episweep::stats
