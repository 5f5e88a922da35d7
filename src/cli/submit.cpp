#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/shell.hpp"
#include "cli/slurm.hpp"
#include "cli/writing.hpp"
#include "store/descriptor.hpp"
#include "sweep/contents.hpp"
#include "sweep/destination.hpp"
#include "sweep/mismatch.hpp"
#include "sweep/sweep.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

namespace fs = std::filesystem;

/// What has been submitted from a folder: the number of shards, then the jobs' ids.
struct Submissions {
  std::int64_t shards = 0;
  std::vector<std::string> jobs;
};

Submissions read_submissions(const SlurmPlan& plan) {
  Submissions earlier;
  std::ifstream file(plan.folder / "jobs.txt");
  std::string label;
  file >> label >> earlier.shards;
  for (std::string id; file >> label >> id;) earlier.jobs.push_back(id);
  return earlier;
}

void record(const SlurmPlan& plan, const std::vector<std::string>& jobs) {
  std::string text = fmt::format("shards {}\n", plan.shards);
  for (const std::string& id : jobs) text += fmt::format("job {}\n", id);
  store::replace_text(plan.folder / "jobs.txt", text);
}

SlurmPlan plan_of(const Arguments& arguments, const Study& study) {
  const auto shards = arguments.integer("shards", 1, sweep::max_shards);
  if (!shards) throw InputError("'submit' needs --shards N, the number of tasks in the array");
  const fs::path output = fs::absolute(sweep::usable_path(output_path(arguments, study.name())));
  SlurmPlan plan{.program = fs::read_symlink("/proc/self/exe"),
                 .output = output.lexically_normal(),
                 .shards = *shards,
                 .sbatch_options = arguments.passed_on};
  plan.folder = plan.output.parent_path() / (plan.output.stem().string() + ".shards");
  for (const std::string flag : {"force", "strict"}) {
    if (arguments.has(flag)) plan.merge_options.push_back("--" + flag);
  }
  if (arguments.has("force")) plan.run_options.emplace_back("--force");
  if (const auto cpu = arguments.text("cpu")) plan.run_options.push_back("--cpu=" + *cpu);
  for (const std::string& word : plan.sbatch_options) {
    if (word.starts_with("-a") || word.starts_with("--array") || word.starts_with("--wrap")) {
      throw InputError(
          fmt::format("'{}' cannot go to sbatch: submit makes the array itself", word));
    }
  }
  return plan;
}

bool is_finished(const fs::path& path, const Study& study, store::Shard shard) try {
  const store::File file = store::File::open(path);
  const store::Header& header = file.layout().header;
  return file.complete() && header.shard == shard &&
         !sweep::study_mismatch(header.study, study.text());
} catch (const InputError&) {
  return false;
}

/// Shards of other work are given up only with `--force`, and never while it is in the queue.
void check_folder(const SlurmPlan& plan, const Study& study, const Submissions& earlier,
                  const Queue& queue, bool force) {
  if (earlier.shards == 0 || !fs::exists(plan.study_file())) return;
  std::ostringstream frozen;
  frozen << std::ifstream(plan.study_file()).rdbuf();
  std::optional<std::string> change = sweep::study_mismatch(frozen.str(), study.text());
  if (!change && earlier.shards != plan.shards) {
    change = fmt::format("--shards is {} there and {} here", earlier.shards, plan.shards);
  }
  const bool queued = !queue.arrays.empty() || !queue.merges.empty();
  if (!change || (force && !queued)) return;
  throw InputError(fmt::format(
      "'{}' holds a different submission: {}\n{}", plan.folder.string(), *change,
      queued ? fmt::format("Choose another -o, or first: scancel {}", fmt::join(earlier.jobs, " "))
             : "Choose another -o, or add --force to replace it."));
}

/// An earlier array may have lost a task that is being run again, so it need only have ended.
std::string dependency_on(const std::string& array, const Queue& queue) {
  std::vector<std::string> conditions;
  if (!array.empty()) conditions.push_back("afterok:" + array);
  for (const std::string& job : queue.arrays) conditions.push_back("afterany:" + job);
  return fmt::to_string(fmt::join(conditions, ","));
}

