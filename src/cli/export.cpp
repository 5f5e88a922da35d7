#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "episweep/export.hpp"

namespace episweep::cli {
namespace {

int export_runs(const Arguments& arguments) {
  const std::string output = arguments.text("output").value_or("-");
  warn(export_csv(arguments.operands[0], {.output = output == "-" ? "" : output,
                                          .force = arguments.has("force"),
                                          .trajectories = arguments.has("trajectories")})
           .warnings);
  return 0;
}

}  // namespace

Command export_command() {
  return {
      .name = "export",
      .operands = "FILE",
      .summary = "Write a result file's runs as CSV, one row for each",
      .description =
          "Writes a row for each run: its scenario, sample and status, then the inputs and the "
          "outputs, with every digit. A name that a spreadsheet would take for a formula, a "
          "number or a date gets a leading apostrophe.",
      .options =
          {output_option("The file to write. The default is standard output.", "CSV"),
           {.name = "trajectories",
            .help =
                "Write the stored trajectories instead, with a row for each run and saved time."},
           force_option()},
      .examples = {"export study.h5 -o study.csv"},
      .run = export_runs};
}

}  // namespace episweep::cli
