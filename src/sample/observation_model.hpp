// The distribution of an observation around what a model predicts.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "sample/random.hpp"

namespace episweep::sample {

enum class ObservationModel { normal, lognormal, poisson, negbinomial, binomial, betabinomial };

/// In the order of `ObservationModel`.
inline const std::vector<std::string> observation_model_names = {
    "normal", "lognormal", "poisson", "negbinomial", "binomial", "betabinomial"};

inline const std::string& name_of(ObservationModel model) {
  return observation_model_names[static_cast<int>(model)];
}
inline bool is_count(ObservationModel model) { return model >= ObservationModel::poisson; }
inline bool has_trials(ObservationModel model) { return model >= ObservationModel::binomial; }

/// In the order of their names. Those that a model lacks are zero.
using ObservationArguments = std::array<double, 3>;
std::vector<std::string> argument_names(ObservationModel model);

/// Both are NaN for arguments that are not valid.
struct Moments {
  double mean, variance;
};
Moments moments_of(ObservationModel model, const ObservationArguments& arguments);

/// Random observations, one after the other, from the words of one stream.
class ObservationDraws {
 public:
  explicit ObservationDraws(const Stream& stream) : stream_(stream) {}

  /// NaN for arguments that are not valid.
  double draw(ObservationModel model, const ObservationArguments& arguments);

  // What makes it a random number engine.
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()();

 private:
  double gamma(double shape);
  double poisson(double mean);
  double binomial(double trials, double probability);

  Stream stream_;
  std::int64_t used_ = 0;
  std::array<std::uint64_t, 4> words_{};
};

}  // namespace episweep::sample
