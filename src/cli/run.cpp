#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/dry_run.hpp"
#include "cli/options.hpp"
#include "cli/shard.hpp"
#include "cli/writing.hpp"
#include "sweep/contents.hpp"
#include "sweep/mismatch.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

std::string run_heading(const Study& study, store::Shard shard, int threads) {
  const std::int64_t scenarios = std::ssize(study.definition().scenarios);
  return fmt::format("Running {}{}: {}{} on {}", study.name(),
                     shard.count > 1 ? ", " + sweep::describe(shard) : "",
                     sweep::format_count(sweep::share_of(shard, study.samples()).count, "sample"),
                     scenarios > 1 ? " in " + sweep::format_count(scenarios, "scenario") : "",
                     sweep::format_count(threads, "thread"));
}

int run_study(const Arguments& arguments) {
  const std::optional<std::string> share = arguments.text("shard");
  const store::Shard shard = share ? parse_shard(*share) : store::Shard();
  const int threads = threads_of(arguments);
  const Study study = load_study(arguments);
  if (arguments.has("dry-run")) {
    print_dry_run(study.definition(), target_of(arguments), threads, shard, arguments.has("json"));
    return 0;
  }
  std::filesystem::path path = output_path(arguments, study.name());
  if (share == "auto" || (share && !arguments.has("output"))) path = shard_path(path, shard);

  ProgressMeter meter(run_heading(study, shard, threads));
  const RunOptions options{writing_options(arguments, meter), arguments.text("cpu").value_or(""),
                           shard.index, shard.count};
  return conclude("run", arguments, episweep::run(study, path, options), meter);
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .operands = "STUDY",
      .summary = "Run every sample of a study into one result file",
      .description =
          "Runs every sample of a study in every scenario, writes the outputs, trajectories and "
          "sensitivities to one HDF5 file, and prints a summary. STUDY is a TOML file or the name "
          "of a built-in model.\n\n"
          "Ctrl-C, SIGTERM and SIGUSR1 save the finished runs, and --resume goes on from them.",
      .options = {output_option("The result file. The default is the study's name with .h5."),
                  set_option(),
                  threads_option(),
                  cpu_option(),
                  {.name = "shard",
                   .value = "I/N",
                   .help = "Run share I of N, counting from 0, for 'episweep merge' to join. "
                           "'auto' takes I and N from a Slurm array, srun or mpirun, and puts them "
                           "into the file's name."},
                  resume_option(),
                  force_option(),
                  strict_option(),
                  {.name = "dry-run",
                   .help = "Only show the inputs' ranges, the number of runs, the file's size and "
                           "an estimate of the time."},
                  json_option()},
      .examples = {"run study.toml", "run study.toml -o trial.h5 --set design.samples=500",
                   "run study.toml --resume"},
      .run = run_study};
}

}  // namespace episweep::cli
