#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/optimize_report.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "episweep/error.hpp"
#include "episweep/optimize.hpp"

namespace episweep::cli {
namespace {

void store_strategy(const Arguments& arguments, const Optimization& result,
                    const std::filesystem::path& path) {
  ProgressMeter meter("Running the study without and with the strategy");
  const Report report = run(Study::parse(result.study_text), path,
                            {writing_options(arguments, meter), cpu_of(arguments)});
  meter.clear();
  if (!report.complete)
    throw Error(fmt::format("stopped before '{}' was complete", report.path.string()));
  fmt::print(stderr, "Wrote '{}'\n", report.path.string());
}

int optimize_study(const Arguments& arguments) {
  OptimizeOptions options{.scenario = scenario_of(arguments),
                          .threads = threads_of(arguments),
                          .cpu = cpu_of(arguments)};
  options.starts = arguments.integer("starts", 1, max_starts).value_or(options.starts);
  const Study study = load_study(arguments);
  const auto path = new_output(arguments);
  const Optimization result = optimize(study, options);
  arguments.has("json") ? print_json(optimization_json(study, result))
                        : fmt::print("{}", optimization_text(study, result));
  warn(result.warnings);
  if (path) store_strategy(arguments, result, *path);
  if (!result.converged()) throw Error(result.failure);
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
          "constraints, and compares the result with the study's own values. With [inputs] it "
          "optimises the mean over the samples, and tests the strategy on fresh samples too.\n\n"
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
