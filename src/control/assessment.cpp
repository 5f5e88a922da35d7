#include "control/assessment.hpp"

#include <fmt/format.h>

#include "stats/estimate.hpp"
#include "sweep/runner.hpp"

namespace episweep::control {
namespace {

using Eigen::VectorXd;

Estimate mean_of(const VectorXd& values) {
  return stats::mean_of({values.data(), values.data() + values.size()});
}

Estimate probability_of(const VectorXd& truths, bool if_missing) {
  const auto missing = if_missing ? truths.array().isNaN().count() : 0;
  return stats::proportion((truths.array() == 1).count() + missing, truths.size());
}

/// The condition, or NaN if it compares a NaN. Such a comparison is false, which would wrongly help
/// to meet a constraint that the condition is rare.
expr::Expr unless_missing(expr::Expr condition) {
  const auto compares = [](expr::Expr e) {
    return e.op() == expr::Op::less || e.op() == expr::Op::less_equal;
  };
  const auto missing = [&](expr::Expr node, const std::array<expr::Expr, 3>& within) -> expr::Expr {
    if (compares(node)) return is_nan(node.operand(0) - node.operand(1));
    return is_logical(node.op()) ? within[0] || within[1] : 0;
  };
  return select(expr::fold<expr::Expr>({condition}, missing).front(), NAN, condition);
}

model::Model with_goals_as_outputs(const study::Objective& objective,
                                   const study::Scenario& scenario) {
  std::vector<model::Named> goals = scenario.goals;
  for (std::size_t i = 0; i < objective.constraints.size(); ++i) {
    expr::Expr& value = goals[2 * i + 1].value;
    if (objective.constraints[i].is_probability()) value = unless_missing(value);
  }
  model::Model model = scenario.model;
  std::ranges::copy(goals, std::back_inserter(model.outputs));
  return model;
}

Assessment assessment_of(const study::Objective& objective, const study::Scenario& scenario,
                         const solve::RunResults& results) {
  const solve::Table goals = results.outputs.rightCols(scenario.goals.size());
  Assessment found{
      .scenario = scenario.name, .objective = mean_of(goals.col(0)), .samples = goals.rows()};
  for (int i = 0; i < std::ssize(objective.constraints); ++i) {
    const study::Constraint& constraint = objective.constraints[i];
    const bool at_most = constraint.relation == study::Constraint::Relation::at_most;
    found.values.push_back(constraint.is_probability()
                               ? probability_of(goals.col(2 * i + 1), at_most)
                               : mean_of(goals.col(2 * i + 1)));
    found.limits.push_back(constraint.limit.is_constant() ? constraint.limit.value()
                                                          : goals.col(2 * i + 2).mean());
  }
  for (int j = 0; j < results.outputs.cols() - goals.cols(); ++j)
    found.outputs.push_back(results.outputs.col(j).mean());
  for (Eigen::Index row = 0; row < goals.rows(); ++row) {
    if (goals.row(row).allFinite() || found.missing++ > 0) continue;
    int goal = 0;
    while (std::isfinite(goals(row, goal))) ++goal;
    found.cause = results.outcomes[row].status() != Status::ok
                      ? explain(results.outcomes[row], scenario.model)
                      : fmt::format("'{}' is not a finite number", scenario.goals[goal].name);
  }
  return found;
}

}  // namespace

std::vector<Assessment> assess(const study::Study& study, const std::vector<int>& scenarios,
                               const solve::Table& inputs, const jit::Target& target, int threads) {
  study::Request request = request_for_outputs(study);
  request.scenarios = scenarios;
  request.with_outputs = [&](const study::Scenario& scenario) {
    return with_goals_as_outputs(*study.objective, scenario);
  };
  const sweep::Block block = sweep::run_in_memory(study, request, inputs, target, threads);
  std::vector<Assessment> all;
  for (const int scenario : scenarios)
    all.push_back(
        assessment_of(*study.objective, study.scenarios[scenario], block.scenarios[all.size()]));
  return all;
}

}  // namespace episweep::control
