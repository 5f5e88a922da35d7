#include "control/formulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "control/branches.hpp"
#include "episweep/error.hpp"
#include "study/strategy.hpp"

namespace episweep::control {
namespace {

using expr::Expr;
using expr::Op;
using expr::Vector;
using Relation = study::Constraint::Relation;

/// The derivatives of all goals by all pieces in all samples are held in memory. This is 800 MB.
constexpr double most_derivatives = 1e8;
/// Each interval of a peak and each branch of a goal adds a constraint, and so time to the search.
constexpr int most_intervals = 100;
constexpr double most_branches = 256;
/// Makes a strict inequality differ from the other kind at equality alone.
constexpr double strict_margin = 1e-300;
/// Moves a quantile off an exact count of samples, to the side that its inequality means.
constexpr double quantile_margin = 1e-12;

/// Zero or less exactly where `a < b`, or `a <= b`.
Expr excess(Expr a, Expr b, bool strict) { return a - b + (strict ? strict_margin : 0); }

/// Zero or less exactly where the condition has this truth value, and smooth where possible.
Expr distance_from(Expr condition, bool truth) {
  const auto [a, b, c] = condition.node()->operands;
  const Op op = condition.op();
  if (op == Op::less || op == Op::less_equal)
    return truth ? excess(a, b, op == Op::less) : excess(b, a, op == Op::less_equal);
  if (op == Op::logical_not) return distance_from(a, !truth);
  if (op == Op::logical_and || op == Op::logical_or) {
    return make((op == Op::logical_and) == truth ? Op::max : Op::min, distance_from(a, truth),
                distance_from(b, truth));
  }
  return select(truth ? condition : !condition, -1, 1);
}

void add_pieces(const study::Study& study, const std::vector<study::Control>& controls,
                Formulation& problem) {
  std::vector<model::Parameter>& parameters = problem.model.parameters;
  std::vector<double> lower, upper, stated;
  for (int c = 0; c < std::ssize(controls); ++c) {
    const study::Control& control = controls[c];
    const model::Parameter whole = parameters[control.parameter];
    for (const Expr& piece : expr::symbols("piece#" + whole.name, control.pieces)) {
      if (control.pieces > 1) parameters.push_back({piece.name(), piece, whole.value});
      problem.parameters.push_back(control.pieces > 1 ? std::ssize(parameters) - 1
                                                      : control.parameter);
      problem.controls.push_back(c);
      lower.push_back(control.min);
      upper.push_back(control.max);
      stated.push_back(std::clamp(whole.value, control.min, control.max));
    }
  }
  problem.lower = Eigen::VectorXd::Map(lower.data(), std::ssize(lower));
  problem.upper = Eigen::VectorXd::Map(upper.data(), std::ssize(upper));
  problem.stated = Eigen::VectorXd::Map(stated.data(), std::ssize(stated));
  const Vector pieces = pick(parameter_symbols(problem.model), problem.parameters);
  problem.model =
      rewritten(problem.model, control_formulas(study, controls, pieces), start_time(study));
}

Branches branches_for(const study::Study& study, int pieces, Formulation& problem) {
  expr::Values known = stated_values(problem.model);
  for (const std::vector<int>& varied : {study.input_parameters, problem.parameters}) {
    for (const int parameter : varied) known.erase(problem.model.parameters[parameter].symbol);
  }

  const int intervals = std::min(pieces, most_intervals);
  std::vector<double> edges;
  for (int i = 0; pieces > 1 && i <= intervals; ++i) {
    edges.push_back(study::piece_start(*study.time, i, intervals));
  }
  return {problem.model, std::move(known), edges};
}

void add_goals(const study::Study& study, const Branches& branches, Formulation& problem) {
  const std::vector<model::Named> given = std::exchange(problem.model.outputs, {});
  const auto add = [&](const Vector& outputs, Goal goal) {
    for (const Expr& output : outputs) {
      goal.branches.push_back(std::ssize(problem.model.outputs));
      problem.model.outputs.push_back({"", output});
    }
    problem.goals.push_back(std::move(goal));
  };
  const double samples = sample::row_count(study.design);
  const double room = most_derivatives / (samples * problem.parameters.size() * given.size());
  if (room < 1) {
    throw InputError(
        fmt::format("{} samples are too many for controls with {} pieces in all: "
                    "use fewer of either",
                    samples, problem.parameters.size()));
  }
  const auto in_one_sample = [&](Expr e) { return branches.of(e, std::min(room, most_branches)); };
  const auto in_the_mean = [&](Expr e) { return samples == 1 ? in_one_sample(e) : Vector{e}; };

  add(in_the_mean(study.objective->maximize ? -given[0].value : given[0].value), {});
  for (std::size_t i = 0; i < study.objective->constraints.size(); ++i) {
    const study::Constraint& constraint = study.objective->constraints[i];
    const Expr value = given[2 * i + 1].value;
    const Expr limit = given[2 * i + 2].value;
    const bool at_least = constraint.relation == Relation::at_least;
    if (constraint.is_probability()) {
      const double share = at_least ? limit.value() : 1 - limit.value();
      add(in_one_sample(distance_from(value, at_least)),
          {.quantile = share * (constraint.strict ? 1 + quantile_margin : 1 - quantile_margin)});
    } else if (constraint.relation == Relation::exactly) {
      add({value - limit, limit - value}, {.is_equality = true});
    } else {
      add(in_the_mean(
              excess(at_least ? limit : value, at_least ? value : limit, constraint.strict)),
          {});
    }
  }
}

/// Removes the probes, and the `[r0]` table, if no goal needs them.
void drop_unneeded(model::Model& model) {
  Vector needed;
  for (const model::Named& output : model.outputs) needed.push_back(output.value);
  needed = expr::symbols_of(needed);
  bool needs_r0 = false;
  std::vector<model::Probe> kept;
  for (auto probe = model.probes.rbegin(); probe != model.probes.rend(); ++probe) {
    if (std::ranges::count(needed, probe->symbol) == 0) continue;
    needed = join(needed, expr::symbols_of({probe->x, probe->argument}));
    needs_r0 |= probe->kind == model::Probe::Kind::critical;
    kept.push_back(*probe);
  }
  model.probes.assign(kept.rbegin(), kept.rend());
  // The table also says that the states are counts, where no flows do.
  const bool marks_counts = model.flows.empty();
  if (!needs_r0 && !marks_counts && !depends_on(needed, {model::r0_symbol(), model::rt_symbol()})) {
    model.infection.reset();
  }
}

}  // namespace

void check_problem(const study::Study& study) {
  if (study.controls.empty()) {
    throw InputError(
        "there is nothing to choose: add [controls], with a line such as "
        "u = { min = 0, max = 1 } for a parameter u");
  }
  if (!study.objective) {
    throw InputError(
        "there is nothing to aim for: add [objective], with a line such as "
        "minimize = \"cost\" for an output cost");
  }
  if (!study.design.inputs.empty() && study.design.method == sample::Method::morris) {
    throw InputError(
        "a morris design does not follow the inputs' distributions, so it gives no "
        "means: use --set design.method=lhs");
  }
}

Formulation formulate(const study::Study& study, const study::Scenario& scenario,
                      const std::vector<study::Control>& controls) {
  Formulation problem{scenario.model};
  problem.model.outputs = scenario.goals;
  add_pieces(study, controls, problem);
  const int most_pieces = std::ranges::max(controls, {}, &study::Control::pieces).pieces;
  add_goals(study, branches_for(study, most_pieces, problem), problem);
  drop_unneeded(problem.model);
  return problem;
}

}  // namespace episweep::control
