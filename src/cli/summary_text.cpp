// A summary for people to read.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/summary_formats.hpp"
#include "cli/table.hpp"
#include "support/format.hpp"
#include "support/shards.hpp"

namespace episweep::cli {
namespace {

/// How much is shown.
struct Detail {
  std::size_t rows;      ///< Of a table of inputs or parameters.
  std::size_t tables;    ///< The number of outputs that get tables. The others get a line.
  std::size_t elements;  ///< Of an array.
};

std::string progress_line(const Summary& summary) {
  std::string line = fmt::format("{}: {}", summary.name, format_count(summary.runs(), "run"));
  if (!summary.inputs.empty()) {
    line += fmt::format(" ({}, {}{})", summary.design,
                        format_count(std::ssize(summary.members), "input"),
                        summary.scenarios.size() > 1
                            ? ", " + format_count(std::ssize(summary.scenarios), "scenario")
                            : "");
  }
  line +=
      summary.failed() == 0 ? ", none failed." : ", " + format_count(summary.failed()) + " failed.";
  if (summary.shard.count > 1) {
    line += fmt::format(" This is {}; merging the shards gives the global indices.",
                        describe(summary.shard));
  }
  if (summary.complete) return line;
  return line +
         fmt::format("\nThe file is unfinished: {} of {} ({}%) are done{}. --resume goes on.",
                     format_count(summary.finished()), format_count(summary.runs(), "run"),
                     summary.runs() == 0 ? 100 : summary.finished() * 100 / summary.runs(),
                     summary.finished() == summary.runs() ? ", but not their analysis"
                                                          : ", and the figures are of those alone");
}

std::string posterior_text(const Posterior& posterior) {
  std::vector<Row> rows = {{"input", "mean", "sd", "2.5%", "median", "97.5%", "ess", "rhat"}};
  for (const auto& [name, mean, sd, quantiles, ess, rhat] : posterior.inputs) {
    rows.push_back({name, format_number(mean), format_number(sd), format_number(quantiles.at(0)),
                    format_number(quantiles.at(2)), format_number(quantiles.at(4)),
                    format_count(std::llround(ess)), fmt::format("{:.3f}", rhat)});
  }
  const std::string failures =
      posterior.failed > 0 ? fmt::format(", of which {} failed", format_count(posterior.failed))
                           : "";
  return "\n" + format_table(rows) +
         wrap(fmt::format("The posterior has {}converged, after {}{}. Its log evidence is {:.3f}, "
                          "with a standard error of {}.",
                          posterior.converged ? "" : "NOT ",
                          format_count(posterior.evaluations, "run"), failures,
                          posterior.log_evidence, format_number(posterior.log_evidence_error, 2)));
}

bool is_element(const OutputSummary& output) { return output.name.ends_with(']'); }

/// The outputs to show. Of a long array those are the elements with the highest means, and `notes`
/// says so.
std::vector<const OutputSummary*> shown_outputs(const ScenarioSummary& scenario, std::size_t most,
                                                std::string& notes) {
  constexpr std::size_t highest_shown = 5;
  std::vector<const OutputSummary*> shown;
  for (auto next = scenario.outputs.begin(); next != scenario.outputs.end();) {
    const std::string name = next->name.substr(0, next->name.find('['));
    std::vector<const OutputSummary*> elements{&*next++};
    while (next != scenario.outputs.end() && next->name.starts_with(name + "["))
      elements.push_back(&*next++);
    if (elements.size() > most) {
      notes += wrap(fmt::format("{} has {}; these have the highest means.", name,
                                format_count(std::ssize(elements), "element")));
      std::ranges::stable_sort(elements, {}, [](const OutputSummary* e) {
        return std::isnan(e->mean) ? HUGE_VAL : -e->mean;
      });
      elements.resize(highest_shown);
    }
    shown.insert(shown.end(), elements.begin(), elements.end());
  }
  return shown;
}

std::string outputs_table(const Summary& summary,
                          const std::vector<const OutputSummary*>& outputs) {
  const bool single = summary.samples == 1;
  std::vector<Row> rows = {single ? Row{"output", "value"}
                                  : Row{"output", "mean", "2.5%", "25%", "median", "75%", "97.5%"}};
  std::string threshold, dates;
  for (const OutputSummary* shown : outputs) {
    const OutputSummary& output = *shown;
    rows.push_back({output.name, format_number(output.mean, single ? 6 : 4)});
    if (!output.dates.empty()) {
      dates += single ? fmt::format("{} is {}.\n", output.name, output.dates[2])
                      : fmt::format("{} has the median {}, and 95% lie from {} to {}.\n",
                                    output.name, output.dates[2], output.dates[0], output.dates[4]);
    }
    if (single) continue;
    for (const double value : output.quantiles) rows.back().push_back(format_number(value));
    if (!output.above_one) continue;
    const auto [share, low, high] = *output.above_one;
    constexpr double nearly_certain = 0.999;  // Above it, four digits could round to 1.
    threshold = fmt::format("P(R0 > 1) = {}", format_number(share, share > nearly_certain ? 7 : 4));
    if (!std::isnan(low)) threshold += fmt::format(" (95% interval {:.4f} to {:.4f})", low, high);
    threshold += summary.is_sampled() ? "\n" : ", as a share of the design's points\n";
  }
  return format_table(rows) + threshold + dates;
}

std::string index_number(const std::string& index, double value) {
  const bool has_units = index.starts_with("mu") || index == "sigma";
  if (has_units || std::isnan(value)) return format_number(value, 3);
  constexpr double rounds_to_zero = 5e-4;  // With three decimals.
  const bool tiny = index != "local" && value != 0 && std::abs(value) < rounds_to_zero;
  return tiny ? fmt::format("{:.0e}", value) : fmt::format("{:.3f}", value + 0.0);
}

std::string marked_number(const std::string& index, const Estimate& estimate) {
  return index_number(index, estimate.value) +
         (estimate.may_be_zero() && estimate.low < estimate.high ? "*" : " ");
}

std::string interval_text(const std::string& index, const Estimate& estimate) {
  if (std::isnan(estimate.low)) return "-";
  if (estimate.low == estimate.high && index.starts_with("S")) return "exact";
  return index_number(index, estimate.low) + " to " + index_number(index, estimate.high);
}

std::string label_of(const std::string& index) {
  const std::map<std::string, std::string> labels = {
      {"prcc", "PRCC"}, {"src", "SRC"}, {"pawn", "PAWN"}};
  return labels.contains(index) ? labels.at(index) : index;
}

std::string ranking_table(const Summary& summary, const GlobalIndices& indices, std::size_t count) {
  std::vector<std::string> columns = {indices.ranked_by};
  for (const char* index : {"prcc", "src", "pawn", "S1", "mu", "sigma", "mu_star_per_unit"}) {
    if (index != indices.ranked_by && indices.values.contains(index)) columns.emplace_back(index);
  }
  std::vector<Row> rows(count + 1);
  rows[0] = {"input"};
  for (std::size_t r = 0; r < count; ++r) rows[r + 1] = {summary.inputs[indices.ranking[r]]};
  for (const std::string& index : columns) {
    const bool with_interval = index == columns[0] || columns.size() == 2;
    rows[0].push_back(label_of(index) + " ");
    if (with_interval) rows[0].emplace_back("95% interval");
    for (std::size_t r = 0; r < count; ++r) {
      const Estimate& estimate = indices.values.at(index)[indices.ranking[r]];
      rows[r + 1].push_back(marked_number(index, estimate));
      if (with_interval) rows[r + 1].push_back(interval_text(index, estimate));
    }
  }
  return format_table(rows, "lr", 2);
}

/// The inputs from place `first` on, by name alone.
std::string lesser_inputs(const Summary& summary, const GlobalIndices& indices, std::size_t first) {
  std::string text;
  for (const bool zero : {false, true}) {
    std::vector<std::string> names;
    for (const int input : std::span(indices.ranking).subspan(first)) {
      const Estimate& estimate = indices.main()[input];
      if (!std::isnan(estimate.value) && estimate.may_be_zero() == zero)
        names.push_back(summary.inputs[input]);
    }
    if (names.empty()) continue;
    text += wrap(fmt::format("{}: {}", zero ? "indistinguishable from zero" : "then",
                             fmt::join(names, ", ")),
                 2);
  }
  return text;
}

std::string pairs_text(const Summary& summary, const GlobalIndices& indices, std::size_t most) {
  if (!indices.values.contains("S2") || summary.inputs.size() < 2) return "";
  std::multimap<double, Row, std::greater<>> pairs;
  for (std::size_t i = 0; const Estimate& estimate : indices.values.at("S2")) {
    const std::size_t j = i / summary.inputs.size();
    const std::size_t k = i++ % summary.inputs.size();
    if (j >= k || !(estimate.low > 0)) continue;
    pairs.emplace(estimate.value,
                  Row{summary.inputs[j] + " with " + summary.inputs[k],
                      index_number("S2", estimate.value), interval_text("S2", estimate)});
  }
  if (pairs.empty()) return "  every pair's S2 is indistinguishable from zero\n";
  std::vector<Row> rows = {{"pair", "S2", "95% interval"}};
  for (const auto& [value, row] : pairs) {
    if (rows.size() <= most) rows.push_back(row);
  }
  return format_table(rows, "lr", 2);
}

std::string ranking_heading(const OutputSummary& output) {
  const GlobalIndices& indices = output.global;
  return fmt::format(
      "{} by {}{}", output.name, label_of(indices.ranked_by),
      indices.runs < output.count ? ", from " + format_count(indices.runs, "run") : "");
}

std::string ranking_text(const Summary& summary, const OutputSummary& output,
                         const Detail& detail) {
  const GlobalIndices& indices = output.global;
  if (indices.ranking.empty()) return "";
  const std::size_t count = std::min(detail.rows, indices.ranking.size());
  return fmt::format("\nInputs of {}\n{}{}{}", ranking_heading(output),
                     ranking_table(summary, indices, count), lesser_inputs(summary, indices, count),
                     pairs_text(summary, indices, detail.rows));
}

std::string ranking_line(const Summary& summary, const OutputSummary& output) {
  const GlobalIndices& indices = output.global;
  constexpr std::size_t max_leaders = 4;  // They fit on one line.
  std::vector<std::string> leaders;
  for (const int input : indices.ranking) {
    const Estimate& estimate = indices.main()[input];
    if (leaders.size() == max_leaders || std::isnan(estimate.value)) break;
    leaders.push_back(fmt::format("{} {}{}", summary.inputs[input],
                                  index_number(indices.ranked_by, estimate.value),
                                  estimate.may_be_zero() ? "*" : ""));
  }
  if (leaders.empty()) return "";
  return wrap(fmt::format("{}: {}", ranking_heading(output), fmt::join(leaders, ", ")));
}

std::string local_text(const Summary& summary, const OutputSummary& output, const Detail& detail) {
  if (output.local.empty()) return "";
  const bool single = summary.samples == 1;
  std::vector<Row> rows = {single ? Row{"parameter", "index"}
                                  : Row{"parameter", "2.5%", "median", "97.5%", "DELSA share"}};
  for (const auto& [parameter, spread, delsa] : output.local) {
    if (rows.size() > detail.rows) break;
    const auto text = [](double value) { return index_number("local", value); };
    rows.push_back(
        single ? Row{parameter, text(spread[2])}
               : Row{parameter, text(spread[0]), text(spread[2]), text(spread[4]), text(delsa)});
  }
  if (summary.posterior && !single) {
    for (Row& row : rows) row.pop_back();
  }
  return fmt::format("\n{} indices of {}{}\n{}",
                     output.local.size() > detail.rows ? "Largest local" : "Local", output.name,
                     single ? ""
                     : summary.samples > most_samples_shown
                         ? ", over " + format_count(most_samples_shown) + " of the samples"
                         : ", over the samples",
                     format_table(rows, "lr", 2));
}

std::string periods_text(const Summary& summary, const std::string& name,
                         const std::vector<LeadingPeriod>& periods, const Detail& detail) {
  std::vector<std::string> parts;
  for (const auto& [from, to, status, leader] : periods) {
    if (parts.size() == detail.rows) {
      parts.emplace_back("and so on");
      break;
    }
    const std::string what = leader                            ? summary.inputs[*leader] + " leads"
                             : status == IndexStatus::constant ? "constant"
                             : status == IndexStatus::ok       ? "no input stands out"
                                                               : "too few runs";
    parts.push_back(from == to ? fmt::format("{} at {:g}", what, from)
                               : fmt::format("{} from {:g} to {:g}", what, from, to));
  }
  return wrap(fmt::format("{} over time: {}.", name, fmt::join(parts, "; ")));
}

std::string scenario_text(const Summary& summary, const ScenarioSummary& scenario,
                          const Detail& detail) {
  std::string text;
  std::string notes;
  const std::vector<const OutputSummary*> outputs = shown_outputs(scenario, detail.elements, notes);
  if (!scenario.outputs.empty() && scenario.finished > scenario.failures.count) {
    text += "\n" + outputs_table(summary, outputs) + notes;
  }
  std::string lines;
  for (std::size_t place = 0; const OutputSummary* shown : outputs) {
    const OutputSummary& output = *shown;
    if (place++ < detail.tables) {
      text += ranking_text(summary, output, detail) + local_text(summary, output, detail);
    } else if (!is_element(output) || summary.scenarios.size() == 1) {
      lines += ranking_line(summary, output);
    }
  }
  if (!lines.empty()) text += "\n" + lines;
  if (!scenario.over_time.empty()) text += "\n";
  for (std::size_t elements = 0; const auto& [name, periods] : scenario.over_time) {
    if (!name.ends_with(']') || elements++ < detail.elements)
      text += periods_text(summary, name, periods, detail);
  }
  for (const std::string& paragraph : scenario.advice) text += "\n" + wrap(paragraph);
  return text;
}

}  // namespace

std::string summary_text(const Summary& summary, Length length) {
  const std::size_t scenarios = summary.scenarios.size();
  // These keep the text within a few screens.
  constexpr std::size_t usual_rows = 6, usual_tables = 12, usual_elements = 20,
                        most_scenarios_with_table = 2;
  const Detail detail =
      length == Length::full ? Detail{SIZE_MAX, SIZE_MAX, SIZE_MAX}
      : length == Length::usual
          ? Detail{usual_rows, std::max<std::size_t>(1, usual_tables / scenarios), usual_elements}
          : Detail{usual_rows, scenarios <= most_scenarios_with_table, usual_elements};
  std::string text = wrap(progress_line(summary));
  if (summary.posterior) text += posterior_text(*summary.posterior);
  bool marks = false;
  for (const ScenarioSummary& scenario : summary.scenarios) {
    if (summary.scenarios.size() > 1) text += fmt::format("\n== Scenario {} ==\n", scenario.name);
    const std::string part = scenario_text(summary, scenario, detail);
    marks = marks || part.find('*') != std::string::npos;
    text += part;
  }
  for (const std::string& warning : summary.warnings) text += "\n" + wrap(warning);
  if (marks) {
    text += "\n" + wrap(
                       "* Indistinguishable from zero: the 95% interval includes it. Such an "
                       "estimate may have either sign by chance.");
  }
  const bool cut = detail.tables < summary.scenarios.at(0).outputs.size();
  if (cut && summary.complete && summary.shard.count == 1) {
    text += "\n`episweep summary FILE --all` gives every index, with its interval.\n";
  }
  return text;
}

}  // namespace episweep::cli
