// All that a summary reports, and the two ways to print it.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "cli/json.hpp"
#include "stats/estimate.hpp"
#include "stats/workers.hpp"
#include "store/file.hpp"
#include "sweep/analysis.hpp"

namespace episweep::cli {

/// The values at `sweep::band_quantiles`.
using Spread = std::vector<double>;

/// The global indices of one output, or of a trajectory at one time.
struct GlobalIndices {
  sweep::Verdict verdict = sweep::Verdict::not_analysed;
  std::int64_t runs = 0;                           ///< That they rest on.
  std::map<std::string, stats::Estimates> values;  ///< By name, such as `prcc`.
  std::vector<double> non_monotonic;               ///< Empty without `prcc`.
  std::string ranked_by;
  std::vector<int> ranking;  ///< The inputs, from the most important on.

  const stats::Estimates& main() const { return values.at(ranked_by); }
  /// The inputs along which the response rises and falls enough to spoil their PRCC.
  std::vector<int> misleading() const;
};

struct LocalIndex {
  std::string parameter;
  Spread spread;
  double delsa = stats::undefined;  ///< Its median share of the variance, if it is an input.
};

struct OutputFacts {
  std::string name;
  std::int64_t count = 0;  ///< Of the successful runs in which it has a finite value.
  double mean = stats::undefined;
  Spread spread;
  std::optional<stats::Estimate> above_one;  ///< For R0.
  GlobalIndices global;
  std::vector<LocalIndex> local;  ///< From the largest median on.
};

/// Consecutive saved times at which one input leads, or at which there is nothing to explain.
struct Period {
  double from, to;
  sweep::Verdict verdict;
  std::optional<int> leader;  ///< None if no input's index can be told from zero.
};

/// An input whose values in the failed runs differ from those in all runs.
struct FailureRegion {
  int input;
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
  Failures failures;
  std::vector<OutputFacts> outputs;
  std::vector<std::pair<std::string, std::vector<Period>>> over_time;
};

struct Facts {
  store::Header header;
  bool complete = false;
  std::int64_t samples = 0;  ///< That the file has room for.
  store::Names inputs;
  std::vector<ScenarioFacts> scenarios;

  std::int64_t runs() const { return samples * std::ssize(scenarios); }
  std::int64_t finished() const;
  std::int64_t failed() const;
  /// Whether the rows follow the inputs' distributions, so that shares of runs are probabilities.
  bool is_sampled() const { return header.design != "grid" && header.design != "morris"; }
};

/// The spread of local indices, and the ranges of the inputs, come from this many samples at most.
inline constexpr std::int64_t most_samples_shown = 32768;

/// Ranges of rows that are scattered over the file, and hold no more than `most_samples_shown`.
std::vector<store::Range> scattered_rows(std::int64_t samples);

Facts gather_facts(const store::File& file, bool with_local, const stats::Workers& workers);
/// Counts the finished runs of a scenario, and finds where the failed ones lie.
void gather_failures(const store::File& file, int scenario, ScenarioFacts& facts);
GlobalIndices read_indices(const store::File& file, const std::string& name, const store::Box& box);

/// What the reader should know before trusting a scenario's figures, a paragraph each.
std::vector<std::string> advice_on(const Facts& facts, const ScenarioFacts& scenario);
/// About how many times as many samples would settle the order of the leading inputs: 1 if these
/// do.
std::int64_t samples_factor(const Facts& facts, const GlobalIndices& indices);

/// `brief` has a table for the first output alone, and `usual` cuts long tables short.
enum class Length : std::uint8_t { brief, usual, full };

std::string summary_text(const Facts& facts, Length length);
Json summary_json(const Facts& facts);

}  // namespace episweep::cli
