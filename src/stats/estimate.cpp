#include "stats/estimate.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <numeric>

namespace episweep::stats {
namespace {

using Student = boost::math::students_t_distribution<
    double, boost::math::policies::policy<boost::math::policies::promote_double<false>>>;

}  // namespace

double student_limit(double degrees_of_freedom) {
  return degrees_of_freedom < 1 ? undefined : quantile(Student(degrees_of_freedom), 0.975);
}

double student_p(double t, double degrees_of_freedom) {
  if (std::isnan(t)) return undefined;
  return std::isinf(t) ? 0 : 2 * cdf(Student(degrees_of_freedom), -std::abs(t));
}

Estimate Influences::around(double value) const {
  const auto n = static_cast<double>(count_);
  const double t = student_limit(n - 1);
  const double error = std::sqrt(squares_ / (n * (n - 1)));
  const double skewness = squares_ > 0 ? cubes_ / squares_ / std::sqrt(squares_) : 0;
  const double extra = skewness * (2 * t * t + 1) / 6;
  return {value, value - (t - std::min(extra, 0.0)) * error,
          value + (t + std::max(extra, 0.0)) * error};
}

double jackknife_margin(std::span<const double> replicates) {
  const auto groups = static_cast<double>(replicates.size());
  const double mean = std::accumulate(replicates.begin(), replicates.end(), 0.0) / groups;
  double squares = 0;
  for (const double replicate : replicates) squares += (replicate - mean) * (replicate - mean);
  return student_limit(groups - 1) * std::sqrt(squares * (groups - 1) / groups);
}

Estimate mean_of(std::span<const double> values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / std::ssize(values);
  Influences influences;
  for (const double value : values) influences.add(value - mean);
  return influences.around(mean);
}

Estimate proportion(std::int64_t successes, std::int64_t trials, double worth) {
  const auto n = static_cast<double>(trials);
  const double p = static_cast<double>(successes) / n;
  const double k = normal_limit * normal_limit / (n * worth);
  const double margin = std::sqrt(k * p * (1 - p) + k * k / 4);
  return {p, std::clamp((p + k / 2 - margin) / (1 + k), 0.0, p),
          std::clamp((p + k / 2 + margin) / (1 + k), p, 1.0)};
}

double median(std::vector<double> values) {
  if (values.empty()) return undefined;
  std::ranges::sort(values);
  return std::midpoint(values[(values.size() - 1) / 2], values[values.size() / 2]);
}

}  // namespace episweep::stats
