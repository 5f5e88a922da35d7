#include "sweep/analysis.hpp"

#include <fmt/core.h>

#include <utility>

#include "episweep/error.hpp"
#include "solve/engine.hpp"
#include "sweep/analysis_accuracy.hpp"
#include "sweep/analysis_estimator.hpp"
#include "sweep/analysis_memory.hpp"
#include "sweep/analysis_runs.hpp"

namespace episweep::sweep {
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

/// With one response in hand. Ranks take four bytes, and ranking needs two copies of a column.
double bytes_per_row(const sample::Design& design) {
  return response_bytes + (uses_given_data(design) ? 4.0 * design.inputs.size() + 22 : 12);
}

bool has_indices(const study::Study& study) {
  return !study.design.inputs.empty() &&
         !(study.model.outputs.empty() && study.analysis.over_time.empty());
}

std::int64_t batch_size(const study::Study& study) {
  const auto rows = static_cast<double>(analysed_rows(study));
  const double spare = available_memory() - rows * bytes_per_row(study.design);
  // Each response also has some fits, for the jackknife.
  const double each = rows * response_bytes + 5e3 * study.design.inputs.size();
  return static_cast<std::int64_t>(std::clamp(std::min(batch_bytes, spare / 2) / each, 1.0, 256.0));
}

/// `box` is the scenario, and the time if there is one.
void write_finding(store::File& file, const std::string& name, const store::Box& box,
                   const Finding& finding) {
  const std::string global = "global/" + name + "/";
  const std::string notes = "analysis/" + name + "/";
  for (const auto& [index, estimates] : finding.indices) {
    if (file.layout().find(global + index) == nullptr) continue;
    for (const auto& [suffix, part] : {std::pair{"", &stats::Estimate::value},
                                       {"_low", &stats::Estimate::low},
                                       {"_high", &stats::Estimate::high}}) {
      std::vector<double> values;
      for (const stats::Estimate& estimate : estimates) {
        values.push_back(std::isnan(estimate.*part) ? stats::undefined : estimate.*part);
      }
      file.write(global + index + suffix, box, values);
    }
  }
  if (!finding.prcc_p.empty()) {
    file.write(global + "prcc_p", box, finding.prcc_p);
    file.write(notes + "non_monotonic", box, finding.non_monotonic);
    file.write(notes + "dependent", box, finding.dependent);
  }
  file.write(notes + "runs", box, std::vector{static_cast<double>(finding.runs)});
  file.write(notes + "effective_samples", box, std::vector{finding.effective_samples});
  file.write(notes + "verdict", box, std::vector{static_cast<std::uint8_t>(finding.verdict)});
}

void write_indices(const study::Study& study, const Errors& errors, store::File& file,
                   const stats::Workers& workers) {
  const std::int64_t rows = analysed_rows(study);
  const std::int64_t batch = batch_size(study);
  const auto read_input = [&](int input, std::int64_t first, std::span<double> values) {
    file.read_into("inputs/" + study.design.inputs[input].name, {{first, std::ssize(values)}},
                   values);
  };
  Estimator estimator(study.design, read_input, workers);
  std::vector<Response> responses;
  std::vector<double> their_errors;
  std::vector<std::pair<std::string, store::Box>> places;
  const auto flush = [&] {
    for (int r = 0; const Finding& finding :
                    estimator(std::exchange(responses, {}), std::exchange(their_errors, {}))) {
      write_finding(file, places[r].first, places[r].second, finding);
      ++r;
    }
    places.clear();
  };
  const auto add = [&](const std::string& group, const std::string& name, int scenario) {
    const stats::RowSource source = successful_runs(file, group + "/" + name, scenario);
    for (std::int64_t column = 0; column < source.columns;) {
      const std::int64_t count = std::min(batch - std::ssize(responses), source.columns - column);
      for (Response& response : load_columns(source, rows, {column, count}, workers)) {
        responses.push_back(std::move(response));
        their_errors.push_back(errors.at({group + "/" + name, scenario})[column]);
        places.emplace_back(name, store::Box{{scenario, 1}});
        if (group == "trajectories") places.back().second.push_back({column, 1});
        ++column;
      }
      if (std::ssize(responses) == batch) flush();
    }
  };
  for (int scenario = 0; scenario < std::ssize(study.scenarios); ++scenario) {
    for (const model::Named& output : study.model.outputs) add("outputs", output.name, scenario);
    for (const std::string& name : study.analysis.over_time) add("trajectories", name, scenario);
  }
  if (!responses.empty()) flush();
}

void write_bands(store::File& file, const std::string& name, int scenario,
                 const stats::Workers& workers) {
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

void analyse(const study::Study& study, const References& references, store::File& file,
             int threads, const std::atomic<bool>* stop) {
  if (const auto obstacle = analysis_obstacle(study)) throw Error(*obstacle);
  const stats::Workers workers{threads, stop};
  try {
    for (int scenario = 0; scenario < std::ssize(study.scenarios); ++scenario) {
      for (const std::string& name : study.trajectories) write_bands(file, name, scenario, workers);
    }
    const Errors errors = check_accuracy(study, references, file);
    if (has_indices(study)) write_indices(study, errors, file, workers);
  } catch (const stats::Stopped&) {
    throw solve::Stopped();
  } catch (const std::bad_alloc&) {
    throw Error(
        "the analysis ran out of memory; give `episweep analyze` more, or fewer samples "
        "with `--set analysis.samples=N`");
  }
}

}  // namespace episweep::sweep
