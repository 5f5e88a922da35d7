#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "episweep/compare.hpp"
#include "support/assert.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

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
    case Measure::Kind::person_time: return fmt::format("person-{} infected", units);
  }
  unreachable();
}

std::string spread_as_text(const Spread& spread, bool with_range) {
  if (!with_range || spread.count < 2) return format_number(spread.median, with_range ? 4 : 5);
  return fmt::format("{} [{}, {}]", format_number(spread.median), format_number(spread.low),
                     format_number(spread.high));
}

void print_comparison(const Comparison& comparison, const std::string& unit, double level) {
  Row labels;
  for (const ComparedCase& one : comparison.cases) labels.push_back(one.label);
  const auto print_part = [&](const std::string& title, std::size_t first_case, const auto& cell) {
    std::vector<Row> rows{{""}};
    rows[0].insert(rows[0].end(), labels.begin() + first_case, labels.end());
    for (const Measure& measure : comparison.measures) {
      Row& row = rows.emplace_back(1, measure_label(measure, unit));
      for (std::size_t i = first_case; i < labels.size(); ++i)
        row.push_back(measure.measurements[i] ? cell(*measure.measurements[i]) : "");
    }
    fmt::print("{}{}\n", title, format_table(rows));
  };
  bool any_unfinished = false;
  print_part(comparison.is_sampled
                 ? "Medians over the samples, with the range that holds 95% of them\n"
                 : "",
             0, [&](const Measurement& measurement) {
               any_unfinished |= measurement.unfinished > 0;
               return (measurement.unfinished > 0 ? "* " : "") +
                      spread_as_text(measurement.value, comparison.is_sampled);
             });
  if (comparison.is_paired && labels.size() > 1) {
    print_part(fmt::format("Differences from {}, sample by sample\n", labels[0]), 1,
               [](const Measurement& measurement) {
                 return measurement.difference ? spread_as_text(*measurement.difference, true) : "";
               });
    print_part("Share of the samples in which each is best (lowest; for recovered, highest)\n", 0,
               [](const Measurement& measurement) {
                 return measurement.best && std::isfinite(*measurement.best)
                            ? fmt::format("{:.1f}%", 100 * *measurement.best)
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

Json spread_as_json(const Spread& spread) {
  return Json::Object{{"value", spread.median},
                      {"low", spread.low},
                      {"high", spread.high},
                      {"samples", spread.count}};
}

Json comparison_as_json(const Comparison& comparison, double level) {
  constexpr std::array keys = {"R0", "peak", "days_to_control", "recovered_per_day", "person_days"};
  Json::Array cases;
  for (std::size_t i = 0; i < comparison.cases.size(); ++i) {
    const ComparedCase& one = comparison.cases[i];
    Json json = Json::Object{{"name", one.label},
                             {"study", one.study},
                             {"scenario", one.scenario},
                             {"samples", one.samples},
                             {"failed", one.failed}};
    for (const Measure& measure : comparison.measures) {
      const auto& measurement = measure.measurements[i];
      if (!measurement) continue;
      Json& of_kind = json[keys[static_cast<int>(measure.kind)]];
      Json& entry = measure.state.empty() ? of_kind : of_kind[measure.state];
      entry = comparison.is_sampled ? spread_as_json(measurement->value)
                                    : Json::Object{{"value", measurement->value.median}};
      if (measure.kind == Measure::Kind::time_to_control)
        entry["above_at_end"] = measurement->unfinished;
      if (measurement->difference) entry["difference"] = spread_as_json(*measurement->difference);
      if (measurement->best) entry["best"] = *measurement->best;
    }
    cases.push_back(std::move(json));
  }
  return Json::Object{{"level", level}, {"paired", comparison.is_paired}, {"scenarios", cases}};
}

int compare_studies(const Arguments& arguments) {
  CompareOptions options{
      .aliases = arguments.operands, .threads = threads_of(arguments), .cpu = cpu_of(arguments)};
  options.level = arguments.number("level").value_or(options.level);
  std::vector<Study> studies;
  while (studies.size() < arguments.operands.size())
    studies.push_back(load_study(arguments, studies.size()));

  const Comparison comparison = compare(studies, options);
  if (arguments.has("json")) {
    print_json(comparison_as_json(comparison, options.level));
  } else {
    print_comparison(comparison, studies.front().time_unit(), options.level);
  }
  warn(comparison.warnings);
  return std::ranges::all_of(comparison.cases,
                             [](const ComparedCase& one) { return one.failed == one.samples; })
             ? 1
             : 0;
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .operands = "STUDY...",
      .summary = "Compare scenarios or models side by side",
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
