// The warnings of a summary: what would make its figures mislead, and what to do about it.
#include <fmt/format.h>

#include <algorithm>

#include "cli/shell.hpp"
#include "cli/summary_formats.hpp"
#include "cli/table.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

using sweep::format_count;
using Advice = std::vector<std::string>;

/// In the order of `solve::Status`.
constexpr std::array failure_causes = {
    "", "", "diverged", "reached the step limit", "had a negative state", "had no R0"};

std::string in_words(const std::vector<std::string>& items) {
  if (items.size() == 1) return items[0];
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

std::string inputs_in_words(const Facts& facts, const std::vector<int>& inputs) {
  std::vector<std::string> names;
  for (const int input : inputs) names.push_back(facts.inputs[input]);
  return in_words(names);
}

std::string where_failures_lie(const Failures& failures) {
  std::vector<std::string> places;
  for (const auto& [input, failed, all] : failures.regions) {
    if (places.size() == 3) break;
    places.push_back(fmt::format("{} is from {} to {} (in all runs, {} to {})", input,
                                 format_number(failed[0], 3), format_number(failed[1], 3),
                                 format_number(all[0], 3), format_number(all[1], 3)));
  }
  if (!places.empty()) return fmt::format(" They lie mostly where {}.", in_words(places));
  return failures.count < 10 ? "" : " They gather in no part of any one input's range.";
}

std::string on_failures(const Facts& facts, const ScenarioFacts& scenario) {
  const Failures& failures = scenario.failures;
  std::vector<std::string> causes;
  for (const auto& [status, count] : failures.by_status) {
    causes.push_back(format_count(count) + " " + failure_causes[status]);
  }
  std::string text = fmt::format("{} of {} failed: {}.", format_count(failures.count),
                                 format_count(scenario.finished, "run"), in_words(causes));
  if (failures.count < scenario.finished) {
    const std::map<std::string, std::string> blocks = {{"sobol", ", with their whole blocks"},
                                                       {"morris", ", with their whole paths"},
                                                       {"efast", ", with their whole curves"}};
    const auto block = blocks.find(facts.header.design);
    text += where_failures_lie(failures);
    text += fmt::format(" The statistics leave them out{}, and may be biased by that.",
                        block == blocks.end() ? "" : block->second);
  }
  std::vector<std::string> replay = {"episweep", "simulate", "STUDY", "--sample",
                                     std::to_string(failures.first_sample)};
  if (facts.scenarios.size() > 1) replay.insert(replay.end(), {"--scenario", scenario.name});
  return text + fmt::format(" To see one: {}", shell_line(replay));
}

std::vector<int> inputs_where(const Facts& facts, auto condition) {
  std::vector<int> inputs;
  for (int input = 0; input < std::ssize(facts.inputs); ++input) {
    if (condition(input)) inputs.push_back(input);
  }
  return inputs;
}

void advise_on_prcc(const Facts& facts, const OutputFacts& output, Advice& advice) {
  const GlobalIndices& indices = output.global;
  const stats::Estimates& prcc = indices.values.at("prcc");
  const std::vector<int> misleading = indices.misleading();
  if (!misleading.empty()) {
    advice.push_back(fmt::format("{} is not monotonic in {}, so PRCC misleads there. {}",
                                 output.name, inputs_in_words(facts, misleading),
                                 indices.ranked_by != "prcc"
                                     ? "The inputs are ranked by " + indices.ranked_by + " instead."
                                     : "An lhs or sobol design gives indices that allow for it."));
  }
  const std::vector<int> overlooked = inputs_where(facts, [&](int input) {
    return indices.values.contains("pawn") && indices.values.at("pawn")[input].low > 0.02 &&
           prcc[input].may_be_zero() && std::ranges::count(misleading, input) == 0;
  });
  if (!overlooked.empty()) {
    advice.push_back(fmt::format(
        "PRCC finds no effect of {} on {}, but PAWN does: it may act through an interaction, which "
        "a sobol design would measure, or through a correlated input.",
        inputs_in_words(facts, overlooked), output.name));
  }
  const std::vector<int> blank = inputs_where(facts, [&](int j) {
    return std::isnan(prcc[j].value) && std::ranges::count(indices.dependent, j) == 0;
  });
  if (!blank.empty() && indices.ranked_by != "ST") {
    advice.push_back(fmt::format(
        "{} has no PRCC for {}: {}.", output.name, inputs_in_words(facts, blank),
        std::ranges::any_of(prcc, [](auto e) { return std::abs(e.value) > 1 - 1e-9; })
            ? "another input alone decides the order of its values, and leaves nothing to explain"
            : "an input that is constant, or that moves in step with others, has none"));
  }
}

void advise_on_local(const OutputFacts& output, Advice& advice) {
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
                    output.name, in_words(parameters), frequency));
  }
}

