// The best fit and its profile-likelihood intervals.
#pragma once

#include "episweep/types/fit.hpp"
#include "jit/target.hpp"
#include "study/study.hpp"
#include "support/parallel.hpp"

namespace episweep::calibrate {

struct FitRequest {
  int scenario;
  int starts;
  std::optional<std::vector<std::string>> profiles;
  jit::Target target;
  Workers workers;
};

/// As `episweep::fit`.
Fit fit(const study::Study& study, const FitRequest& request);

}  // namespace episweep::calibrate
