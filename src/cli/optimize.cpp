#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/optimize_report.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "control/evaluator.hpp"
#include "study/strategy.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

using control::Verdict;

/// The figures come from ordinary runs of the very study that `-o` stores.
Optimisation assessed(const Arguments& arguments, const study::Study& original,
                      const std::string& scenario, const control::Solution& solution,
                      study::Study both) {
  const jit::Target target = target_of(arguments);
  const int threads = threads_of(arguments);
  const std::vector<control::Assessment> pair = control::assess(both, target, threads);
  Optimisation result{original, solution, pair[0], pair[1]};
  if (const auto design = control::fresh_design(both.design); design && result.converged()) {
    both.design = *design;
    both.scenarios.erase(both.scenarios.begin());
    both.scenarios[0].same_equations_as = 0;
    result.fresh = control::assess(both, target, threads)[0];
  }
  if (original.scenarios.size() > 1) {
    result.others = control::assess(original, target, threads);
    std::erase_if(result.others, [&](const auto& other) { return other.scenario == scenario; });
  }
  return result;
}

void warn_of_missing(const control::Assessment& assessment, const std::string& noun) {
  if (assessment.missing == 0) return;
  warn(fmt::format("the strategy gives no value in {} of {}; in the first, {}",
                   sweep::format_count(assessment.missing),
                   sweep::format_count(assessment.samples, noun), assessment.cause));
}

void warn_of_doubts(const Optimisation& result) {
  for (const int control : result.solution.idle) {
    warn(fmt::format(
        "neither the objective nor a constraint changes with '{}', so its value means nothing",
        result.name_of(control)));
  }
  warn_of_missing(result.controlled, "sample");
  if (!result.fresh) return;
  warn_of_missing(*result.fresh, "fresh sample");
  using Relation = study::Constraint::Relation;
  for (std::size_t i = 0; i < result.fresh->values.size(); ++i) {
    const study::Constraint& constraint = result.study.objective->constraints[i];
    const double limit = result.fresh->limits[i];
    if ((constraint.relation != Relation::at_least && result.fresh->values[i].low > limit) ||
        (constraint.relation != Relation::at_most && result.fresh->values[i].high < limit)) {
      warn(
          fmt::format("'{}' holds on the study's samples but not on fresh ones; raise "
                      "design.samples, or leave a margin",
                      constraint.text));
    }
  }
}

std::string why_no_optimum(const Optimisation& result) {
  const study::Objective& objective = *result.study.objective;
  std::vector<std::string> violated;
  for (std::size_t i = 0; i < objective.constraints.size(); ++i) {
    if (!result.solution.met[i]) violated.push_back("'" + objective.constraints[i].text + "'");
  }
  switch (result.solution.verdict) {
    case Verdict::infeasible:
      return fmt::format(
          "the problem appears to be infeasible: no strategy was found that meets every "
          "constraint, and the closest violates {}",
          fmt::join(violated, " and "));
    case Verdict::independent:
      return fmt::format("the objective '{}' does not depend on the controls", objective.text);
    case Verdict::stepwise:
      return fmt::format(
          "the objective '{}' changes only by jumps, so no gradient leads to an optimum; optimise "
          "a smooth output, "
          "and put a condition or a probability in subject_to",
          objective.text);
    case Verdict::undefined:
      return fmt::format(
          "no strategy was found that gives the objective and the constraints a value; at the "
          "point shown, {} of {} gave none: {}",
          sweep::format_count(result.controlled.missing),
          sweep::format_count(result.controlled.samples, "run"), result.controlled.cause);
    default:
      return fmt::format(
          "the search did not converge: its optimality gap is {}, and must be within {}; look for "
          "a jump in the "
          "objective or a constraint, or try narrower bounds, fewer pieces or more --starts",
          format_number(result.solution.gap, 2), control::gap_tolerance);
  }
}

void store_strategy(const Arguments& arguments, const Study& both,
                    const std::filesystem::path& path) {
  ProgressMeter meter("Running the study without and with the strategy");
  const RunOptions options{writing_options(arguments, meter), arguments.text("cpu").value_or("")};
  const Report report = episweep::run(both, path, options);
  meter.clear();
  if (!report.complete)
    throw Error(fmt::format("stopped before '{}' was complete", report.path.string()));
  fmt::print(stderr, "Wrote '{}'\n", report.path.string());
}

int optimize_study(const Arguments& arguments) {
  control::Settings settings{.threads = threads_of(arguments), .target = target_of(arguments)};
  settings.starts = arguments.integer("starts", 1, 1000).value_or(settings.starts);
  const Study loaded = load_study(arguments);
  const study::Study& study = loaded.definition();
  const study::Scenario& scenario = scenario_of(arguments, study);
  const auto path = new_output(arguments);

  const control::Solution solution = control::optimize(study, scenario, settings);
  const char* name = solution.verdict == Verdict::converged ? "optimal" : "best_found";
  const Study both = Study::parse(
      text_with_strategy(study, scenario, solution.strategy, name, control::tight_solver(study)));
  const Optimisation result =
      assessed(arguments, study, scenario.name, solution, both.definition());
  arguments.has("json") ? print_json(optimisation_json(result))
                        : fmt::print("{}", optimisation_text(result));
  std::fflush(stdout);
  if (result.converged()) warn_of_doubts(result);
  if (path) store_strategy(arguments, both, *path);
  if (!result.converged()) throw Error(why_no_optimum(result));
  return 0;
}

}  // namespace

Command optimize_command() {
  return {
      .name = "optimize",
      .operands = "STUDY",
      .summary = "Find the values of the controls that best meet the objective",
      .description =
          "Chooses the study's [controls] to minimise or maximise its [objective] within its "
          "constraints, and sets the "
          "result beside the study's own values. With [inputs] it optimises the mean over the "
          "samples, and tries the "
          "strategy on fresh samples too.\n\n"
          "If it finds no verified local optimum, it says why, prints the best point, and exits "
          "with 1.",
      .options =
          {output_option(
               "Store the runs without and with the strategy, as two scenarios of a result file."),
           scenario_option("optimise"),
           {.name = "starts",
            .value = "N",
            .help = "Search from N starting points. The default is 8."},
           set_option(),
           threads_option(),
           cpu_option(),
           force_option(),
           json_option()},
      .examples = {"optimize study.toml",
                   "optimize study.toml --set controls.u.pieces=100 -o plan.h5"},
      .run = optimize_study};
}

}  // namespace episweep::cli
