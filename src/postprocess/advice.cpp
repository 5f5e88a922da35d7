#include "postprocess/advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "stats/estimate.hpp"
#include "support/format.hpp"
#include "support/shell.hpp"

namespace episweep::postprocess {
namespace {

using Advice = std::vector<std::string>;

/// In the order of `Status`.
constexpr std::array failure_causes = {
    "", "", "diverged", "reached the step limit", "had a negative state", "had no R0"};

/// Elements of one array mostly call for the same remarks, so only its first few get them.
class ElementQuota {
 public:
  /// Counts one more remark on this output.
  bool admits(const std::string& output) {
    return ++counts_[output.substr(0, output.find('['))] <= most_elements;
  }

  void add_rest(Advice& advice) const {
    for (const auto& [array, count] : counts_) {
      if (count > most_elements)
        advice.push_back(fmt::format("Such remarks also apply to {} of {}.",
                                     format_count(count - most_elements, "more element"), array));
    }
  }

 private:
  static constexpr int most_elements = 2;
  std::map<std::string, int> counts_;
};

std::string inputs_in_words(const Summary& summary, const std::vector<int>& inputs) {
  std::vector<std::string> names;
  for (const int input : inputs) names.push_back(summary.inputs[input]);
  return join_with_and(names);
}

std::string where_failures_lie(const Failures& failures) {
  constexpr std::size_t most_regions = 3;
  constexpr std::int64_t fewest_to_judge = 10;  // Fewer failures show no region by chance alone.
  std::vector<std::string> places;
  for (const auto& [input, failed, all] : failures.regions) {
    if (places.size() == most_regions) break;
    places.push_back(fmt::format("{} is from {} to {} (in all runs, {} to {})", input,
                                 format_number(failed[0], 3), format_number(failed[1], 3),
                                 format_number(all[0], 3), format_number(all[1], 3)));
  }
  if (!places.empty()) return fmt::format(" They lie mostly where {}.", join_with_and(places));
  return failures.count < fewest_to_judge ? ""
                                          : " They gather in no part of any one input's range.";
}

std::string on_failures(const Summary& summary, const ScenarioSummary& scenario) {
  const Failures& failures = scenario.failures;
  std::vector<std::string> causes;
  for (const auto& [status, count] : failures.by_status) {
    causes.push_back(format_count(count) + " " + failure_causes[static_cast<int>(status)]);
  }
  std::string text = fmt::format("{} of {} failed: {}.", format_count(failures.count),
                                 format_count(scenario.finished, "run"), join_with_and(causes));
  if (failures.count < scenario.finished) {
    const std::map<std::string, std::string> blocks = {{"sobol", ", with their whole blocks"},
                                                       {"morris", ", with their whole paths"},
                                                       {"efast", ", with their whole curves"}};
    const auto block = blocks.find(summary.design);
    text += where_failures_lie(failures);
    text += fmt::format(" The statistics leave them out{}, and may be biased by that.",
                        block == blocks.end() ? "" : block->second);
  }
  std::vector<std::string> replay = {"episweep", "simulate", "STUDY", "--sample",
                                     std::to_string(failures.first_sample)};
  if (summary.scenarios.size() > 1) replay.insert(replay.end(), {"--scenario", scenario.name});
  return text + fmt::format(" To see one: {}", shell_line(replay));
}

std::vector<int> inputs_where(const Summary& summary, auto condition) {
  std::vector<int> inputs;
  for (int input = 0; input < std::ssize(summary.inputs); ++input) {
    if (condition(input)) inputs.push_back(input);
  }
  return inputs;
}

void advise_on_prcc(const Summary& summary, const OutputSummary& output, Advice& advice) {
  const GlobalIndices& indices = output.global;
  const stats::Estimates& prcc = indices.values.at("prcc");
  constexpr double clear_pawn = 0.02;  // A smaller lower limit may be the estimator's bias.
  constexpr double perfect_prcc = 1 - 1e-9;
  const std::vector<int>& misleading = indices.misleading;
  if (!misleading.empty()) {
    advice.push_back(fmt::format("{} is not monotonic in {}, so PRCC misleads there. {}",
                                 output.name, inputs_in_words(summary, misleading),
                                 indices.ranked_by != "prcc"
                                     ? "The inputs are ranked by " + indices.ranked_by + " instead."
                                     : "An lhs or sobol design gives indices that allow for it."));
  }
  const std::vector<int> overlooked = inputs_where(summary, [&](int input) {
    return indices.values.contains("pawn") && indices.values.at("pawn")[input].low > clear_pawn &&
           prcc[input].may_be_zero() && std::ranges::count(misleading, input) == 0;
  });
  if (!overlooked.empty()) {
    advice.push_back(fmt::format(
        "PRCC finds no effect of {} on {}, but PAWN does: it may act through an interaction, which "
        "a sobol design would measure, or through a correlated input.",
        inputs_in_words(summary, overlooked), output.name));
  }
  const std::vector<int> blank = inputs_where(summary, [&](int j) {
    return std::isnan(prcc[j].value) && std::ranges::count(indices.dependent, j) == 0;
  });
  if (!blank.empty() && indices.ranked_by != "ST") {
    advice.push_back(fmt::format(
        "{} has no PRCC for {}: {}.", output.name, inputs_in_words(summary, blank),
        std::ranges::any_of(prcc, [](auto e) { return std::abs(e.value) > perfect_prcc; })
            ? "another input alone decides the order of its values, and leaves nothing to explain"
            : "an input that is constant, or that moves in step with others, has none"));
  }
}

void advise_on_local(const OutputSummary& output, Advice& advice) {
  const auto how_often = [&](std::int64_t runs) {
    return runs == output.gaps.runs
               ? ""
               : fmt::format(" in {}% of the runs",
                             format_number(100.0 * runs / output.gaps.runs, 3));
  };
  if (output.gaps.at_zero > 0) {
    advice.push_back(
        fmt::format("{} has no local indices{}: it is zero, and so has no relative change.",
                    output.name, how_often(output.gaps.at_zero)));
  }
  std::map<std::string, std::vector<std::string>> by_frequency;
  for (const auto& [parameter, runs] : output.gaps.parameters)
    by_frequency[how_often(runs)].push_back(parameter);
  for (const auto& [frequency, parameters] : by_frequency) {
    advice.push_back(
        fmt::format("{} has no local index for {}{}: the derivative is infinite or does not exist, "
                    "as at a root of zero, on a plateau or at an equilibrium that drifts, or the "
                    "run that computes it failed.",
                    output.name, join_with_and(parameters), frequency));
  }
}

void advise_on_output(const Summary& summary, const ScenarioSummary& scenario,
                      const OutputSummary& output, Advice& advice) {
  const std::int64_t succeeded = scenario.finished - scenario.failures.count;
  if (summary.complete && output.count < succeeded) {
    advice.push_back(fmt::format(
        "{} has no finite value in {} of {}{}.", output.name,
        format_count(succeeded - output.count), format_count(succeeded, "successful run"),
        output.count > 0 ? "; its statistics leave those out, and describe only the rest" : ""));
  }
  const GlobalIndices& indices = output.global;
  advise_on_local(output, advice);
  if (indices.status == IndexStatus::constant) {
    advice.push_back(
        fmt::format("{} is constant, apart from {}, so it has no indices.", output.name,
                    output.accuracy.error > 0
                        ? fmt::format("a numerical error of about {:.2g}", output.accuracy.error)
                        : "round-off"));
  } else if (indices.status == IndexStatus::too_few_runs && output.count > 0) {
    advice.push_back(fmt::format(
        "{} has no indices: {} too few for {}. Ranking them takes about a thousand runs or more.",
        output.name,
        format_count(indices.runs, "usable run") + (indices.runs == 1 ? " is" : " are"),
        format_count(std::ssize(summary.inputs), "input")));
  } else if (indices.status == IndexStatus::ok) {
    if (indices.are_withheld) {
      advice.push_back(fmt::format(
          "{} has no intervals: its variance comes from about {}, too few to tell how far to trust "
          "its indices. Take many more samples.",
          output.name, format_count(std::llround(indices.effective_samples), "sample")));
    }
    if (indices.values.contains("prcc")) return advise_on_prcc(summary, output, advice);
    const auto blank =
        inputs_where(summary, [&](int j) { return std::isnan(indices.main()[j].value); });
    if (blank.empty()) return;
    advice.push_back(
        fmt::format("{} has no indices for {}: too few of the runs that measure them "
                    "are usable and differ.",
                    output.name, inputs_in_words(summary, blank)));
  }
}

void advise_on_size(const Summary& summary, const ScenarioSummary& scenario, Advice& advice) {
  std::vector<std::string> unsettled;
  std::int64_t factor = 1;
  for (const OutputSummary& output : scenario.outputs) {
    const std::int64_t needed = output.global.samples_factor;
    const std::string name = output.name.substr(0, output.name.find('['));
    if (needed > 1 && std::ranges::count(unsettled, name) == 0) unsettled.push_back(name);
    factor = std::max(factor, needed);
  }
  if (unsettled.empty()) return;
  advice.push_back(fmt::format(
      "The sample is too small to rank the leading inputs of {}: their intervals overlap. About {} "
      "more runs would do, which is {} times as many samples.",
      join_with_and(unsettled), format_count(summary.runs() * (factor - 1)), format_count(factor)));
}

std::vector<std::string> warnings_on(const Summary& summary, const ScenarioSummary& scenario) {
  Advice warnings;
  const auto add = [&](std::string text) {
    if (!text.empty() && std::ranges::count(warnings, text) == 0)
      warnings.push_back(std::move(text));
  };
  if (scenario.regrown > 0) add(on_regrowth(scenario.regrown, scenario.finished));
  ElementQuota quota;
  for (const OutputSummary& output : scenario.outputs) {
    if (output.accuracy.remedy != Remedy::none && quota.admits(output.name))
      add(on_accuracy(output.name, output.accuracy));
    if (output.global.dependent.empty()) continue;
    add(
        fmt::format("The inputs {} depend on each other, as shares that add up to 1 do. One cannot "
                    "change while the others stay, so they have no PRCC or SRC. S1 and PAWN "
                    "include what each does through the others.",
                    inputs_in_words(summary, output.global.dependent)));
  }
  quota.add_rest(warnings);
  return warnings;
}

}  // namespace

void add_advice(const Summary& summary, ScenarioSummary& scenario) {
  Advice advice = scenario.warnings = warnings_on(summary, scenario);
  if (scenario.failures.count > 0) advice.push_back(on_failures(summary, scenario));
  ElementQuota quota;
  for (const OutputSummary& output : scenario.outputs) {
    Advice own;
    advise_on_output(summary, scenario, output, own);
    if (!own.empty() && quota.admits(output.name))
      std::ranges::move(own, std::back_inserter(advice));
  }
  quota.add_rest(advice);
  advise_on_size(summary, scenario, advice);
  scenario.advice = std::move(advice);
}

std::string on_accuracy(const std::string& output, const Accuracy& accuracy) {
  if (accuracy.remedy == Remedy::none) return {};
  return fmt::format(
      "{} has a numerical error{}, which is too large for its size or its spread. solver.{} = "
      "{:g} should fix that.{}",
      output,
      accuracy.error > 0 ? fmt::format(" of about {:.2g}", accuracy.error)
                         : " that decides whether it has a value",
      remedy_names.at(static_cast<std::size_t>(accuracy.remedy)), accuracy.remedy_value,
      accuracy.remedy == Remedy::rtol
          ? " If a state grows from below solver.atol, lower that instead."
          : "");
}

std::string on_regrowth(std::int64_t runs, std::int64_t among) {
  return fmt::format(
      "{} a wave grows out of far less than one individual. The equations are solved correctly, "
      "but "
      "a real population would have died out in the trough; a small rate of imports is the usual "
      "remedy.",
      among == 1 ? "In this run"
                 : fmt::format("In {} of {}", format_count(runs), format_count(among, "run")));
}

}  // namespace episweep::postprocess
