#include <fmt/format.h>

#include <algorithm>

#include "audit/comparison.hpp"
#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"

namespace episweep::cli {
namespace {

using audit::Comparison;
using audit::Measure;

/// The shortest names that tell the cases apart.
Row case_labels(const std::vector<study::Study>& studies,
                const std::vector<std::string>& operands) {
  Row labels;
  for (std::size_t i = 0; i < studies.size(); ++i) {
    const bool has_namesake = std::ranges::count(studies, studies[i].name, &study::Study::name) > 1;
    const std::string& name = has_namesake ? operands[i] : studies[i].name;
    for (const study::Scenario& scenario : studies[i].scenarios) {
      labels.push_back(studies.size() == 1                ? scenario.name
                       : studies[i].scenarios.size() == 1 ? name
                                                          : name + ":" + scenario.name);
    }
  }
  return labels;
}

std::string measure_label(const Measure& measure, const std::string& unit) {
  const std::string units = unit.empty()                              ? "time"
                            : unit.size() > 2 && !unit.ends_with('s') ? unit + "s"
                                                                      : unit;
  switch (measure.kind) {
    case Measure::Kind::r0: return "R0";
    case Measure::Kind::peak: return "peak " + measure.state;
    case Measure::Kind::time_to_control:
      return fmt::format("{} to control {}", units, measure.state);
    case Measure::Kind::recovered_per_time:
      return "recovered per " + (unit.empty() ? "unit of time" : unit);
    default: return fmt::format("person-{} infected", units);
  }
}

std::string spread_as_text(const audit::Spread& spread, bool with_range) {
  if (!with_range || spread.count < 2) return format_number(spread.median, with_range ? 4 : 5);
  return fmt::format("{} [{}, {}]", format_number(spread.median), format_number(spread.low),
                     format_number(spread.high));
}

void print_comparison(const Comparison& comparison, const Row& labels, const std::string& unit,
                      double level) {
  const auto print_part = [&](const std::string& title, std::size_t first_case, const auto& cell) {
    std::vector<Row> rows{{""}};
    rows[0].insert(rows[0].end(), labels.begin() + first_case, labels.end());
    for (const Measure& measure : comparison.measures) {
      Row& row = rows.emplace_back(1, measure_label(measure, unit));
      for (std::size_t i = first_case; i < labels.size(); ++i)
        row.push_back(measure.outcomes[i] ? cell(*measure.outcomes[i]) : "");
    }
    fmt::print("{}{}\n", title, format_table(rows));
  };
  bool any_unfinished = false;
  print_part(comparison.is_sampled
                 ? "Medians over the samples, with the range that holds 95% of them\n"
                 : "",
             0, [&](const audit::Outcome& outcome) {
               any_unfinished |= outcome.unfinished > 0;
               return (outcome.unfinished > 0 ? "* " : "") +
                      spread_as_text(outcome.value, comparison.is_sampled);
             });
  if (comparison.is_paired && labels.size() > 1) {
    print_part(fmt::format("Differences from {}, sample by sample\n", labels[0]), 1,
               [](const audit::Outcome& outcome) {
                 return outcome.difference ? spread_as_text(*outcome.difference, true) : "";
               });
    print_part("Share of the samples in which each is best (lowest; for recovered, highest)\n", 0,
               [](const audit::Outcome& outcome) {
                 return outcome.best && std::isfinite(*outcome.best)
                            ? fmt::format("{:.1f}%", 100 * *outcome.best)
                            : "";
               });
  }
  fmt::print("{}",
             wrap(fmt::format(
                 "A state is under control once it stays at or below {}. \"Recovered\" is the sum "
                 "of each peak over its time to control, so a larger outbreak can score higher.",
                 level)));
  if (any_unfinished) {
    fmt::print("{}", wrap(fmt::format(
                         "* Still above {} at the end of {} run, which is counted in its place.",
                         level, comparison.is_sampled ? "at least one" : "the")));
  }
}

Json spread_as_json(const audit::Spread& spread) {
  return Json::Object{{"value", spread.median},
                      {"low", spread.low},
                      {"high", spread.high},
                      {"samples", spread.count}};
}

Json comparison_as_json(const Comparison& comparison, const Row& labels, double level) {
  constexpr std::array keys = {"R0", "peak", "days_to_control", "recovered_per_day", "person_days"};
  Json::Array cases;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const audit::Case& one = comparison.cases[i];
    Json json = Json::Object{{"name", labels[i]},
                             {"study", one.study},
                             {"scenario", one.scenario},
                             {"samples", one.samples},
                             {"failed", one.failed}};
    for (const Measure& measure : comparison.measures) {
      const auto& outcome = measure.outcomes[i];
      if (!outcome) continue;
      Json& of_kind = json[keys[static_cast<int>(measure.kind)]];
      Json& entry = measure.state.empty() ? of_kind : of_kind[measure.state];
      entry = comparison.is_sampled ? spread_as_json(outcome->value)
                                    : Json::Object{{"value", outcome->value.median}};
      if (measure.kind == Measure::Kind::time_to_control)
        entry["above_at_end"] = outcome->unfinished;
      if (outcome->difference) entry["difference"] = spread_as_json(*outcome->difference);
      if (outcome->best) entry["best"] = *outcome->best;
    }
    cases.push_back(std::move(json));
  }
  return Json::Object{{"level", level}, {"paired", comparison.is_paired}, {"scenarios", cases}};
}

/// Warns of what makes the columns less alike than they look.
void warn_of_mismatches(const std::vector<study::Study>& studies, const Comparison& comparison,
                        const Row& labels) {
  const auto span_of = [](const study::Study& s) { return s.time->end - s.time->start; };
  for (const study::Study& other : studies) {
    const study::Study& first = studies.front();
    const bool has_units = !first.time_unit.empty() && !other.time_unit.empty();
    if (span_of(other) == span_of(first) && (!has_units || other.time_unit == first.time_unit))
      continue;
    warn(fmt::format("{} runs for {} ({}) and {} for {} ({}), so times and totals are not alike",
                     first.name, span_of(first), first.time_unit, other.name, span_of(other),
                     other.time_unit));
  }
  if (comparison.is_sampled && !comparison.is_paired) {
    warn(
        "the studies do not share their samples, so there are no paired differences; for those, "
        "give them the same [inputs] and [design]");
  }
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const audit::Case& one = comparison.cases[i];
    if (one.failed == 0) continue;
    warn(fmt::format("{}: {} of {} runs failed, and what they lack is left out; in the first, {}",
                     labels[i], one.failed, one.samples, one.failure));
  }
}

