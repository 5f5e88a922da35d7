// All that a summary reports of a result file.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "stats/workers.hpp"
#include "summary/indices.hpp"

namespace episweep::summary {

/// The values at `sweep::band_quantiles`.
using Spread = std::vector<double>;

struct LocalIndex {
  std::string parameter;
  Spread spread;
  double delsa = stats::undefined;  ///< Its median share of the variance, if it is an input.
};

/// The local indices that could not be computed, among some runs in which the output has a value.
struct LocalGaps {
  std::int64_t runs = 0;     ///< That were looked at.
  std::int64_t at_zero = 0;  ///< Those in which the output is zero, and so has no relative change.
  /// In the others: each parameter that lacks an index, and in how many.
  std::vector<std::pair<std::string, std::int64_t>> parameters;
};

struct OutputFacts {
  std::string name;
  std::int64_t count = 0;  ///< Of the successful runs in which it has a finite value.
  double mean = stats::undefined;
  Spread spread;
  std::optional<stats::Estimate> above_one;  ///< For R0.
  GlobalIndices global;
  std::vector<LocalIndex> local;  ///< From the largest median on.
  LocalGaps gaps;
  sweep::Accuracy accuracy;
};

/// An input whose values in the failed runs differ from those in all runs.
struct FailureRegion {
  std::string input;
  std::array<double, 2> failed, all;  ///< The central 95% of each.
};

struct Failures {
  std::map<int, std::int64_t> by_status;
  std::int64_t count = 0;
  std::int64_t first_sample = 0;
  std::vector<FailureRegion> regions;  ///< From the most telling on.
};

struct ScenarioFacts {
  std::string name;
  std::int64_t finished = 0;  ///< Failed runs too.
  std::int64_t regrown = 0;   ///< Those with a wave out of far less than one individual.
  Failures failures;
  std::vector<OutputFacts> outputs;
  std::vector<std::pair<std::string, std::vector<Period>>> over_time;
};

struct Facts {
  store::Header header;
  bool complete = false;
  std::int64_t samples = 0;  ///< That the file has room for.
  store::Names inputs;   ///< As the indices have them: a group stands in the place of its members.
  store::Names members;  ///< Every input by itself.
  std::vector<ScenarioFacts> scenarios;

  std::int64_t runs() const { return samples * std::ssize(scenarios); }
  std::int64_t finished() const;
  std::int64_t failed() const;
  /// Whether the rows follow the inputs' distributions, so that shares of runs are probabilities.
  bool is_sampled() const { return header.design != "grid" && header.design != "morris"; }
};

/// The spread of local indices, and the ranges of the inputs, come from this many samples at most.
inline constexpr std::int64_t most_samples_shown = 32768;

/// Ranges of rows that are scattered over the file, and hold no more than `most`.
std::vector<store::Range> scattered_rows(std::int64_t samples,
                                         std::int64_t most = most_samples_shown);

Facts gather_facts(const store::File& file, bool with_local, const stats::Workers& workers);
/// Counts the finished runs of a scenario, and finds where the failed ones lie.
void gather_failures(const store::File& file, int scenario, ScenarioFacts& facts);
}  // namespace episweep::summary
