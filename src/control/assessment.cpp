#include "control/assessment.hpp"

#include <fmt/core.h>

#include "sweep/runner.hpp"

namespace episweep::control {
namespace {

using Eigen::VectorXd;

stats::Estimate mean_of(const VectorXd& values) {
  return stats::mean_of({values.data(), values.data() + values.size()});
}

stats::Estimate share_of(const VectorXd& truths, bool if_missing) {
  const auto missing = if_missing ? truths.array().isNaN().count() : 0;
  return stats::proportion((truths.array() == 1).count() + missing, truths.size());
}

/// A comparison with NaN is simply false, which would count for a constraint that it be rare.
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

void add_goals_as_outputs(const study::Objective& objective, study::Scenario& scenario) {
  for (std::size_t i = 0; i < objective.constraints.size(); ++i) {
    expr::Expr& value = scenario.goals[2 * i + 1].value;
    if (objective.constraints[i].is_probability()) value = unless_missing(value);
  }
  std::ranges::copy(scenario.goals, std::back_inserter(scenario.model.outputs));
}

Assessment assessment_of(const study::Objective& objective, const study::Scenario& scenario,
                         const solve::Results& results) {
  const solve::Table goals = results.outputs.rightCols(scenario.goals.size());
  Assessment found{
      .scenario = scenario.name, .objective = mean_of(goals.col(0)), .samples = goals.rows()};
  for (int i = 0; i < std::ssize(objective.constraints); ++i) {
    const study::Constraint& constraint = objective.constraints[i];
    const bool at_most = constraint.relation == study::Constraint::Relation::at_most;
    found.values.push_back(constraint.is_probability() ? share_of(goals.col(2 * i + 1), at_most)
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
    found.cause = results.outcomes[row].status() != solve::Status::ok
                      ? explain(results.outcomes[row], scenario.model)
                      : fmt::format("'{}' comes to no finite number", scenario.goals[goal].name);
  }
  return found;
}

}  // namespace

std::vector<Assessment> assess(study::Study study, const jit::Target& target, int threads) {
  study.analysis = {};
  for (study::Scenario& scenario : study.scenarios) {
    scenario.trajectories.clear();
    add_goals_as_outputs(*study.objective, scenario);
  }
  study.model.outputs = study.scenarios.front().model.outputs;
  const sweep::Block block = sweep::run_in_memory(study, target, threads);
  std::vector<Assessment> all(study.scenarios.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i] = assessment_of(*study.objective, study.scenarios[i], block.scenarios[i]);
  }
  return all;
}

std::optional<sample::Design> fresh_design(const sample::Design& design) {
  if (design.inputs.empty() || design.method == sample::Method::grid ||
      design.method == sample::Method::file) {
    return std::nullopt;
  }
  return sample::Design{.method = sample::Method::random,
                        .inputs = design.inputs,
                        .samples = std::max<std::int64_t>(sample::row_count(design), 10'000),
                        .seed = ~design.seed,
                        .correlations = design.correlations};
}

}  // namespace episweep::control
