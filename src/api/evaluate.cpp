#include "episweep/evaluate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mutex>
#include <numeric>

#include "api/names.hpp"
#include "episweep/error.hpp"
#include "episweep/variables.hpp"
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
  std::vector<std::string> parameters;
  for (const std::string& name : options.parameters)
    parameters.push_back(
        definition.model.parameters[api::place_of_parameter(definition, name)].name);
  if (!parameters.empty()) request.inputs = places(parameters, study.parameters(), "parameter");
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

/// With no samples yet.
Array empty_array(std::size_t scenarios, const std::string& last_axis, std::size_t size) {
  return {.axes = {"scenario", "sample", last_axis},
          .shape = {static_cast<std::int64_t>(scenarios), 0, static_cast<std::int64_t>(size)}};
}

/// The numbers that an array has for each run.
std::int64_t run_size(const Array& array) {
  return std::reduce(array.shape.begin() + 2, array.shape.end(), std::int64_t{1},
                     std::multiplies());
}

void make_room(Evaluation& evaluation, std::int64_t samples) {
  std::vector<Array*> arrays = {&evaluation.outputs};
  for (Array& array : evaluation.trajectories) arrays.push_back(&array);
  for (Array& array : evaluation.gradients) arrays.push_back(&array);
  const std::int64_t runs = samples * std::ssize(evaluation.scenarios);

  double bytes = 0;
  for (const Array* array : arrays) bytes += 1.0 * sizeof(double) * runs * run_size(*array);
  constexpr double always_available = 1 << 26;  // Asking the system would slow down small calls.
  if (bytes > always_available && bytes > available_memory()) {
    throw Error(fmt::format(
        "the results would take {} of memory, and {} is free; evaluate fewer samples at a time, or "
        "run the study into a file",
        format_bytes(bytes), format_bytes(available_memory())));
  }
  evaluation.statuses.resize(runs);
  for (Array* array : arrays) {
    array->shape[1] = samples;
    array->values.resize(runs * run_size(*array));
  }
}

void place_runs(const auto& table, std::int64_t first_run, Array& array) {
  solve::RowTable::Map(array.values.data() + first_run * table.cols(), table.rows(), table.cols()) =
      table;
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

    const std::size_t scenarios = labels.scenarios.size();
    labels.outputs = empty_array(scenarios, "output", labels.output_names.size());
    labels.gradients.assign(options.gradients.size(),
                            empty_array(scenarios, "parameter", labels.parameters.size()));
    for (const std::string& name : options.trajectories) {
      Array& array =
          labels.trajectories.emplace_back(empty_array(scenarios, "time", labels.time.size()));
      for (const Variable::Axis& axis : trajectory_variable(study, name).axes) {
        array.axes.push_back(axis.name);
        array.shape.push_back(std::ssize(axis.labels));
      }
    }
  }

  void place(const sweep::ScenarioResults& results, Range rows, Evaluation& whole) const {
    for (int s = 0; s < std::ssize(results); ++s) {
      const solve::RunResults& part = results[s];
      const std::int64_t first = s * whole.outputs.shape[1] + rows.first;
      std::ranges::transform(part.outcomes, whole.statuses.begin() + first,
                             &solve::Outcome::status);
      place_runs(part.outputs, first, whole.outputs);
      for (std::size_t i = 0; i < whole.trajectories.size(); ++i)
        place_runs(part.trajectories[i], first, whole.trajectories[i]);
      for (std::size_t i = 0; i < whole.gradients.size(); ++i)
        place_runs(gradient_in(s, part.gradients[i]), first, whole.gradients[i]);
    }
  }

  /// By the matrix's columns. A value that the scenario replaces has no effect.
  solve::Table gradient_in(std::size_t scenario, const solve::Table& by_parameter) const {
    const study::Request& request = runner.request();
    const std::vector<int>& fixed = study.definition().scenarios[request.scenarios[scenario]].fixed;
    solve::Table gradient = by_parameter(Eigen::indexing::all, request.inputs);
    for (int j = 0; j < gradient.cols(); ++j) {
      if (std::ranges::count(fixed, request.inputs[j]) > 0)
        gradient.col(j) = gradient.col(j).array().isNaN().select(gradient.col(j), 0);
    }
    return gradient;
  }

  Study study;  ///< Keeps the runner's study alive.
  sweep::Runner runner;
  Workers workers;
  Evaluation labels;  ///< Of no samples.
};

Evaluator::Evaluator(const Study& study, const EvaluateOptions& options)
    : compiled_(std::make_shared<const Compiled>(study, options)) {}

Evaluation Evaluator::operator()(const Matrix& values, const CallOptions& options) const {
  Evaluation evaluation = compiled_->labels;
  const solve::Table inputs = checked_table(values, evaluation.parameters);
  make_room(evaluation, inputs.rows());

  Workers workers = compiled_->workers;
  if (options.stop) workers.stop = options.stop;
  Progress progress{.total = std::ssize(evaluation.statuses)};
  std::mutex mutex;
  compiled_->runner.run_in_parts(inputs, workers,
                                 [&](Range rows, const sweep::ScenarioResults& results) {
                                   compiled_->place(results, rows, evaluation);
                                   if (!options.on_progress) return;
                                   const std::scoped_lock lock(mutex);
                                   progress.done += rows.count * std::ssize(results);
                                   options.on_progress(progress);
                                 });
  return evaluation;
}

Evaluation evaluate(const Study& study, const Matrix& values, EvaluateOptions options) {
  options.expected_rows = values.rows;
  return Evaluator(study, options)(values);
}

}  // namespace episweep
