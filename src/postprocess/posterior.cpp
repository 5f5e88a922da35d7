#include "postprocess/posterior.hpp"

#include <algorithm>

#include <cmath>
#include "study/stored_arrays.hpp"

namespace episweep::postprocess {
namespace {

struct InputFigure {
  const char* path;
  double PosteriorInput::* member;
  const char* description;
};

constexpr std::array<InputFigure, 4> input_figures = {
    {{"posterior/mean", &PosteriorInput::mean, "mean of the draws"},
     {"posterior/sd", &PosteriorInput::sd, "standard deviation of the draws"},
     {"posterior/ess", &PosteriorInput::ess, "effective sample size"},
     {"posterior/rhat", &PosteriorInput::rhat, "rank-normalised split R-hat of the populations"}}};

}  // namespace

std::vector<store::Dataset> posterior_datasets(const study::Study& study) {
  if (!is_posterior(study.design)) return {};
  // Readers expect every dataset to have an axis, so a single number is repeated in each scenario.
  const store::Names single = {"scenario"};
  std::vector<store::Dataset> datasets = {
      {"posterior/log_evidence", single, "", "logarithm of the likelihood's mean over the prior"},
      {"posterior/log_evidence_error", single, "", "standard error of log_evidence"},
      {"posterior/converged", single, "", "1 if the draws passed every check, and otherwise 0"},
      {"posterior/populations", single, "", "sample i is from population i modulo this"},
      {"posterior/evaluations", single, "", "number of runs that the sampler made"},
      {"posterior/failed", single, "", "number of those that failed, and had zero likelihood"},
      {"posterior/quantiles", {"input", "quantile"}, "", "quantiles of the draws"}};
  for (const InputFigure& figure : input_figures)
    datasets.push_back({figure.path, {"input"}, "", figure.description});
  for (const auto& [name, shape, first] : stored_inputs(study)) {
    const model::Parameter& parameter = study.model.parameters[study.input_parameters[first]];
    datasets.push_back({"prior_draws/" + name, {"sample"}, parameter.unit, parameter.description});
    std::ranges::copy(study::axis_names(study.model, shape),
                      std::back_inserter(datasets.back().axes));
  }
  return datasets;
}

void write_posterior(const Posterior& posterior, store::File& file) {
  std::vector<double> quantiles;
  for (const PosteriorInput& input : posterior.inputs)
    std::ranges::copy(input.quantiles, std::back_inserter(quantiles));
  file.write("posterior/quantiles", {}, quantiles);
  for (const InputFigure& figure : input_figures) {
    std::vector<double> values(posterior.inputs.size());
    std::ranges::transform(posterior.inputs, values.begin(), figure.member);
    file.write(figure.path, {}, values);
  }
  const auto write = [&](const std::string& name, auto value) {
    const std::int64_t scenarios = file.layout().find_axis("scenario")->size();
    file.write("posterior/" + name, {}, std::vector(scenarios, static_cast<double>(value)));
  };
  write("log_evidence", posterior.log_evidence);
  write("log_evidence_error", posterior.log_evidence_error);
  write("populations", posterior.populations);
  write("evaluations", posterior.evaluations);
  write("failed", posterior.failed);
  write("converged", posterior.converged);  // Last, since it tells that the rest is there.
}

std::optional<Posterior> read_posterior(const store::File& file) {
  const auto read = [&](const std::string& name) { return file.read("posterior/" + name).at(0); };
  if (file.layout().find("posterior/converged") == nullptr || std::isnan(read("converged")))
    return std::nullopt;
  Posterior posterior{.log_evidence = read("log_evidence"),
                      .log_evidence_error = read("log_evidence_error"),
                      .converged = read("converged") == 1,
                      .populations = static_cast<int>(std::lround(read("populations"))),
                      .evaluations = std::llround(read("evaluations")),
                      .failed = std::llround(read("failed"))};
  for (std::int64_t i = 0; const std::string& name : file.layout().names("input")) {
    const store::Box box = {{i++, 1}};
    PosteriorInput input{.name = name, .quantiles = file.read("posterior/quantiles", box)};
    for (const InputFigure& figure : input_figures)
      input.*figure.member = file.read(figure.path, box).at(0);
    posterior.inputs.push_back(std::move(input));
  }
  return posterior;
}

double effective_share(const store::File& file) {
  if (file.layout().find("posterior/ess") == nullptr) return 1;
  const double least = std::ranges::min(file.read("posterior/ess"));
  return least > 0 ? least / static_cast<double>(file.layout().header.total_samples) : 1;
}

}  // namespace episweep::postprocess
