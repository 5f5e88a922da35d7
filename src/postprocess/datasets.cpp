#include "postprocess/estimator.hpp"
#include "postprocess/predictions.hpp"
#include "postprocess/ranking.hpp"
#include "postprocess/statistics.hpp"
#include "study/stored_arrays.hpp"
#include "support/assert.hpp"

namespace episweep::postprocess {
namespace {

struct IndexKind {
  std::string name, description;
};

std::vector<IndexKind> indices_for(const sample::Design& design) {
  const IndexKind prcc{"prcc", "partial rank correlation coefficient"};
  const IndexKind first{"S1", "first-order index: share of the variance due to the input alone"};
  const IndexKind total{"ST", "total index: share of the variance that the input takes part in"};
  const IndexKind pawn{"pawn", "PAWN index: median Kolmogorov-Smirnov distance"};
  switch (design.method) {
    case sample::Method::grid: return {prcc, first, total};
    case sample::Method::efast: return {first, total};
    case sample::Method::sobol:
      if (!design.second_order) return {first, total};
      return {first, total, {"S2", "second-order index: share of the variance due to the pair"}};
    case sample::Method::morris:
      return {{"mu", "mean elementary effect"},
              {"mu_star", "mean size of the elementary effects"},
              {"sigma", "standard deviation of the elementary effects"},
              {"mu_per_unit", "mean elementary effect, per unit of the input"},
              {"mu_star_per_unit", "mean size of the elementary effects, per unit of the input"},
              {"sigma_per_unit",
               "standard deviation of the elementary effects, per unit of the input"}};
    case sample::Method::lhs:
    case sample::Method::random:
    case sample::Method::qmc:
    case sample::Method::file:
      return {prcc, {"src", "standardised regression coefficient"}, pawn, first};
    // The squares of SRC are shares of the variance only if the inputs are independent.
    case sample::Method::posterior: return {prcc, pawn, first};
  }
  unreachable();
}

/// `axes` are those that come before `input`.
void add_response(std::vector<store::Dataset>& datasets, const sample::Design& design,
                  const std::string& name, const store::Names& axes) {
  const auto add = [&](const std::string& path, const store::Names& more,
                       const std::string& about) {
    datasets.push_back({.path = path, .axes = axes, .description = about});
    datasets.back().axes.insert(datasets.back().axes.end(), more.begin(), more.end());
  };
  const std::string global = "global/" + name + "/";
  for (const auto& [index, about] : indices_for(design)) {
    const store::Names inputs =
        index == "S2" ? store::Names{"input", "input_2"} : store::Names{"input"};
    const std::string path = global + index;
    add(path, inputs, about);
    add(path + "_low", inputs, "lower limit of the 95% interval of " + index);
    add(path + "_high", inputs, "upper limit of the 95% interval of " + index);
  }
  const std::string notes = "analysis/" + name + "/";
  if (uses_given_data(design)) {
    add(global + "prcc_p", {"input"}, "two-sided p-value of prcc");
    add(notes + "non_monotonic", {"input"},
        "share of the ranks' variance that the input explains but no monotonic curve does");
    add(notes + "dependent", {"input"},
        "1 if the input follows from others, and so has no prcc or src");
  }
  add(notes + "runs", {}, "number of runs that the indices rest on");
  add(notes + "effective_samples", {}, "number of samples that the variance in effect rests on");
  const auto add_code = [&](const std::string& path, const store::Names& more,
                            const std::string& about, const store::Names& flags) {
    add(path, more, about);
    datasets.back().type = store::Type::uint8;
    datasets.back().flags = flags;
  };
  add_code(notes + "verdict", {}, "whether there are indices, and if not, why",
           {index_status_names.begin(), index_status_names.end()});
  add_code(notes + "ranked_by", {}, "the index that ranks the inputs best",
           {ranking_indices.begin(), ranking_indices.end()});
  add(notes + "rank", {"input"}, "place of the input by that index, from 1");
  add_code(notes + "withheld", {}, "whether the intervals are withheld, as for a rare event",
           {"no", "yes"});
  if (!uses_given_data(design)) return;
  add_code(notes + "misleading", {"input"},
           "whether the response both rises and falls along the input, which spoils prcc",
           {"no", "yes"});
}

void add_accuracy(std::vector<store::Dataset>& datasets, const std::string& output) {
  const std::string notes = "analysis/" + output + "/";
  datasets.push_back({.path = notes + "numerical_error",
                      .axes = {"scenario"},
                      .description = "estimated size of the solver's error"});
  datasets.push_back({.path = notes + "remedy",
                      .axes = {"scenario"},
                      .description = "the solver's setting to change, if the error is too large",
                      .type = store::Type::uint8,
                      .flags = {remedy_names.begin(), remedy_names.end()}});
  datasets.push_back({.path = notes + "remedy_value",
                      .axes = {"scenario"},
                      .description = "a value of that setting that should do"});
}

}  // namespace

std::vector<store::Dataset> statistics_datasets(const study::Study& study) {
  std::vector<store::Dataset> datasets = observation_datasets(study);
  // A model's dimensions come last.
  const auto add = [&](const model::Shape& shape, const auto& add_datasets) {
    const std::size_t first = datasets.size();
    add_datasets();
    for (store::Dataset& dataset : std::span(datasets).subspan(first))
      std::ranges::copy(study::axis_names(study.model, shape), std::back_inserter(dataset.axes));
  };
  for (const std::string& name : study.trajectories) {
    add(trajectory_shape(study, name), [&] {
      datasets.push_back({.path = "bands/" + name,
                          .axes = {"scenario", "quantile", "time"},
                          .description = "quantiles of " + name + " over the successful runs"});
    });
  }
  const std::vector<model::Array> outputs = stored_outputs(study);
  for (const model::Array& output : outputs)
    add(output.shape, [&] { add_accuracy(datasets, output.name); });
  if (study.design.inputs.empty()) return datasets;
  for (const model::Array& output : outputs)
    add(output.shape, [&] { add_response(datasets, study.design, output.name, {"scenario"}); });
  for (const std::string& name : study.analysis.over_time)
    add(trajectory_shape(study, name),
        [&] { add_response(datasets, study.design, name, {"scenario", "time"}); });
  return datasets;
}

}  // namespace episweep::postprocess
