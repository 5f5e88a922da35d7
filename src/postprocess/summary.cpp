#include "postprocess/summary.hpp"

#include <algorithm>

#include "episweep/error.hpp"
#include "postprocess/advice.hpp"
#include "postprocess/posterior.hpp"
#include "postprocess/ranking.hpp"
#include "postprocess/runs.hpp"
#include "stats/quantiles.hpp"
#include "study/implied_flows.hpp"

namespace episweep::postprocess {
namespace {

std::vector<stats::Quantiles> scattered_quantiles(const stats::RowSource& source,
                                                  const Workers& workers) {
  const std::vector<Range> ranges = scattered_rows(source.rows);
  const std::int64_t each = ranges[0].count;
  const auto read = [&](stats::Patch patch, std::span<double> values) {
    for (std::int64_t done = 0, rows = 0; done < patch.rows; done += rows) {
      const auto [range, within] = std::div(patch.first_row + done, each);
      rows = std::min(each - within, patch.rows - done);
      source.read({ranges[range].first + within, rows, patch.first_column, patch.columns},
                  values.subspan(done * patch.columns, rows * patch.columns));
    }
  };
  return stats::quantiles({each * std::ssize(ranges), source.columns, read}, band_quantiles,
                          workers);
}

std::vector<LocalIndex> local_indices(const store::File& file, const std::string& name,
                                      int scenario, bool has_values, const Workers& workers) {
  const store::Layout& layout = file.layout();
  const auto by_column = [&](const std::string& dataset) {
    if (layout.find(dataset) == nullptr) return std::vector<stats::Quantiles>();
    return scattered_quantiles(successful_runs(file, dataset, scenario), workers);
  };
  const std::vector<stats::Quantiles> spreads = by_column("local/" + name);
  const std::vector<stats::Quantiles> shares = by_column("delsa/" + name);
  if (spreads.empty()) return {};
  const store::Names parameters = layout.names("parameter");
  const store::Names inputs = layout.names("input");
  std::vector<LocalIndex> indices;
  for (std::size_t p = 0; p < spreads.size(); ++p) {
    if (spreads[p].count == 0 && !has_values) continue;
    indices.push_back({parameters[p], spreads[p].values});
    const std::size_t input = std::ranges::find(inputs, parameters[p]) - inputs.begin();
    if (input < shares.size()) indices.back().delsa = shares[input].values[2];
  }
  std::ranges::stable_sort(indices, {},
                           [](const auto& index) { return importance(index.quantiles[2]); });
  return indices;
}

LocalGaps local_gaps(const store::File& file, const std::string& name, int scenario) {
  if (file.layout().find("local/" + name) == nullptr) return {};
  constexpr std::int64_t most_rows = 4096;
  const store::Names parameters = file.layout().names("parameter");
  const std::int64_t columns = std::ssize(parameters);
  const stats::RowSource outputs = successful_runs(file, "outputs/" + name, scenario);
  LocalGaps gaps;
  std::vector<std::int64_t> missing(columns);
  for (const Range rows : scattered_rows(outputs.rows, most_rows)) {
    std::vector<double> values(rows.count);
    outputs.read({rows.first, rows.count, 0, 1}, values);
    const std::vector<double> indices = file.read("local/" + name, {{scenario, 1}, rows});
    for (std::int64_t row = 0; row < rows.count; ++row) {
      gaps.runs += std::isfinite(values[row]);
      gaps.at_zero += values[row] == 0;
      if (!std::isfinite(values[row]) || values[row] == 0) continue;
      for (std::int64_t p = 0; p < columns; ++p)
        missing[p] += !std::isfinite(indices[row * columns + p]);
    }
  }
  for (std::int64_t p = 0; p < columns; ++p) {
    if (missing[p] > 0) gaps.parameters.emplace_back(parameters[p], missing[p]);
  }
  return gaps;
}

Accuracy read_accuracy(const store::File& file, const std::string& name, int scenario) {
  const std::string notes = "analysis/" + name + "/";
  if (!file.complete() || file.layout().find(notes + "numerical_error") == nullptr) return {};
  const store::Box box = {{scenario, 1}};
  return {file.read(notes + "numerical_error", box).at(0),
          static_cast<Remedy>(file.read<std::uint8_t>(notes + "remedy", box).at(0) %
                              remedy_names.size()),
          file.read(notes + "remedy_value", box).at(0)};
}

/// The count, the quantiles and the mean of each element of an output.
std::vector<OutputSummary> spreads_of(const store::File& file, const std::string& output,
                                      int scenario, const Workers& workers) {
  const stats::RowSource runs = successful_runs(file, "outputs/" + output, scenario);
  const store::Names names = file.layout().elements(*file.layout().find("outputs/" + output));
  std::vector<OutputSummary> summaries;
  for (const auto& [count, quantiles] : stats::quantiles(runs, band_quantiles, workers))
    summaries.push_back({.name = names[summaries.size()], .count = count, .quantiles = quantiles});

  constexpr std::int64_t values_at_a_time = 1 << 14;
  const std::int64_t piece = 1 + values_at_a_time / runs.columns;
  std::vector<double> values, from_median(runs.columns);
  std::int64_t above_one = 0;
  for (std::int64_t first = 0; first < runs.rows; first += piece) {
    const std::int64_t rows = std::min(piece, runs.rows - first);
    values.resize(rows * runs.columns);
    runs.read({first, rows, 0, runs.columns}, values);
    for (auto value = values.begin(); value != values.end();) {
      for (std::int64_t k = 0; k < runs.columns; ++k, ++value) {
        if (!std::isfinite(*value)) continue;
        from_median[k] +=
            (*value - summaries[k].quantiles[2]) * (1 / static_cast<double>(summaries[k].count));
        above_one += *value > 1;
      }
    }
  }
  const std::optional<Calendar>& calendar = file.layout().header.calendar;
  const bool is_dated = calendar && file.layout().find("outputs/" + output)->is_dated;
  for (std::int64_t k = 0; k < runs.columns; ++k) {
    if (summaries[k].count == 0) continue;
    summaries[k].mean = summaries[k].quantiles[2] + from_median[k];
    if (!is_dated) continue;
    for (const double time : summaries[k].quantiles)
      summaries[k].dates.push_back(calendar->format_roughly(time));
  }
  OutputSummary& summary = summaries.front();
  if (summary.name == "R0" && summary.count > 0)
    summary.above_one = stats::proportion(above_one, summary.count, effective_share(file));
  const std::string& design = file.layout().header.design;
  if (summary.above_one && design != "lhs" && design != "random" && design != "qmc" &&
      design != "posterior") {
    summary.above_one = {summary.above_one->value};  // The rows are not independent draws.
  }
  return summaries;
}

void add_indices(const store::File& file, int scenario, bool with_local, const Workers& workers,
                 OutputSummary& output) {
  if (file.complete()) output.global = read_indices(file, output.name, {{scenario, 1}});
  output.accuracy = read_accuracy(file, output.name, scenario);
  if (output.count > 0) output.gaps = local_gaps(file, output.name, scenario);
  if (with_local)
    output.local = local_indices(file, output.name, scenario, output.count > 0, workers);
}

/// Files of release 0.1.0 lack the flows, so they are derived from the stored study.
std::vector<FlowArrow> implied_flows_of(const store::Header& header) try {
  const auto is_older = [](const std::string& version) { return version.starts_with("0.1."); };
  if (!std::ranges::all_of(header.versions, is_older) ||
      header.study.find("[equations]") == std::string::npos)
    return header.implied_flows;
  return implied_flows(study::load_text(header.study));
} catch (const InputError&) {
  return {};
}

}  // namespace

std::vector<Range> scattered_rows(std::int64_t samples, std::int64_t most) {
  constexpr std::int64_t ranges = 256;
  const std::int64_t each = most / ranges;
  if (samples <= most) return {{0, samples}};
  std::vector<Range> rows;
  for (std::int64_t k = 0; k < ranges; ++k) {
    // The offsets are irregular, so that they do not line up with a grid.
    const std::int64_t room = samples / ranges - each;
    constexpr double golden_section = 0.618034;
    const double slack = std::fmod(k * k * golden_section, 1) * static_cast<double>(room);
    rows.push_back({samples * k / ranges + static_cast<std::int64_t>(slack), each});
  }
  return rows;
}

Summary summarize(const store::File& file, bool with_local, const Workers& workers) {
  const store::Layout& layout = file.layout();
  Summary summary{.name = layout.header.name,
                  .design = layout.header.design,
                  .shard = layout.header.shard,
                  .complete = file.complete(),
                  .samples = layout.samples().count,
                  .inputs = layout.names("input"),
                  .members = layout.elements("inputs"),
                  .warnings = layout.header.warnings,
                  .implied_flows = implied_flows_of(layout.header),
                  .posterior = read_posterior(file)};
  const store::Names outputs = layout.members("outputs");
  for (int s = 0; const std::string& name : layout.names("scenario")) {
    ScenarioSummary scenario{.name = name};
    for (const std::string& output : outputs) {
      std::vector<OutputSummary> elements = spreads_of(file, output, s, workers);
      workers.outer(summary.samples).for_each(std::ssize(elements), [&](std::int64_t k) {
        add_indices(file, s, with_local || summary.samples == 1, workers, elements[k]);
      });
      std::ranges::move(elements, std::back_inserter(scenario.outputs));
    }
    gather_failures(file, s, scenario);
    for (const std::string& trajectory : layout.members("trajectories")) {
      // A trajectory may be named R0, as an output is.
      const store::Dataset* statuses = layout.find("analysis/" + trajectory + "/verdict");
      if (!file.complete() || statuses == nullptr || statuses->axes.size() < 2 ||
          statuses->axes[1] != "time")
        continue;
      for (const std::string& element : layout.elements(*layout.find("trajectories/" + trajectory)))
        scenario.over_time.emplace_back(element, periods_of(file, element, s));
    }
    summary.scenarios.push_back(std::move(scenario));
    ++s;
  }
  for (ScenarioSummary& scenario : summary.scenarios) add_advice(summary, scenario);
  return summary;
}

}  // namespace episweep::postprocess
