// The distribution of one input.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace episweep::sample {

struct Uniform {
  double min, max;
};
struct LogUniform {
  double min, max;
};
struct Normal {
  double mean, sd;
};
/// By the mean and standard deviation of the variable itself.
struct LogNormal {
  double mean, sd;
};
/// The same family, by those of its logarithm.
struct LogNormalByLog {
  double meanlog, sdlog;
};
struct Triangular {
  double min, mode, max;
};
struct Gamma {
  double shape, scale;
};
struct Beta {
  double alpha, beta;
};
struct Exponential {
  double rate;
};
struct Cauchy {
  double location, scale;
};
struct Weibull {
  double shape, scale;
};
/// Also an axis of a grid, and a column of a design read from a file.
struct Discrete {
  std::vector<double> values;
  std::vector<double> weights;  ///< Equal if empty.
};

using Family = std::variant<Uniform, LogUniform, Normal, LogNormal, LogNormalByLog, Triangular,
                            Gamma, Beta, Exponential, Cauchy, Weibull, Discrete>;

struct Distribution {
  Family family;
  /// Truncation: the family is conditioned on lying between these.
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
};

/// Why something cannot be sampled.
struct KeyDiagnostic {
  std::string key;    ///< The entry at fault as a study spells it, such as "sd"; empty for all.
  std::string cause;  ///< A message in lower case, with no place and no full stop.
};

std::optional<KeyDiagnostic> validate(const Distribution& distribution);

/// The value below which lies the share `p` of a valid distribution, for 0 < p < 1.
double quantile(const Distribution& distribution, double p);

/// Infinite for a Cauchy distribution that is not cut off on both sides.
double variance(const Distribution& distribution);

/// An axis of a grid: `points` values from `min` to `max`, evenly spaced or in equal ratios.
struct GridAxis {
  double min, max;
  std::int64_t points;
  bool logarithmic = false;
};

std::optional<KeyDiagnostic> validate(const GridAxis& axis);
Discrete points_of(const GridAxis& axis);

}  // namespace episweep::sample
