#include "solve/engine.hpp"

#include <algorithm>
#include <bit>

#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "expr/overflow.hpp"
#include "jit/function.hpp"
#include "solve/stages.hpp"
#include "support/assert.hpp"
#include "support/cancellation.hpp"

namespace episweep::solve {
namespace {

using expr::Vector;

/// The outputs, then the partial derivatives of each differentiated one by every quantity.
Vector output_formulas(const model::Model& model, const EngineOptions& options) {
  Vector outputs = substitute(without_overflow(output_values(model)),
                              {{expr::time(), options.time ? options.time->start : 0}});
  const Vector quantities = quantities_of(model);
  for (const int output : options.differentiated)
    outputs = join(outputs, gradient(outputs[output], quantities));
  return outputs;
}

int rows_that_fit(const model::Model& model, const EngineOptions& options) {
  const std::size_t states = expr::width_of(state_symbols(model));
  std::size_t saved = 0;
  for (const model::Named& trajectory : options.trajectories)
    saved += size_of(model, trajectory.shape);
  const std::size_t results = saved * options.saved_times.size() +
                              4 * model.parameters.size() * (1 + options.differentiated.size()) + 1;
  constexpr std::size_t doubles_in_cache = 1 << 19;
  // Fewer leave lanes idle, and more save no time.
  constexpr std::size_t fewest_rows = 16, most_rows = 512;
  const std::size_t rows =
      std::clamp(doubles_in_cache / (results + states * states / 4), fewest_rows, most_rows);
  // Idle lanes are better than running out of memory.
  constexpr std::size_t most_doubles = 1 << 24, doubles_per_state = 32;
  const std::size_t lanes = options.target.width;
  const std::size_t most = std::min(
      std::max(most_doubles / (doubles_per_state * states + 1), lanes), most_doubles / results);
  return static_cast<int>(std::bit_floor(std::clamp<std::size_t>(most, 1, rows)));
}

}  // namespace

struct Engine::Parts {
  Parts(const model::Model& model, const EngineOptions& options)
      : parameters(std::ssize(model.parameters)),
        quantities(quantities_of(model).size()),
        plan(plan_stages(model, options)),
        formulas({quantities_of(model)}, output_formulas(model, options), options.target,
                 static_cast<double>(options.expected_runs)),
        differentiated(options.differentiated),
        rows(rows_that_fit(model, options)),
        needs_trajectory(need_trajectories(model)) {
    const expr::Set needing = dependents(output_values(model), {model::r0_symbol()});
    for (const model::Named& output : model.outputs) {
      if (output.value == model::log_likelihood_symbol()) needs_trajectory[needs_r0.size()] = false;
      needs_r0.push_back(needing.contains(output.value));
    }
    const Vector all = quantities_of(model);
    log_likelihood = std::ranges::find(all, model::log_likelihood_symbol()) - all.begin();
  }

  Eigen::Index parameters;
  std::size_t quantities;
  Plan plan;
  jit::Function formulas;
  std::vector<int> differentiated;
  int rows;
  std::vector<bool> needs_trajectory;
  std::vector<bool> needs_r0;
  Eigen::Index log_likelihood;  ///< Its place among the quantities.
};

Engine::Engine(const model::Model& model, const EngineOptions& options)
    : parts_(std::make_unique<Parts>(model, options)) {}
Engine::Engine(Engine&&) noexcept = default;
Engine::~Engine() = default;

const ReproductionNumber* Engine::reproduction() const { return parts_->plan.reproduction.get(); }

double Engine::operations_per_step() const { return parts_->plan.operations_per_step; }

int Engine::preferred_rows() const { return parts_->rows; }

RunResults Engine::run(const Table& parameters, const std::atomic<bool>* stop, double tightness,
                       const GivenLogLikelihood* given) const {
  EPISWEEP_ASSERT(parameters.cols() == parts_->parameters);
  EvaluationContext context(parameters, parts_->quantities, stop);
  context.tightness = tightness;
  if (given != nullptr && parts_->log_likelihood < context.values.cols()) {
    context.values.col(parts_->log_likelihood) = given->values;
    context.gradients.at(parts_->log_likelihood - parameters.cols()) = given->gradient;
  }
  for (const EvaluationStage& stage : parts_->plan.stages) {
    throw_if_stopped(stop);
    stage(context);
  }
  const Table formulas = parts_->formulas(context.values);
  RunResults& results = context.results;
  results.outputs = formulas.leftCols(std::ssize(parts_->needs_r0));

  // A comparison would turn the NaN of a failure into a number.
  for (Eigen::Index row = 0; row < parameters.rows(); ++row) {
    if (results.outcomes[row].cause == Cause::none) continue;
    const bool run_failed = results.outcomes[row].status() != Status::no_r0;
    const bool no_r0 = std::isnan(context.values(row, parameters.cols()));
    for (Eigen::Index j = 0; j < results.outputs.cols(); ++j) {
      if ((run_failed && parts_->needs_trajectory[j]) || (no_r0 && parts_->needs_r0[j]))
        results.outputs(row, j) = NAN;
    }
  }
  Eigen::Index column = results.outputs.cols();
  for (const int output : parts_->differentiated) {
    Table& gradient = results.gradients.emplace_back(
        context.total_gradient(formulas.middleCols(column, context.values.cols())));
    column += context.values.cols();
    for (Eigen::Index row = 0; row < gradient.rows(); ++row) {
      if (std::isnan(results.outputs(row, output))) gradient.row(row).setConstant(NAN);
    }
  }
  return std::move(results);
}

Table normalised(const Table& gradient, const Table& parameters, const Eigen::VectorXd& output) {
  const Eigen::ArrayXd inverse =
      (output.array() == 0 || output.array().isInf()).select(NAN, output.array().inverse());
  // Adding zero turns -0 into 0.
  return (parameters.array() == 0).select(0, gradient.array() * parameters.array()).colwise() *
             inverse +
         0.0;
}

Table stated_parameters(const model::Model& model) {
  Table row(1, model.parameters.size());
  for (Eigen::Index j = 0; j < row.cols(); ++j) row(0, j) = model.parameters[j].value;
  return row;
}

}  // namespace episweep::solve
