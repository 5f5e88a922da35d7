#include "cluster/submit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "cluster/controller.hpp"
#include "cluster/job_record.hpp"
#include "cluster/slurm.hpp"
#include "episweep/error.hpp"
#include "store/file.hpp"
#include "support/files.hpp"
#include "support/format.hpp"
#include "support/lock.hpp"
#include "support/shards.hpp"
#include "support/shell.hpp"
#include "sweep/contents.hpp"
#include "sweep/destination.hpp"
#include "sweep/mismatch.hpp"

namespace episweep::cluster {
namespace {

namespace fs = std::filesystem;

/// Each task counts against Slurm's `MaxJobCount`, which is 10,000 by default for all users
/// together.
constexpr std::int64_t most_tasks_by_default = 5000;

SlurmPlan plan_of(const SubmitOptions& options) {
  check_shard({0, options.shards});
  if (options.tasks < 0 || options.throttle < 0)
    throw InputError("the number of tasks and the throttle cannot be negative");
  SlurmPlan plan{.program = options.program.has_parent_path() ? fs::absolute(options.program)
                                                              : options.program,
                 .output = fs::absolute(usable_path(options.output)).lexically_normal(),
                 .shards = options.shards,
                 .throttle = options.throttle,
                 .sbatch_options = options.sbatch_options};
  plan.folder = plan.output.parent_path() / (plan.output.stem().string() + ".shards");
  if (options.force) plan.merge_options.emplace_back("--force");
  if (options.strict) plan.merge_options.emplace_back("--strict");
  if (options.force) plan.run_options.emplace_back("--force");
  if (!options.cpu.empty()) plan.run_options.push_back("--cpu=" + options.cpu);
  for (const std::string& word : plan.sbatch_options) {
    if (word.starts_with("-a") || word.starts_with("--array") || word.starts_with("--wrap")) {
      throw InputError(fmt::format(
          "'{}' cannot go to sbatch: submit makes the array itself{}", word,
          word.starts_with("--wrap") ? "" : "; --throttle N limits the tasks that run at once"));
    }
  }
  return plan;
}

bool is_finished(const fs::path& path, const study::Study& study, Shard shard) try {
  const store::File file = store::File::open(path);
  const store::Header& header = file.layout().header;
  return file.complete() && header.shard == shard &&
         !sweep::study_mismatch(header.study, study.text);
} catch (const InputError&) {
  return false;
}

std::string cancel_command(const Queue& queue) {
  const std::vector<Job> jobs = queue.jobs();
  std::vector<std::string> words = {"scancel"};
  if (!jobs[0].cluster.empty()) words.push_back("--clusters=" + jobs[0].cluster);
  for (const Job& job : jobs) words.push_back(job.id);
  return shell_line(words);
}

/// Shards of a different submission are replaced only with `--force`, and never while it is queued.
void check_folder(const SlurmPlan& plan, const study::Study& study, const JobRecord& earlier,
                  const Queue& queue, bool force) {
  if (earlier.shards == 0 || !fs::exists(plan.study_file())) return;
  std::ostringstream frozen;
  frozen << std::ifstream(plan.study_file()).rdbuf();
  std::optional<std::string> change = sweep::study_mismatch(frozen.str(), study.text);
  if (!change && earlier.shards != plan.shards) {
    change = fmt::format("--shards is {} there and {} here", earlier.shards, plan.shards);
  }
  const bool queued = !queue.jobs().empty();
  if (!change || (force && !queued)) return;
  throw InputError(fmt::format(
      "'{}' holds a different submission: {}\nChoose another -o, or {}", plan.folder.string(),
      *change, queued ? "first: " + cancel_command(queue) : "add --force to replace it."));
}

/// A job can wait only for jobs of its own cluster, so new ones must join those in the queue.
void check_cluster(const Queue& queue, const std::string& clusters) {
  for (const Job& job : queue.jobs()) {
    if (is_among(job.cluster, clusters)) continue;
    throw InputError(fmt::format(
        "job {} is still in the queue of {}\nLeave out --clusters={}, or first: {}", job.id,
        job.cluster.empty() ? "this cluster" : job.cluster, clusters, cancel_command(queue)));
  }
}

std::int64_t array_size(const SubmitOptions& options, const std::string& clusters) {
  return std::min({options.shards, options.tasks > 0 ? options.tasks : most_tasks_by_default,
                   max_array_size(clusters)});
}

/// Tasks that are in the queue, but may never run without the user's help.
std::vector<std::string> doubtful_tasks(const Queue& queue) {
  std::vector<std::int64_t> held, ending;
  for (const auto& [task, state] : queue.tasks) {
    if (state.ends_with("_HOLD") || state == "SPECIAL_EXIT") held.push_back(task);
    if (state == "COMPLETING") ending.push_back(task);
  }
  std::vector<std::string> warnings;
  const auto add = [&](const std::vector<std::int64_t>& tasks, std::string_view state) {
    if (tasks.empty()) return;
    const bool one = tasks.size() == 1;
    warnings.push_back(fmt::format("{} {} {} {}", one ? "task" : "tasks", format_ranges(tasks),
                                   one ? "is" : "are", state));
  };
  add(held, "held, and the merge waits until you use 'scontrol release'");
  add(ending, "ending or being requeued; run this command again once that is over");
  return warnings;
}

/// An earlier array may have lost a task that is being run again, so it need only have ended.
std::string dependency_on(const std::string& array, const std::vector<Job>& earlier_arrays) {
  std::vector<std::string> conditions;
  if (!array.empty()) conditions.push_back("afterok:" + array);
  for (const Job& job : earlier_arrays) conditions.push_back("afterany:" + job.id);
  return fmt::to_string(fmt::join(conditions, ","));
}

void freeze(const SlurmPlan& plan, const study::Study& study) {
  if (run_shell("command -v sbatch").status != 0) {
    throw Error(
        "there is no sbatch here; submit from a Slurm cluster's login node, or see the "
        "scripts with --dry-run");
  }
  if (std::error_code cause; fs::create_directory(plan.folder, cause), cause) {
    throw Error(fmt::format("cannot make '{}': {}", plan.folder.string(), cause.message()));
  }
  replace_text(plan.study_file(), study.text);
  replace_text(plan.task_file(), task_script(plan));
  replace_text(plan.merge_file(), merge_script(plan));
}

/// With `dry_run` the jobs are only described.
void add_jobs(Submission& submission, const SlurmPlan& plan, const Queue& queue, bool dry_run) {
  JobRecord record{plan.shards, plan.tasks, queue.jobs()};
  const auto cluster = [&] { return record.jobs.empty() ? "" : record.jobs.back().cluster; };
  const auto job = [&](const std::vector<std::string>& call, const std::string& script) {
    SlurmJob made{shell_line(call), script};
    if (dry_run) return made;
    Job submitted = call_sbatch(call);
    if (submitted.cluster.empty()) submitted.cluster = requested_clusters(call);
    made.id = record.jobs.emplace_back(std::move(submitted)).id;
    write_job_record(plan.record_file(), record);
    return made;
  };

  if (!submission.shards.empty()) {
    // Slurm throttles each array by itself, so a second one must wait for the first.
    const std::string turn = plan.throttle > 0 ? dependency_on("", queue.arrays) : "";
    submission.array =
        job(array_call(plan, submission.shards, {turn, cluster()}), task_script(plan));
  }
  const std::string array = !submission.array ? "" : dry_run ? "ARRAY_JOB" : submission.array->id;
  try {
    submission.merge =
        job(merge_call(plan, {dependency_on(array, queue.arrays), cluster()}), merge_script(plan));
  } catch (const Error& error) {
    if (array.empty()) throw;
    throw Error(fmt::format(
        "{} for the merge. The shards are job {}, and the same command again submits the merge",
        error.what(), array));
  }
}

}  // namespace

Submission submit(const study::Study& study, const SubmitOptions& options) {
  using enum Submission::State;
  SlurmPlan plan = plan_of(options);
  Submission submission{complete, plan.output, plan.folder};
  if (is_finished(plan.output, study, {})) return submission;
  new_file_path(plan.output, options.force);

  std::optional<WriteLock> only_submitter;
  if (!options.dry_run) only_submitter.emplace(plan.folder);
  const std::string clusters = requested_clusters(plan.sbatch_options);
  const JobRecord earlier = read_job_record(plan.record_file(), clusters);
  const Queue queue = look_up_queue(earlier.jobs);
  check_folder(plan, study, earlier, queue, options.force);
  check_cluster(queue, clusters);
  submission.warnings = doubtful_tasks(queue);

  // Tasks that are in the queue keep their shards.
  plan.tasks = queue.arrays.empty() ? array_size(options, clusters) : earlier.tasks;
  submission.tasks = plan.tasks;
  for (std::int64_t i = 0; i < plan.shards; ++i) {
    if (!queue.tasks.contains(plan.task_of(i)) &&
        !is_finished(plan.shard_file(std::to_string(i)), study, {i, plan.shards}))
      submission.shards.push_back(i);
  }

  const bool is_queued = submission.shards.empty() && !queue.merges.empty();
  submission.state = is_queued ? queued : options.dry_run ? planned : submitted;
  if (submission.state == submitted) {
    // A first submission needs room for the shards and for the merged file.
    const int copies = fs::exists(plan.folder) ? 1 : 2;
    sweep::check_room(plan.output, sweep::layout_of(study, {}), copies);
    freeze(plan, study);
  }
  if (!is_queued) add_jobs(submission, plan, queue, options.dry_run);
  return submission;
}

}  // namespace episweep::cluster
