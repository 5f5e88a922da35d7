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

std::string where_failures_lie(const Facts& facts, const Failures& failures) {
  std::vector<std::string> places;
  for (const auto& [input, failed, all] : failures.regions) {
    if (places.size() == 3) break;
    places.push_back(fmt::format("{} is from {} to {} (in all runs, {} to {})", facts.inputs[input],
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
    text += where_failures_lie(facts, failures);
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
                                 indices.ranked_by == "S1"
                                     ? "The inputs are ranked by S1 instead."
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
  const std::vector<int> blank =
      inputs_where(facts, [&](int j) { return std::isnan(prcc[j].value); });
  if (!blank.empty()) {
    advice.push_back(fmt::format(
        "{} has no PRCC for {}: {}.", output.name, inputs_in_words(facts, blank),
        std::ranges::any_of(prcc, [](auto e) { return std::abs(e.value) > 1 - 1e-9; })
            ? "another input alone decides the order of its values, and leaves nothing to explain"
            : "an input that is constant, or that moves in step with others, has none"));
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
  if (indices.verdict == sweep::Verdict::constant) {
    advice.push_back(output.name + " is constant, apart from round-off, so it has no indices.");
  } else if (indices.verdict == sweep::Verdict::too_few_runs && output.count > 0) {
    advice.push_back(fmt::format(
        "{} has no indices: {} too few for {}. Ranking them takes about a thousand runs or more.",
        output.name,
        format_count(indices.runs, "usable run") + (indices.runs == 1 ? " is" : " are"),
        format_count(std::ssize(facts.inputs), "input")));
  } else if (indices.verdict == sweep::Verdict::ok) {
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

std::vector<std::string> advice_on(const Facts& facts, const ScenarioFacts& scenario) {
  Advice advice;
  if (scenario.failures.count > 0) advice.push_back(on_failures(facts, scenario));
  for (const OutputFacts& output : scenario.outputs)
    advise_on_output(facts, scenario, output, advice);
  advise_on_size(facts, scenario, advice);
  return advice;
}

}  // namespace episweep::cli
