#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/writing.hpp"
#include "sweep/sweep.hpp"

namespace episweep::cli {
namespace {

/// The stored study with the overrides, which may change nothing that the runs depend on.
study::Study study_to_analyse(const store::File& source,
                              const std::vector<std::string>& overrides) {
  const std::string& stored = source.layout().header.study;
  const study::Study before = study::load_text(stored, {}, source.path().string());
  if (overrides.empty()) return before;
  study::Study after = study::load_text(stored, overrides, source.path().string());
  for (const study::Difference& difference : study::differences(stored, after.text)) {
    const std::string& key = difference.key;
    if (key == "analysis" || key.starts_with("analysis.")) continue;
    throw InputError(
        fmt::format("'analyze' works from the stored runs, so it cannot change {}; only "
                    "analysis.over_time and analysis.samples can be set",
                    key));
  }
  if (after.analysis.local != before.analysis.local) {
    throw InputError(
        "'analyze' cannot change analysis.local, since local indices are computed with "
        "each run; use 'episweep run' with this --set");
  }
  return after;
}

int analyze_file(const Arguments& arguments) {
  const store::File source = store::File::open(arguments.operands[0]);
  const study::Study study = study_to_analyse(source, arguments.texts("set"));
  ProgressMeter meter(fmt::format("Analysing '{}'", source.path().string()));
  Options options = writing_options(arguments, meter);
  options.force = options.force || !arguments.has("output");
  const Report report = sweep::reanalyse(
      study, source, arguments.text("output").value_or(arguments.operands[0]), options);
  if (report.complete) return conclude("analyze", arguments, report, meter);
  meter.clear();
  fmt::print(stderr, "Stopped. '{}' is as it was.\n", source.path().string());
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
