#include "control/evaluator.hpp"

#include <algorithm>

namespace episweep::control {
namespace {

solve::EngineOptions engine_options_for(const study::Study& study, const Formulation& problem,
                                        const jit::Target& target, bool with_gradients) {
  const model::Model& model = problem.model;
  const bool needs_time = std::ranges::any_of(model.probes, &model::Probe::needs_run) ||
                          expr::depends_on(right_hand_side(model), {expr::time()});
  constexpr std::int64_t usual_gradient_calls = 500, usual_value_calls = 50;  // In a whole search.
  const std::int64_t calls = with_gradients ? usual_gradient_calls : usual_value_calls;
  return {.time = needs_time ? study.time : std::nullopt,
          .solver = tight_solver(study),
          .saved_times = study.saved_times,
          .differentiated = solve::first_rows(with_gradients ? std::ssize(model.outputs) : 0),
          .with_respect_to = problem.parameters,
          .target = target,
          .expected_runs = calls * sample::row_count(study.design)};
}

}  // namespace

model::SolverSettings tight_solver(const study::Study& study) {
  model::SolverSettings solver = study.solver;
  if (solver.dt || !study.time) return solver;
  // Well below the gap that counts as converged, and the changes at which a search ends.
  constexpr double loosest_rtol = 1e-8, loosest_atol = 1e-11;
  solver.rtol = std::min(solver.rtol, loosest_rtol);
  solver.atol = std::min(solver.atol, loosest_atol);
  return solver;
}

StrategyEvaluator::StrategyEvaluator(const study::Study& study, const Formulation& problem,
                                     const jit::Target& target, Workers workers)
    : problem_(problem), workers_(workers) {
  workers_.for_each(2, [&](std::int64_t i) {
    (i == 0 ? plain_ : differentiating_)
        .emplace(problem.model, engine_options_for(study, problem, target, i == 1));
  });
}

Table StrategyEvaluator::parameters_for(const Eigen::VectorXd& strategy,
                                        const Table& samples) const {
  Table parameters(samples.rows(), problem_.model.parameters.size());
  parameters.leftCols(samples.cols()) = samples;
  for (int i = 0; i < strategy.size(); ++i) {
    parameters.col(problem_.parameters[i]).setConstant(strategy[i]);
  }
  return parameters;
}

void StrategyEvaluator::in_blocks(
    const solve::Engine& engine, const Table& parameters, int runs_per_row,
    const std::function<void(const solve::RunResults&, Eigen::Index)>& take) const {
  // Enough runs to fill the lanes, and few enough rows to give every thread some.
  constexpr int runs_per_block = 256, fewest_rows = 4, most_rows = 64;
  const Eigen::Index size = std::clamp(runs_per_block / runs_per_row, fewest_rows, most_rows);
  workers_.for_each((parameters.rows() + size - 1) / size, [&](std::int64_t block) {
    const Eigen::Index first = block * size;
    take(engine.run(parameters.middleRows(first, std::min(size, parameters.rows() - first))),
         first);
  });
}

std::vector<Table> StrategyEvaluator::values(const std::vector<Eigen::VectorXd>& strategies,
                                             const Table& samples) const {
  const Eigen::Index count = samples.rows();
  Table parameters(count * std::ssize(strategies), problem_.model.parameters.size());
  for (int i = 0; i < std::ssize(strategies); ++i) {
    parameters.middleRows(i * count, count) = parameters_for(strategies[i], samples);
  }
  Table all(parameters.rows(), problem_.model.outputs.size());
  in_blocks(*plain_, parameters, 1, [&](const solve::RunResults& results, Eigen::Index first) {
    all.middleRows(first, results.outputs.rows()) = results.outputs;
  });
  std::vector<Table> tables(strategies.size());
  for (int i = 0; i < std::ssize(strategies); ++i) tables[i] = all.middleRows(i * count, count);
  return tables;
}

StrategyValues StrategyEvaluator::with_gradients(const Eigen::VectorXd& strategy,
                                                 const Table& samples) const {
  const std::size_t outputs = problem_.model.outputs.size();
  StrategyValues all{Table(samples.rows(), outputs),
                     std::vector(outputs, Table(samples.rows(), strategy.size()))};
  const auto take = [&](const solve::RunResults& results, Eigen::Index first) {
    const Eigen::Index count = results.outputs.rows();
    all.values.middleRows(first, count) = results.outputs;
    for (std::size_t k = 0; k < outputs; ++k) {
      all.gradients[k].middleRows(first, count) =
          results.gradients[k](Eigen::indexing::all, problem_.parameters);
    }
  };
  in_blocks(*differentiating_, parameters_for(strategy, samples), strategy.size(), take);
  return all;
}

}  // namespace episweep::control