int compare_studies(const Arguments& arguments) {
  const double level = arguments.number("level").value_or(1);
  if (!(level > 0))
    throw InputError("--level must be above zero, since a state that decays never reaches zero");
  std::vector<study::Study> studies;
  studies.reserve(arguments.operands.size());
  for (std::size_t i = 0; i < arguments.operands.size(); ++i)
    studies.push_back(load_study(arguments, i).definition());
  const Comparison comparison =
      audit::compare(studies, level, target_of(arguments), threads_of(arguments));
  const Row labels = case_labels(studies, arguments.operands);
  if (arguments.has("json")) {
    print_json(comparison_as_json(comparison, labels, level));
  } else {
    print_comparison(comparison, labels, studies.front().time_unit, level);
  }
  std::fflush(stdout);
  warn_of_mismatches(studies, comparison, labels);
  return std::ranges::all_of(comparison.cases,
                             [](const audit::Case& one) { return one.failed == one.samples; })
             ? 1
             : 0;
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .operands = "STUDY...",
      .summary = "Set scenarios or models side by side",
      .description =
          "Runs every scenario of each study, and prints R0, each infected state's peak and days "
          "to control, the number recovered per day (the sum of each peak over its days to "
          "control), and the person-days infected.\n\n"
          "With [inputs] it gives medians and 95% ranges, the differences from the first scenario "
          "sample by sample, and the share of the samples in which each is best.",
      .options = {{.name = "level",
                   .value = "X",
                   .help =
                       "A state is under control once it stays at or below X. The default is 1."},
                  set_option(),
                  threads_option(),
                  cpu_option(),
                  json_option()},
      .examples = {"compare nerah neraph", "compare configs/studies/nera_modified_strategies.toml",
                   "compare nera --level 0.2"},
      .run = compare_studies};
}

}  // namespace episweep::cli