void advise_on_output(const Facts& facts, const ScenarioFacts& scenario, const OutputFacts& output,
                      Advice& advice) {
  const std::int64_t succeeded = scenario.finished - scenario.failures.count;
  if (facts.complete && output.count < succeeded) {
    advice.push_back(fmt::format(
        "{} has no finite value in {} of {}{}.", output.name,
        format_count(succeeded - output.count), format_count(succeeded, "successful run"),
        output.count > 0 ? "; its statistics leave those out, and describe only the rest" : ""));
  }
  const GlobalIndices& indices = output.global;
  advise_on_local(output, advice);
  if (indices.verdict == sweep::Verdict::constant) {
    advice.push_back(
        fmt::format("{} is constant, apart from {}, so it has no indices.", output.name,
                    output.accuracy.error > 0
                        ? fmt::format("a numerical error of about {:.2g}", output.accuracy.error)
                        : "round-off"));
  } else if (indices.verdict == sweep::Verdict::too_few_runs && output.count > 0) {
    advice.push_back(fmt::format(
        "{} has no indices: {} too few for {}. Ranking them takes about a thousand runs or more.",
        output.name,
        format_count(indices.runs, "usable run") + (indices.runs == 1 ? " is" : " are"),
        format_count(std::ssize(facts.inputs), "input")));
  } else if (indices.verdict == sweep::Verdict::ok) {
    if (indices.are_withheld) {
      advice.push_back(fmt::format(
          "{} has no intervals: its variance comes from about {}, too few to tell how far to trust "
          "its indices. Take many more samples.",
          output.name, format_count(std::llround(indices.effective_samples), "sample")));
    }
    if (indices.values.contains("prcc")) return advise_on_prcc(facts, output, advice);
    const auto blank =
        inputs_where(facts, [&](int j) { return std::isnan(indices.main()[j].value); });
    if (blank.empty()) return;
    advice.push_back(
        fmt::format("{} has no indices for {}: too few of the runs that measure them "
                    "are usable and differ.",
                    output.name, inputs_in_words(facts, blank)));
  }
}

void advise_on_size(const Facts& facts, const ScenarioFacts& scenario, Advice& advice) {
  std::vector<std::string> unsettled;
  std::int64_t factor = 1;
  for (const OutputFacts& output : scenario.outputs) {
    const std::int64_t needed = samples_factor(facts.header, output.global);
    if (needed > 1) unsettled.push_back(output.name);
    factor = std::max(factor, needed);
  }
  if (unsettled.empty()) return;
  advice.push_back(fmt::format(
      "The sample is too small to rank the leading inputs of {}: their intervals overlap. About {} "
      "more runs would do, which is {} times as many samples.",
      in_words(unsettled), format_count(facts.runs() * (factor - 1)), format_count(factor)));
}

}  // namespace

std::vector<std::string> warnings_on(const Facts& facts, const ScenarioFacts& scenario) {
  Advice warnings;
  const auto add = [&](std::string text) {
    if (!text.empty() && std::ranges::count(warnings, text) == 0)
      warnings.push_back(std::move(text));
  };
  if (scenario.regrown > 0) add(sweep::on_regrowth(scenario.regrown, scenario.finished));
  for (const OutputFacts& output : scenario.outputs) {
    add(sweep::on_accuracy(output.name, output.accuracy));
    if (output.global.dependent.empty()) continue;
    add(
        fmt::format("The inputs {} depend on each other, as shares that add up to 1 do. One cannot "
                    "change while the others stay, so they have no PRCC or SRC. S1 and PAWN "
                    "include what each does through the others.",
                    inputs_in_words(facts, output.global.dependent)));
  }
  return warnings;
}

std::vector<std::string> advice_on(const Facts& facts, const ScenarioFacts& scenario) {
  Advice advice = warnings_on(facts, scenario);
  if (scenario.failures.count > 0) advice.push_back(on_failures(facts, scenario));
  for (const OutputFacts& output : scenario.outputs)
    advise_on_output(facts, scenario, output, advice);
  advise_on_size(facts, scenario, advice);
  return advice;
}

}  // namespace episweep::cli