void show_plan(const SlurmPlan& plan, const std::vector<std::int64_t>& missing,
               const Queue& queue) {
  if (!missing.empty()) {
    fmt::print("# {}\n{}\n", shell_line(array_call(plan, missing)), task_script(plan));
  }
  const std::string dependency = dependency_on(missing.empty() ? "" : "ARRAY_JOB", queue);
  fmt::print("# {}\n{}", shell_line(merge_call(plan, dependency)), merge_script(plan));
}

void freeze(const SlurmPlan& plan, const Study& study) {
  if (run_shell("command -v sbatch").status != 0) {
    throw Error(
        "there is no sbatch here; submit from a Slurm cluster's login node, or see the "
        "scripts with --dry-run");
  }
  if (std::error_code cause; fs::create_directory(plan.folder, cause), cause) {
    throw Error(fmt::format("cannot make '{}': {}", plan.folder.string(), cause.message()));
  }
  store::replace_text(plan.study_file(), study.text());
  store::replace_text(plan.task_file(), task_script(plan));
  store::replace_text(plan.merge_file(), merge_script(plan));
}

void enqueue(const SlurmPlan& plan, const std::vector<std::int64_t>& missing, const Queue& queue) {
  std::vector<std::string> jobs(queue.arrays.begin(), queue.arrays.end());
  jobs.insert(jobs.end(), queue.merges.begin(), queue.merges.end());
  const auto submit_job = [&](const std::vector<std::string>& call) {
    jobs.push_back(call_sbatch(call));
    record(plan, jobs);
    return jobs.back();
  };
  std::string array;
  if (!missing.empty()) {
    array = submit_job(array_call(plan, missing));
    fmt::print("Submitted job {}: shard{} {} of {}\n", array, missing.size() > 1 ? "s" : "",
               sweep::format_ranges(missing), plan.shards);
  }
  fmt::print("Submitted job {}: the merge into '{}'\n",
             submit_job(merge_call(plan, dependency_on(array, queue))), plan.output.string());
  fmt::print("Shards and logs are in '{}'. The same command again runs what is missing.\n",
             plan.folder.string());
}

int submit(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const SlurmPlan plan = plan_of(arguments, study);
  if (is_finished(plan.output, study, {})) {
    fmt::print("'{}' is already complete\n", plan.output.string());
    return 0;
  }
  if (fs::exists(plan.output) && !arguments.has("force")) {
    throw InputError(fmt::format("'{}' exists; --force replaces it", plan.output.string()));
  }
  const Submissions earlier = read_submissions(plan);
  const Queue queue = look_up_queue(earlier.jobs);
  check_folder(plan, study, earlier, queue, arguments.has("force"));

  std::vector<std::int64_t> missing;
  for (std::int64_t i = 0; i < plan.shards; ++i) {
    const bool finished = is_finished(plan.shard_file(std::to_string(i)), study, {i, plan.shards});
    if (!finished && !queue.shards.contains(i)) missing.push_back(i);
  }
  if (missing.empty() && !queue.merges.empty()) {
    fmt::print("Nothing is missing: the jobs are still in the queue\n");
  } else if (arguments.has("dry-run")) {
    show_plan(plan, missing, queue);
  } else {
    // A first submission needs room for the shards and for the merged file.
    const int copies = fs::exists(plan.folder) ? 1 : 2;
    sweep::check_room(plan.output, sweep::layout_of(study.definition(), {}), copies);
    freeze(plan, study);
    enqueue(plan, missing, queue);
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
      .options = {{.name = "shards", .value = "N", .help = "The number of tasks in the array."},
                  output_option("The merged file. The default is the study's name with .h5."),
                  set_option(),
                  cpu_option(),
                  {.name = "force", .help = "Replace the results of a different study."},
                  {.name = "strict", .help = "Let the merge job fail if any run has failed."},
                  {.name = "dry-run", .help = "Only print the scripts and the sbatch commands."}},
      .examples = {"submit study.toml --shards 100 -- --cpus-per-task=16 --time=2:00:00",
                   "submit study.toml --shards 8 --dry-run"},
      .run = submit,
      .passes_on = "sbatch options"};
}

}  // namespace episweep::cli
