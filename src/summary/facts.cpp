#include "summary/facts.hpp"

#include <algorithm>

#include "sweep/analysis_runs.hpp"

namespace episweep::summary {
namespace {

std::vector<stats::Quantiles> scattered_quantiles(const stats::RowSource& source,
                                                  const stats::Workers& workers) {
  const std::vector<store::Range> ranges = scattered_rows(source.rows);
  const std::int64_t each = ranges[0].count;
  const auto read = [&](stats::Patch patch, std::span<double> values) {
    for (std::int64_t done = 0, rows = 0; done < patch.rows; done += rows) {
      const auto [range, within] = std::div(patch.first_row + done, each);
      rows = std::min(each - within, patch.rows - done);
      source.read({ranges[range].first + within, rows, patch.first_column, patch.columns},
                  values.subspan(done * patch.columns, rows * patch.columns));
    }
  };
  return stats::quantiles({each * std::ssize(ranges), source.columns, read}, sweep::band_quantiles,
                          workers);
}

std::vector<LocalIndex> local_indices(const store::File& file, const std::string& name,
                                      int scenario, bool has_values,
                                      const stats::Workers& workers) {
  const store::Layout& layout = file.layout();
  const auto by_column = [&](const std::string& dataset) {
    if (layout.find(dataset) == nullptr) return std::vector<stats::Quantiles>();
    return scattered_quantiles(sweep::successful_runs(file, dataset, scenario), workers);
  };
  const std::vector<stats::Quantiles> spreads = by_column("local/" + name);
  const std::vector<stats::Quantiles> shares = by_column("delsa/" + name);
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
                           [](const auto& index) { return importance(index.spread[2]); });
  return indices;
}

LocalGaps local_gaps(const store::File& file, const std::string& name, int scenario) {
  if (file.layout().find("local/" + name) == nullptr) return {};
  constexpr std::int64_t most_rows = 4096;
  const store::Names parameters = file.layout().names("parameter");
  const std::int64_t columns = std::ssize(parameters);
  const stats::RowSource outputs = sweep::successful_runs(file, "outputs/" + name, scenario);
  LocalGaps gaps;
  std::vector<std::int64_t> missing(columns);
  for (const store::Range rows : scattered_rows(outputs.rows, most_rows)) {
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

sweep::Accuracy read_accuracy(const store::File& file, const std::string& name, int scenario) {
  const std::string notes = "analysis/" + name + "/";
  if (!file.complete() || file.layout().find(notes + "numerical_error") == nullptr) return {};
  const store::Box box = {{scenario, 1}};
  return {file.read(notes + "numerical_error", box).at(0),
          static_cast<sweep::Remedy>(file.read<std::uint8_t>(notes + "remedy", box).at(0) %
                                     sweep::remedy_names.size()),
          file.read(notes + "remedy_value", box).at(0)};
}

OutputFacts output_facts(const store::File& file, const std::string& name, int scenario,
                         const stats::Workers& workers) {
  const stats::RowSource runs = sweep::successful_runs(file, "outputs/" + name, scenario);
  const auto [count, spread] = stats::quantiles(runs, sweep::band_quantiles, workers).at(0);
  OutputFacts facts{.name = name, .count = count, .spread = spread};
  if (file.complete()) facts.global = read_indices(file, name, {{scenario, 1}});
  facts.accuracy = read_accuracy(file, name, scenario);
  if (count == 0) return facts;
  facts.gaps = local_gaps(file, name, scenario);

  constexpr std::int64_t piece = 1 << 14;
  std::vector<double> values(piece);
  const double weight = 1 / static_cast<double>(count);
  double mean_from_median = 0;
  std::int64_t above_one = 0;
  for (std::int64_t first = 0; first < runs.rows; first += piece) {
    const std::span part(values.data(), std::min(piece, runs.rows - first));
    runs.read({first, std::ssize(part), 0, 1}, part);
    for (const double value : part) {
      if (!std::isfinite(value)) continue;
      mean_from_median += (value - facts.spread[2]) * weight;
      above_one += value > 1;
    }
  }
  facts.mean = facts.spread[2] + mean_from_median;
  if (name == "R0") facts.above_one = stats::proportion(above_one, count);
  const std::string& design = file.layout().header.design;
  if (facts.above_one && design != "lhs" && design != "random" && design != "qmc") {
    facts.above_one = {facts.above_one->value};  // The rows are not independent draws.
  }
  return facts;
}

}  // namespace

std::int64_t Facts::finished() const {
  std::int64_t sum = 0;
  for (const ScenarioFacts& scenario : scenarios) sum += scenario.finished;
  return sum;
}

std::int64_t Facts::failed() const {
  std::int64_t sum = 0;
  for (const ScenarioFacts& scenario : scenarios) sum += scenario.failures.count;
  return sum;
}

std::vector<store::Range> scattered_rows(std::int64_t samples, std::int64_t most) {
  constexpr std::int64_t ranges = 256;
  const std::int64_t each = most / ranges;
  if (samples <= most) return {{0, samples}};
  std::vector<store::Range> rows;
  for (std::int64_t k = 0; k < ranges; ++k) {
    // Irregular, so as not to fall in step with a grid.
    const std::int64_t room = samples / ranges - each;
    const double slack = std::fmod(k * k * 0.618034, 1) * static_cast<double>(room);
    rows.push_back({samples * k / ranges + static_cast<std::int64_t>(slack), each});
  }
  return rows;
}

Facts gather_facts(const store::File& file, bool with_local, const stats::Workers& workers) {
  const store::Layout& layout = file.layout();
  Facts facts{layout.header, file.complete(), layout.samples().count, layout.names("input"),
              layout.members("inputs")};
  const store::Names outputs = layout.members("outputs");
  for (int s = 0; const std::string& name : layout.names("scenario")) {
    ScenarioFacts scenario{.name = name};
    for (const std::string& output : outputs) {
      scenario.outputs.push_back(output_facts(file, output, s, workers));
      if (with_local)
        scenario.outputs.back().local =
            local_indices(file, output, s, scenario.outputs.back().count > 0, workers);
    }
    gather_failures(file, s, scenario);
    for (const std::string& trajectory : layout.members("trajectories")) {
      // A trajectory may be named R0, as an output is.
      const store::Dataset* verdicts = layout.find("analysis/" + trajectory + "/verdict");
      if (!file.complete() || verdicts == nullptr || verdicts->axes.back() != "time") continue;
      scenario.over_time.emplace_back(trajectory, periods_of(file, trajectory, s));
    }
    facts.scenarios.push_back(std::move(scenario));
    ++s;
  }
  return facts;
}

}  // namespace episweep::summary
