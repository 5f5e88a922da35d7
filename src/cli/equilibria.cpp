#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/equilibria_report.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "episweep/equilibria.hpp"
#include "episweep/error.hpp"
#include "support/files.hpp"

namespace episweep::cli {
namespace {

void report_branches(const Arguments& arguments, const Study& study,
                     const EquilibriaOptions& options) {
  const ParameterRange range = parse_parameter_range(*arguments.text("vary"));
  const auto path = new_output(arguments);
  const BifurcationDiagram diagram = bifurcation_diagram(study, range, options);
  if (path) replace_text(*path, diagram_csv(diagram));
  if (arguments.has("json")) {
    Json json = equilibria_json(equilibria(study, options));
    add_diagram(json, diagram);
    print_json(json);
  } else {
    if (!path) fmt::print("{}", diagram_csv(diagram));
    std::fflush(stdout);
    fmt::print(path ? stdout : stderr, "{}", diagram_text(diagram));
  }
  warn(diagram.warnings);
}

int list_equilibria(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const EquilibriaOptions options{scenario_of(arguments), cpu_of(arguments)};
  if (arguments.has("vary")) {
    report_branches(arguments, study, options);
    return 0;
  }
  if (arguments.has("output"))
    throw InputError("-o writes branches, so it needs --vary NAME=FROM:TO");
  const EquilibriumSet found = equilibria(study, options);
  arguments.has("json") ? print_json(equilibria_json(found))
                        : fmt::print("{}", equilibria_text(found));
  warn(found.warnings);
  return 0;
}

}  // namespace

Command equilibria_command() {
  return {
      .name = "equilibria",
      .operands = "STUDY",
      .summary = "Find equilibria and their stability, or follow them as a parameter varies",
      .description =
          "Lists the disease-free and endemic equilibria that it finds at the stated values, with "
          "their eigenvalues and stability.\n\n"
          "With --vary it follows their branches around folds, prints them as CSV, and says "
          "whether the bifurcation at R0 = 1 is forward or backward.",
      .options = {{.name = "vary",
                   .value = "NAME=FROM:TO",
                   .help = "Follow the branches over this range of a parameter."},
                  output_option("Write the branches to this CSV file instead of standard output."),
                  scenario_option("examine"),
                  set_option(),
                  cpu_option(),
                  force_option(),
                  json_option()},
      .examples = {"equilibria neraph", "equilibria neraph --vary s1=0:0.5 -o branches.csv"},
      .run = list_equilibria};
}

}  // namespace episweep::cli
