#include "episweep/evaluate.hpp"

#include <fmt/format.h>
#include "api/names.hpp"
#include "episweep/error.hpp"
#include "study/stored_arrays.hpp"
#include "support/format.hpp"
#include "support/machine.hpp"
#include "sweep/runner.hpp"

namespace episweep {
namespace {

study::Request evaluation_request(const Study& study, const EvaluateOptions& options) {
  const study::Study& definition = study.definition();
  study::Request request = request_for_outputs(definition);
  const auto places = [](const std::vector<std::string>& wanted,
                         const std::vector<std::string>& names, const std::string& kind) {
    std::vector<int> found;
    for (const std::string& name : wanted) {
      if (std::ranges::count(wanted, name) > 1)
        throw InputError(fmt::format("the {} '{}' is given twice", kind, name));
      found.push_back(api::place_of(name, names, kind));
    }
    return found;
  };
  if (!options.parameters.empty())
    request.inputs = places(options.parameters, study.parameters(), "parameter");
  if (!options.scenarios.empty())
    request.scenarios = places(options.scenarios, study.scenarios(), "scenario");
  request.differentiated = places(options.gradients, study.outputs(), "output");
  request.by_inputs_only = true;
  request.trajectories = options.trajectories;
  places(options.trajectories, options.trajectories, "trajectory");
  if (!definition.time && !request.trajectories.empty())
    throw InputError("there are no trajectories without a [time] table");
  return request;
}

solve::Table checked_table(const Matrix& matrix, const std::vector<std::string>& columns) {
  if (columns.empty() && matrix.columns > 0)
    throw InputError("the study has no inputs, so the options must name the matrix's parameters");
  if (matrix.columns != std::ssize(columns)) {
    throw InputError(
        fmt::format("the matrix has {}, but there {} {}: {}",
                    format_count(matrix.columns, "column"), columns.size() == 1 ? "is" : "are",
                    format_count(std::ssize(columns), "parameter"), fmt::join(columns, ", ")));
  }
  if (matrix.rows < 0 ||
      static_cast<double>(matrix.rows) * matrix.columns != matrix.values.size()) {
    throw InputError(fmt::format("a matrix of {} by {} cannot have {} values", matrix.rows,
                                 matrix.columns, matrix.values.size()));
  }
  for (std::int64_t i = 0; i < std::ssize(matrix.values); ++i) {
    if (std::isfinite(matrix.values[i])) continue;
    throw InputError(fmt::format("'{}' is {} in row {} of the matrix, counting from 0",
                                 columns[i % matrix.columns], matrix.values[i],
                                 i / matrix.columns));
  }
  return solve::RowTable::Map(matrix.values.data(), matrix.rows, matrix.columns);
}

/// Stacks `table_of(scenario)` for each scenario. The tables' columns are the axis `last`.
Array stacked(const sweep::ScenarioResults& results, const std::string& last,
              const auto& table_of) {
  Array array{.axes = {"scenario", "sample", last}};
  for (std::size_t s = 0; s < results.size(); ++s) {
    const auto& table = table_of(s);
    array.shape = {std::ssize(results), table.rows(), table.cols()};
    array.values.resize(results.size() * table.size());
    solve::RowTable::Map(array.values.data() + s * table.size(), table.rows(), table.cols()) =
        table;
  }
  return array;
}

/// Splits a trajectory's last axis into time and its dimensions.
void add_strata(Array& array, const study::Study& study, const std::string& name) {
  const model::Shape shape = trajectory_of(study, study.scenarios.front(), name).shape;
  array.shape.back() = std::ssize(study.saved_times);
  for (const int dimension : shape) array.shape.push_back(study.model.dimensions[dimension].size());
  std::ranges::copy(study::axis_names(study.model, shape), std::back_inserter(array.axes));
}

}  // namespace

struct Evaluator::Compiled {
  Compiled(const Study& given, const EvaluateOptions& options)
      : study(given),
        runner(study.definition(), evaluation_request(study, options),
               jit::find_target(options.cpu), std::max<std::int64_t>(options.expected_rows, 1)),
        workers{thread_count(options.threads), options.stop} {
    const study::Study& definition = study.definition();
    for (const int s : runner.request().scenarios)
      labels.scenarios.push_back(definition.scenarios[s].name);
    for (const int p : runner.request().inputs)
      labels.parameters.push_back(definition.model.parameters[p].name);
    labels.output_names = study.outputs();
    if (!options.trajectories.empty()) labels.time = definition.saved_times;
  }

  /// By the matrix's columns. A value that the scenario replaces has no effect.
  solve::Table gradient_in(std::size_t scenario, const solve::Table& by_parameter) const {
    const study::Request& request = runner.request();
    const std::vector<int>& fixed = study.definition().scenarios[request.scenarios[scenario]].fixed;
    solve::Table gradient = by_parameter(Eigen::all, request.inputs);
    for (int j = 0; j < gradient.cols(); ++j) {
      if (std::ranges::count(fixed, request.inputs[j]) > 0)
        gradient.col(j) = gradient.col(j).array().isNaN().select(gradient.col(j), 0);
    }
    return gradient;
  }

  Study study;  ///< Keeps the runner's study alive.
  sweep::Runner runner;
  Workers workers;
  Evaluation labels;
};

Evaluator::Evaluator(const Study& study, const EvaluateOptions& options)
    : compiled_(std::make_shared<const Compiled>(study, options)) {}

Evaluation Evaluator::operator()(const Matrix& values) const {
  const sweep::Runner& runner = compiled_->runner;
  Evaluation evaluation = compiled_->labels;
  const sweep::ScenarioResults results =
      runner.run_in_parallel(checked_table(values, evaluation.parameters), compiled_->workers);

  for (const solve::RunResults& scenario : results) {
    for (const solve::Outcome& outcome : scenario.outcomes)
      evaluation.statuses.push_back(outcome.status());
  }
  evaluation.outputs =
      stacked(results, "output", [&](std::size_t s) -> auto& { return results[s].outputs; });
  for (std::size_t i = 0; i < runner.request().trajectories.size(); ++i) {
    Array& array = evaluation.trajectories.emplace_back(stacked(
        results, "time", [&](std::size_t s) -> auto& { return results[s].trajectories[i]; }));
    add_strata(array, runner.study(), runner.request().trajectories[i]);
  }
  for (std::size_t i = 0; i < runner.request().differentiated.size(); ++i) {
    evaluation.gradients.push_back(stacked(results, "parameter", [&](std::size_t s) {
      return compiled_->gradient_in(s, results[s].gradients[i]);
    }));
  }
  return evaluation;
}

Evaluation evaluate(const Study& study, const Matrix& values, EvaluateOptions options) {
  options.expected_rows = values.rows;
  return Evaluator(study, options)(values);
}

}  // namespace episweep
