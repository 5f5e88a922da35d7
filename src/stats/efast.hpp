// The indices of extended FAST (Saltelli et al. 1999, doi:10.1080/00401706.1999.10485594).
#pragma once

#include "stats/estimate.hpp"
#include "support/parallel.hpp"

namespace episweep::stats {

/// Search curves of equal length, each with its own random phases.
struct Curves {
  int inputs = 0;
  std::vector<int> focus;      ///< For each curve, the input that oscillates fastest along it.
  std::int64_t frequency = 0;  ///< That input's.
  int harmonics = 0;
};

struct EfastIndices {
  Estimates first_order, total;
};

/// `response` has the curves one after another. An input needs two curves for its intervals.
EfastIndices efast(std::vector<double> response, const Curves& curves, const Workers& workers);

}  // namespace episweep::stats
