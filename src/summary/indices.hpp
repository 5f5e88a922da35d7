// A result file's global indices, read back and ranked.
#pragma once

#include <map>
#include <optional>

#include "stats/estimate.hpp"
#include "store/file.hpp"
#include "sweep/analysis.hpp"

namespace episweep::summary {

/// The global indices of one output, or of a trajectory at one time.
struct GlobalIndices {
  sweep::Verdict verdict = sweep::Verdict::not_analysed;
  std::int64_t runs = 0;                           ///< That they rest on.
  std::map<std::string, stats::Estimates> values;  ///< By name, such as `prcc`.
  std::vector<double> non_monotonic;               ///< Empty without `prcc`.
  std::vector<int> dependent;                      ///< The inputs that follow from others.
  double effective_samples = stats::undefined;
  bool are_withheld = false;  ///< Whether the intervals are, since the response is a rare event.
  std::string ranked_by;
  std::vector<int> ranking;  ///< The inputs, from the most important on.

  const stats::Estimates& main() const { return values.at(ranked_by); }
  /// The inputs along which the response rises and falls enough to spoil their PRCC.
  std::vector<int> misleading() const;
};

/// `box` is the scenario, and the time if there is one.
GlobalIndices read_indices(const store::File& file, const std::string& name, const store::Box& box);

/// About how many times as many samples would settle the order of the leading inputs: 1 if these
/// do.
std::int64_t samples_factor(const store::Header& header, const GlobalIndices& indices);

/// Consecutive saved times at which one input leads, or at which there is nothing to explain.
struct Period {
  double from, to;
  sweep::Verdict verdict;
  std::optional<int> leader;  ///< None if no input's index can be told from zero.
};

std::vector<Period> periods_of(const store::File& file, const std::string& name, int scenario);

/// For sorting: larger sizes first, and NaN last.
double importance(double value);

}  // namespace episweep::summary
