// The best fit of a study's inputs to its observations.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "episweep/types/estimate.hpp"

namespace episweep {

/// Whether an input's estimate is at an end of its range.
enum class Bound { none, lower, upper };

constexpr std::string_view name_of(Bound bound) {
  return std::array{"none", "lower", "upper"}.at(static_cast<std::size_t>(bound));
}

/// The highest log-likelihood that goes with one value of a quantity.
struct ProfilePoint {
  double value = 0;
  double log_likelihood = 0;
};

/// An input or an output, with its 95% profile-likelihood interval. A limit that the data do not
/// set within the inputs' ranges is NaN.
struct FittedQuantity : Estimate {
  std::string name;
  bool is_input = false;
  Bound bound = Bound::none;
  bool is_profiled = false;  ///< If not, both limits are NaN because they were not looked for.
  std::vector<ProfilePoint> profile;  ///< By rising value.
};

/// Inputs that can change together at little or no cost in likelihood. If there is only one, the
/// data say nothing about it.
struct Ridge {
  std::vector<std::string> inputs;
  std::string combination;  ///< What stays constant along it, such as `rho * N`, if that is simple.
};

struct Fit {
  double log_likelihood = 0;
  bool converged = false;
  int starts = 0;
  int agreeing_starts = 0;                ///< Those that reached `log_likelihood`.
  std::string scenario;                   ///< The one whose outputs are given.
  std::vector<FittedQuantity> estimates;  ///< The inputs, then the outputs.
  std::vector<Ridge> ridges;
  std::vector<std::string> warnings;
  /// The study with one sample, which is the best fit.
  std::string study_text;
};

}  // namespace episweep
