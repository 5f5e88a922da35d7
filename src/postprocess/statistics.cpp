#include "postprocess/statistics.hpp"

#include <fmt/format.h>

#include <utility>

#include "episweep/error.hpp"
#include "postprocess/estimator.hpp"
#include "postprocess/posterior.hpp"
#include "postprocess/predictions.hpp"
#include "postprocess/ranking.hpp"
#include "postprocess/runs.hpp"
#include "solve/engine.hpp"
#include "study/stored_arrays.hpp"
#include "support/machine.hpp"

namespace episweep::postprocess {
namespace {

/// For each row: a response's value, its rank and whether it is used.
constexpr double response_bytes = 13;
/// Responses that are analysed together share the passes over the inputs and over the file.
constexpr double batch_bytes = 400e6;

std::int64_t analysed_rows(const study::Study& study) {
  const std::int64_t rows = sample::row_count(study.design);
  if (!study.analysis.samples) return rows;
  return std::min(rows,
                  std::min(rows, *study.analysis.samples) * sample::rows_per_block(study.design));
}

/// The memory for one response. Ranks take four bytes, and ranking needs two copies of a column.
double bytes_per_row(const sample::Design& design) {
  constexpr double per_rank = 4, for_ranking = 22, for_resampling = 12;
  return response_bytes +
         (uses_given_data(design) ? per_rank * design.inputs.size() + for_ranking : for_resampling);
}

bool has_indices(const study::Study& study) {
  return !study.design.inputs.empty() &&
         !(study.model.outputs.empty() && study.analysis.over_time.empty());
}

std::int64_t batch_size(const study::Study& study) {
  const auto rows = static_cast<double>(analysed_rows(study));
  const double spare = available_memory() - rows * bytes_per_row(study.design);
  // Each response also has some fits, for the jackknife.
  constexpr double fit_bytes_per_input = 5e3;
  constexpr double most_responses = 256;  // More would save no further passes worth having.
  const double each = rows * response_bytes + fit_bytes_per_input * study.design.inputs.size();
  return static_cast<std::int64_t>(
      std::clamp(std::min(batch_bytes, spare / 2) / each, 1.0, most_responses));
}

/// `box` is the scenario, and the time if there is one.
void write_response(store::File& file, const std::string& name, const store::Box& box,
                    const ResponseIndices& result) {
  const std::string global = "global/" + name + "/";
  const std::string notes = "analysis/" + name + "/";
  for (const auto& [index, estimates] : result.indices) {
    if (file.layout().find(global + index) == nullptr) continue;
    for (const auto& [suffix, part] :
         {std::pair{"", &Estimate::value}, {"_low", &Estimate::low}, {"_high", &Estimate::high}}) {
      std::vector<double> values;
      for (const Estimate& estimate : estimates) {
        values.push_back(std::isnan(estimate.*part) ? stats::undefined : estimate.*part);
      }
      file.write(global + index + suffix, box, values);
    }
  }
  if (!result.prcc_p.empty()) {
    file.write(global + "prcc_p", box, result.prcc_p);
    file.write(notes + "non_monotonic", box, result.non_monotonic);
    file.write(notes + "dependent", box, result.dependent);
  }
  file.write(notes + "runs", box, std::vector{static_cast<double>(result.runs)});
  file.write(notes + "effective_samples", box, std::vector{result.effective_samples});
  file.write(notes + "verdict", box, std::vector{static_cast<std::uint8_t>(result.status)});
  write_ranking(file, name, box);
}

/// The estimators take the rows to be independent, but they are only `worth` so much of that.
ResponseIndices with_wider_intervals(ResponseIndices result, double worth) {
  if (worth == 1) return result;
  for (auto& [index, estimates] : result.indices) {
    for (auto& [value, low, high] : estimates) {
      low = value + (low - value) / std::sqrt(worth);
      high = value + (high - value) / std::sqrt(worth);
      if (index == "S1" || std::isnan(low)) continue;
      low = std::max(low, index == "prcc" ? -1.0 : 0.0);
      high = std::min(high, 1.0);
    }
  }
  return result;
}

void write_indices(const study::Study& study, const NumericalErrors& errors, store::File& file,
                   const Workers& workers) {
  const std::int64_t rows = analysed_rows(study);
  const std::int64_t batch = batch_size(study);
  const auto read_input = [&](int input, std::int64_t first, std::span<double> values) {
    file.read_into("inputs/" + study.design.inputs[input].name, {{first, std::ssize(values)}},
                   values);
  };
  Estimator estimator(study.design, read_input, workers);
  const double worth = effective_share(file);
  std::vector<Response> responses;
  std::vector<double> their_errors;
  std::vector<std::pair<std::string, store::Box>> places;
  const auto flush = [&] {
    for (int r = 0; const ResponseIndices& result :
                    estimator(std::exchange(responses, {}), std::exchange(their_errors, {}))) {
      write_response(file, places[r].first, places[r].second, with_wider_intervals(result, worth));
      ++r;
    }
    places.clear();
  };
  const auto add = [&](const std::string& group, const std::string& name, int scenario) {
    const store::Names elements = file.layout().elements(*file.layout().find(group + "/" + name));
    const stats::RowSource source = successful_runs(file, group + "/" + name, scenario);
    for (std::int64_t column = 0; column < source.columns;) {
      const std::int64_t count = std::min(batch - std::ssize(responses), source.columns - column);
      for (Response& response : load_columns(source, rows, {column, count}, workers)) {
        responses.push_back(std::move(response));
        const auto [time, place] = std::div(column, std::ssize(elements));
        their_errors.push_back(errors.at({group + "/" + name, scenario})[column]);
        places.emplace_back(elements[place], store::Box{{scenario, 1}});
        if (group == "trajectories") places.back().second.push_back({time, 1});
        ++column;
      }
      if (std::ssize(responses) == batch) flush();
    }
  };
  for (int scenario = 0; scenario < std::ssize(study.scenarios); ++scenario) {
    for (const model::Array& output : stored_outputs(study)) add("outputs", output.name, scenario);
    for (const std::string& name : study.analysis.over_time) add("trajectories", name, scenario);
  }
  if (!responses.empty()) flush();
}

void write_bands(store::File& file, const std::string& name, int scenario, const Workers& workers) {
  const std::vector<stats::Quantiles> by_time = stats::quantiles(
      successful_runs(file, "trajectories/" + name, scenario), band_quantiles, workers);
  std::vector<double> bands;
  for (std::size_t q = 0; q < band_quantiles.size(); ++q) {
    for (const stats::Quantiles& at_time : by_time) bands.push_back(at_time.values[q]);
  }
  file.write("bands/" + name, {{scenario, 1}}, bands);
}

}  // namespace

std::optional<std::string> analysis_obstacle(const study::Study& study) {
  if (!has_indices(study)) return std::nullopt;
  const sample::Design& design = study.design;
  const auto rows = static_cast<double>(analysed_rows(study));
  const double available = available_memory();
  const double most = std::min<double>(available / bytes_per_row(design),
                                       uses_given_data(design) ? stats::max_ranked : INFINITY);
  if (rows <= most) return std::nullopt;

  const double needed = rows * bytes_per_row(design);
  const std::string cause =
      needed > available
          ? fmt::format(
                "the global indices of {:.0f} runs need {:.3g} GB of memory, and {:.3g} GB "
                "are free",
                rows, needed / 1e9, available / 1e9)
          : fmt::format("the global indices can rank at most {} runs", stats::max_ranked);
  if (design.method == sample::Method::grid || design.method == sample::Method::efast) {
    return cause + "; use a smaller design, or `episweep analyze` on a machine with more memory";
  }
  const double samples = std::max(2.0, most / 2 / sample::rows_per_block(design));
  return fmt::format(
      "{}; `episweep analyze FILE --set analysis.samples={:.0f}` computes them from "
      "the first samples alone",
      cause, std::pow(10, std::floor(std::log10(samples))));
}

void write_statistics(const study::Study& study, store::File& file, const Workers& workers,
                      const std::function<NumericalErrors()>& find_errors) {
  if (const auto obstacle = analysis_obstacle(study)) throw Error(*obstacle);
  try {
    for (int scenario = 0; scenario < std::ssize(study.scenarios); ++scenario) {
      for (const std::string& name : study.trajectories) write_bands(file, name, scenario, workers);
    }
    write_observations(study, file, workers);
    const NumericalErrors errors = find_errors();
    if (has_indices(study)) write_indices(study, errors, file, workers);

  } catch (const std::bad_alloc&) {
    throw Error(
        "the analysis ran out of memory; give `episweep analyze` more, or fewer samples "
        "with `--set analysis.samples=N`");
  }
}

}  // namespace episweep::postprocess
