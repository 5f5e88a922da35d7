// What a result file shows, and how far to trust it.
#pragma once

#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "episweep/types/estimate.hpp"
#include "episweep/types/flow.hpp"
#include "episweep/types/posterior.hpp"
#include "episweep/types/shard.hpp"
#include "episweep/types/status.hpp"

namespace episweep {

/// The quantiles of bands and of summaries.
inline constexpr std::array<double, 5> band_quantiles = {0.025, 0.25, 0.5, 0.75, 0.975};

/// The most samples used for the quantiles of local indices and the ranges of the inputs.
inline constexpr std::int64_t most_samples_shown = 32768;

/// Whether a response has global indices, and if not, why. The result file stores these numbers.
enum class IndexStatus : std::uint8_t { not_analysed = 0, ok = 1, constant = 2, too_few_runs = 3 };
inline constexpr std::array index_status_names = {"not_analysed", "ok", "constant", "too_few_runs"};

/// The solver's setting to change if an error is too large. The result file stores these numbers.
enum class Remedy : std::uint8_t { none = 0, rtol = 1, atol = 2, dt = 3 };
inline constexpr std::array remedy_names = {"none", "rtol", "atol", "dt"};

struct Accuracy {
  double error = NAN;  ///< The largest that was found. NaN if no run could be compared.
  Remedy remedy = Remedy::none;
  double remedy_value = NAN;
};

/// Of one output, or of a trajectory at one time. Inputs are places in `Summary::inputs`.
struct GlobalIndices {
  IndexStatus status = IndexStatus::not_analysed;
  std::int64_t runs = 0;  ///< The number of runs that the indices use.
  /// By name, such as `prcc`, with an estimate for each input. `S2` has one for each pair.
  std::map<std::string, std::vector<Estimate>> values;
  std::vector<double> non_monotonic;  ///< Empty without `prcc`.
  std::vector<int> misleading;        ///< The inputs along which the response both rises and falls.
  std::vector<int> dependent;         ///< The inputs that follow from others.
  double effective_samples = NAN;
  bool are_withheld = false;  ///< Whether the intervals are left out, as for a rare event.
  std::string ranked_by;
  std::vector<int> ranking;  ///< The inputs, the most important first.
  /// About how many times as many samples would settle the order of the leading inputs.
  std::int64_t samples_factor = 1;

  const std::vector<Estimate>& main() const { return values.at(ranked_by); }
};

struct LocalIndex {
  std::string parameter;
  std::vector<double> quantiles;  ///< At `band_quantiles`.
  double delsa = NAN;             ///< Its median share of the variance, if it is an input.
};

/// The local indices that could not be computed, among some runs in which the output has a value.
struct LocalGaps {
  std::int64_t runs = 0;     ///< The number of runs that were examined.
  std::int64_t at_zero = 0;  ///< Those in which the output is zero, and so has no relative change.
  /// In the others: each parameter that lacks an index, and in how many.
  std::vector<std::pair<std::string, std::int64_t>> parameters;
};

struct OutputSummary {
  std::string name;
  std::int64_t count = 0;  ///< Of the successful runs in which it has a finite value.
  double mean = NAN;
  std::vector<double> quantiles;      ///< At `band_quantiles`.
  std::optional<Estimate> above_one;  ///< For R0.
  GlobalIndices global;
  std::vector<LocalIndex> local;  ///< The largest median comes first.
  LocalGaps gaps;
  Accuracy accuracy;
  std::vector<std::string> dates;  ///< Of `quantiles`, if they are times on the study's calendar.
};

/// An input whose values in the failed runs differ from those in all runs.
struct FailureRegion {
  std::string input;
  std::array<double, 2> failed, all;  ///< The central 95% of each.
};

struct Failures {
  std::map<Status, std::int64_t> by_status;
  std::int64_t count = 0;
  std::int64_t first_sample = 0;
  std::vector<FailureRegion> regions;  ///< The largest difference comes first.
};

/// Consecutive saved times at which one input leads, or at which there is nothing to explain.
struct LeadingPeriod {
  double from = 0, to = 0;
  IndexStatus status = IndexStatus::not_analysed;
  std::optional<int> leader;  ///< None if no input's index can be told from zero.
};

struct ScenarioSummary {
  std::string name;
  std::int64_t finished = 0;  ///< Includes the failed runs.
  std::int64_t regrown = 0;   ///< Runs with a wave that grew from far below one individual.
  Failures failures;
  std::vector<OutputSummary> outputs;
  std::vector<std::pair<std::string, std::vector<LeadingPeriod>>> over_time;
  /// What a reader should know before trusting the figures, a paragraph each.
  std::vector<std::string> advice;
  /// Those of them that are faults of the study, and not just remarks on its sample.
  std::vector<std::string> warnings;
};

struct Summary {
  std::string name;
  std::string design;  ///< As in `design.method`.
  Shard shard;
  bool complete = false;
  std::int64_t samples = 0;  ///< The number of samples that the file has room for.
  /// As the indices have them: a group stands in the place of its members.
  std::vector<std::string> inputs;
  std::vector<std::string> members;   ///< Every input by itself.
  std::vector<std::string> warnings;  ///< What was found before the runs.
  std::vector<ScenarioSummary> scenarios;
  std::vector<FlowArrow> implied_flows;  ///< Those that the model's `[equations]` amount to.
  std::optional<Posterior> posterior;    ///< For that design, once its draws are made.

  std::int64_t runs() const { return samples * std::ssize(scenarios); }
  std::int64_t finished() const {
    std::int64_t sum = 0;
    for (const ScenarioSummary& scenario : scenarios) sum += scenario.finished;
    return sum;
  }
  std::int64_t failed() const {
    std::int64_t sum = 0;
    for (const ScenarioSummary& scenario : scenarios) sum += scenario.failures.count;
    return sum;
  }
  /// Whether the rows follow the inputs' distributions, so that shares of runs are probabilities.
  bool is_sampled() const { return design != "grid" && design != "morris"; }
};

}  // namespace episweep
