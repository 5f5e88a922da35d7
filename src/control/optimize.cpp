#include "control/optimize.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "control/assessment.hpp"
#include "control/evaluator.hpp"
#include "control/samples.hpp"
#include "study/strategy.hpp"
#include "support/assert.hpp"
#include "support/format.hpp"

namespace episweep::control {
namespace {

std::vector<OptimalControl> optimal_controls(const study::Study& study,
                                             const std::vector<double>& strategy) {
  std::vector<OptimalControl> controls;
  auto first = strategy.begin();
  for (const auto& [parameter, min, max, pieces] : study.controls) {
    controls.push_back({study.model.parameters[parameter].name, min, max, {first, first + pieces}});
    first += pieces;
    for (int i = 0; pieces > 1 && i <= pieces; ++i)
      controls.back().times.push_back(study::piece_start(*study.time, i, pieces));
  }
  return controls;
}

/// The figures come from ordinary runs of the same study text that the result holds.
void add_assessments(Optimization& result, const study::Study& original,
                     const study::Scenario& scenario, const Samples& samples,
                     const SearchSettings& settings) {
  const study::Study both = study::load_text(result.study_text);
  const auto assess_in = [&](const study::Study& study, const std::vector<int>& scenarios,
                             const solve::Table& inputs) {
    return assess(study, scenarios, inputs, settings.target, settings.threads);
  };
  const std::vector<Assessment> pair = assess_in(both, {0, 1}, samples.own);
  result.uncontrolled = pair[0];
  result.controlled = pair[1];
  if (samples.fresh && result.converged()) result.fresh = assess_in(both, {1}, samples.fresh())[0];

  std::vector<int> others = solve::first_rows(std::ssize(original.scenarios));
  std::erase(others, find_scenario(original, scenario.name));
  if (!others.empty()) result.others = assess_in(original, others, samples.own);
}

void warn_of_missing(Optimization& result, const Assessment& assessment, const std::string& noun) {
  if (assessment.missing == 0) return;
  result.warnings.push_back(fmt::format("the strategy gives no value in {} of {}; in the first, {}",
                                        format_count(assessment.missing),
                                        format_count(assessment.samples, noun), assessment.cause));
}

void add_warnings(Optimization& result, const study::Objective& objective,
                  const std::vector<int>& idle) {
  for (const int control : idle) {
    result.warnings.push_back(fmt::format(
        "neither the objective nor a constraint changes with '{}', so its value means nothing",
        result.controls[control].name));
  }
  warn_of_missing(result, result.controlled, "sample");
  if (!result.fresh) return;
  warn_of_missing(result, *result.fresh, "fresh sample");

  using Relation = study::Constraint::Relation;
  for (std::size_t i = 0; i < result.fresh->values.size(); ++i) {
    const study::Constraint& constraint = objective.constraints[i];
    const double limit = result.fresh->limits[i];
    if ((constraint.relation != Relation::at_least && result.fresh->values[i].low > limit) ||
        (constraint.relation != Relation::at_most && result.fresh->values[i].high < limit)) {
      result.warnings.push_back(
          fmt::format("'{}' holds on the study's samples but not on fresh ones; raise "
                      "design.samples, or leave a margin",
                      constraint.text));
    }
  }
}

std::string why_no_optimum(const Optimization& result) {
  std::vector<std::string> violated;
  for (const ConstraintState& constraint : result.constraints) {
    if (!constraint.is_met) violated.push_back("'" + constraint.text + "'");
  }
  switch (result.termination) {
    case Termination::converged: return {};
    case Termination::infeasible:
      return fmt::format(
          "the problem appears to be infeasible: no strategy was found that meets every "
          "constraint, and the closest violates {}",
          fmt::join(violated, " and "));
    case Termination::independent:
      return fmt::format("the objective '{}' does not depend on the controls", result.objective);
    case Termination::stepwise:
      return fmt::format(
          "the objective '{}' changes only by jumps, so no gradient leads to an optimum; optimise "
          "a smooth output, and put a condition or a probability in subject_to",
          result.objective);
    case Termination::undefined:
      return fmt::format(
          "no strategy was found that gives the objective and the constraints a value; at the "
          "point shown, {} of {} gave none: {}",
          format_count(result.controlled.missing), format_count(result.controlled.samples, "run"),
          result.controlled.cause);
    case Termination::not_converged:
      return fmt::format(
          "the search did not converge: its optimality gap is {}, and must be within {}; look for "
          "a jump in the objective or a constraint, or try narrower bounds, fewer pieces or more "
          "--starts",
          format_number(result.gap, 2), gap_tolerance);
  }
  unreachable();
}

}  // namespace

Optimization optimize(const study::Study& study, const study::Scenario& scenario,
                      const SearchSettings& settings) {
  check_problem(study);
  const Samples samples = samples_of(study, settings.target, settings.threads);
  const SearchResult found = search_strategy(study, scenario, samples.own, settings);
  const study::Objective& objective = *study.objective;
  Optimization result{.termination = found.termination,
                      .controls = optimal_controls(study, found.strategy),
                      .objective = objective.text,
                      .maximize = objective.maximize,
                      .gap = found.gap,
                      .starts = found.starts,
                      .agreeing_starts = found.agreeing};
  for (std::size_t i = 0; i < objective.constraints.size(); ++i)
    result.constraints.push_back({objective.constraints[i].text, found.met[i], found.active[i]});
  result.study_text =
      text_with_strategy(study, scenario, found.strategy,
                         result.converged() ? "optimal" : "best_found", tight_solver(study));

  result.warnings = samples.warnings;
  add_assessments(result, study, scenario, samples, settings);
  if (result.converged()) add_warnings(result, objective, found.idle);
  result.failure = why_no_optimum(result);
  return result;
}

}  // namespace episweep::control
