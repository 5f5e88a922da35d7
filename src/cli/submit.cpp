#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "episweep/error.hpp"
#include "episweep/submit.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

void print_submitted(const Submission& submission, std::int64_t shards) {
  if (submission.array) {
    fmt::print("Submitted job {}: shard{} {} of {}\n", submission.array->id,
               submission.shards.size() > 1 ? "s" : "", format_ranges(submission.shards), shards);
    if (submission.tasks < shards) {
      fmt::print("The array has room for {}, and each runs its shards in turn\n",
                 format_count(submission.tasks, "task"));
    }
  }
  fmt::print("Submitted job {}: the merge into '{}'\n", submission.merge->id,
             submission.output.string());
  fmt::print("Shards and logs are in '{}'. The same command again runs what is missing.\n",
             submission.folder.string());
}

int submit_study(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const auto shards = arguments.integer("shards", 1, max_shards);
  if (!shards)
    throw InputError("'submit' needs --shards N, the number of parts to split the study into");
  const Submission submission =
      submit(study, {.shards = *shards,
                     .output = output_path(arguments, study),
                     .program = std::filesystem::read_symlink("/proc/self/exe"),
                     .sbatch_options = arguments.passed_on,
                     .cpu = cpu_of(arguments),
                     .force = arguments.has("force"),
                     .strict = arguments.has("strict"),
                     .dry_run = arguments.has("dry-run"),
                     .tasks = arguments.integer("tasks", 1, max_shards).value_or(0),
                     .throttle = arguments.integer("throttle", 1, max_shards).value_or(0)});
  warn(submission.warnings);

  switch (submission.state) {
    case Submission::State::complete:
      fmt::print("'{}' is already complete\n", submission.output.string());
      break;
    case Submission::State::queued:
      fmt::print("Nothing is missing: the jobs are still in the queue\n");
      break;
    case Submission::State::planned:
      if (submission.array)
        fmt::print("# {}\n{}\n", submission.array->command, submission.array->script);
      fmt::print("# {}\n{}", submission.merge->command, submission.merge->script);
      break;
    case Submission::State::submitted: print_submitted(submission, *shards); break;
  }
  return 0;
}

}  // namespace

Command submit_command() {
  return {
      .name = "submit",
      .operands = "STUDY",
      .summary = "Run a study on a Slurm cluster, as an array of shards and a merge",
      .description =
          "Checks the study, freezes a copy, and submits a job array with a task for each shard, "
          "and a job that merges them. For the result FILE.h5, the copy, the shards and the logs "
          "go into the folder FILE.shards.\n\n"
          "A task that nears its time limit queues itself again and resumes. The same command "
          "again submits only what is missing. Options after -- go to sbatch for both jobs; each "
          "task uses all the CPUs that it is given.",
      .options = {{.name = "shards",
                   .value = "N",
                   .help = "The number of parts to split the study into."},
                  {.name = "throttle", .value = "N", .help = "Let at most N tasks run at once."},
                  {.name = "tasks",
                   .value = "N",
                   .help = "Put at most N tasks in the array. With more shards than this, or than "
                           "Slurm's MaxArraySize, each task runs several in turn."},
                  output_option("The merged file. The default is the study's name with .h5."),
                  set_option(),
                  cpu_option(),
                  {.name = "force", .help = "Replace the results of a different study."},
                  {.name = "strict", .help = "Let the merge job fail if any run has failed."},
                  {.name = "dry-run", .help = "Only print the scripts and the sbatch commands."}},
      .examples = {"submit study.toml --shards 100 -- --cpus-per-task=16 --time=2:00:00",
                   "submit study.toml --shards 8 --dry-run"},
      .run = submit_study,
      .passes_on = "sbatch options"};
}

}  // namespace episweep::cli
