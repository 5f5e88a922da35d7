#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/r0_formats.hpp"
#include "cli/table.hpp"
#include "episweep/error.hpp"
#include "episweep/r0.hpp"

namespace episweep::cli {
namespace {

void print_r0_heading(const Study& study, const std::string& scenario) {
  fmt::print("{}{}{}\n", study.name(), study.description().empty() ? "" : ": ",
             study.description());
  std::vector<std::string> others = study.scenarios();
  std::erase(others, scenario);
  if (!others.empty()) {
    fmt::print("{}", wrap(fmt::format("Scenario {}. For {}, use --scenario.", scenario,
                                      fmt::join(others, " or "))));
  }
  if (!study.inputs().empty()) fmt::print("Inputs are at their stated values.\n");
}

int explain_r0(const Arguments& arguments) {
  if (arguments.has("json") && arguments.has("latex"))
    throw InputError("give --json or --latex, not both");
  const Study study = load_study(arguments);
  const Derivation derivation = r0(study, {scenario_of(arguments), cpu_of(arguments)});
  if (arguments.has("json")) {
    Json json = derivation_as_json(derivation);
    json["study"] = study.name();
    json["scenario"] = derivation.scenario;
    std::vector<std::string> warnings = derivation.study_warnings;
    warnings.insert(warnings.end(), derivation.warnings.begin(), derivation.warnings.end());
    json["warnings"] = warnings;
    print_json(json);
  } else if (arguments.has("latex")) {
    fmt::print("{}", derivation_as_latex(derivation));
  } else {
    print_r0_heading(study, derivation.scenario);
    fmt::print("{}", derivation_as_text(derivation));
  }
  warn(derivation.warnings);
  if (!derivation.contradiction.empty()) throw Error(derivation.contradiction);
  return 0;
}

}  // namespace

Command r0_command() {
  return {.name = "r0",
          .operands = "STUDY",
          .summary = "Derive R0, with its formula and its sensitivity indices",
          .description =
              "Applies the next-generation method at the stated values of the parameters. It "
              "prints the disease-free state, the terms taken as new infections, F and V, and R0, "
              "each with a formula where one is found.\n\n"
              "A table ranks the parameters by their index: the relative change in R0 for a "
              "relative change in the parameter. It gives the value of each at which R0 would be "
              "1 with the change that this needs, and the indices of the other outputs that need "
              "no trajectory.",
          .options = {scenario_option("derive it for"),
                      set_option(),
                      cpu_option(),
                      json_option(),
                      {.name = "latex", .help = "Print LaTeX for a paper. It needs amsmath."}},
          .examples = {"r0 neraph",
                       "r0 nera_modified --set parameters.mu=0.06 --set parameters.m1=0.25",
                       "r0 study.toml --latex > r0.tex"},
          .run = explain_r0};
}

}  // namespace episweep::cli
