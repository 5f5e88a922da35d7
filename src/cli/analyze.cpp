#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/writing.hpp"
#include "episweep/analyze.hpp"
#include "episweep/error.hpp"

namespace episweep::cli {
namespace {

int analyze_file(const Arguments& arguments) {
  const std::string& file = arguments.operands[0];
  ProgressMeter meter(fmt::format("Analysing '{}'", file));
  const Report report = analyze(file, {writing_options(arguments, meter), arguments.texts("set"),
                                       arguments.text("output").value_or("")});
  if (report.complete) return conclude("analyze", arguments, report, meter);
  meter.clear();
  fmt::print(stderr, "Stopped. '{}' is as it was.\n", file);
  return 1;
}

}  // namespace

Command analyze_command() {
  return {.name = "analyze",
          .operands = "FILE",
          .summary = "Compute the global indices and bands again, from the stored runs",
          .description =
              "Computes the global indices and bands from the runs in a result file, with no new "
              "run. --set may change analysis.over_time and analysis.samples.\n\n"
              "The work is done in a copy, which takes the file's place only once it is complete. "
              "So the disk needs room for that copy, and no failure can damage the file.",
          .options = {output_option("Write a new file, and leave FILE as it is."), set_option(),
                      threads_option(), force_option(), json_option()},
          .examples = {"analyze study.h5 --set 'analysis.over_time=[\"I\"]'",
                       "analyze study.h5 -o half.h5 --set analysis.samples=5000"},
          .run = analyze_file};
}

}  // namespace episweep::cli
