#include "cluster/submit.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "cluster/slurm.hpp"
#include "episweep/error.hpp"
#include "store/file.hpp"
#include "support/files.hpp"
#include "support/shards.hpp"
#include "support/shell.hpp"
#include "sweep/contents.hpp"
#include "sweep/destination.hpp"
#include "sweep/mismatch.hpp"

namespace episweep::cluster {
namespace {

namespace fs = std::filesystem;

/// What has been submitted from a folder: the number of shards, then the jobs' ids.
struct EarlierJobs {
  std::int64_t shards = 0;
  std::vector<std::string> jobs;
};

EarlierJobs read_earlier_jobs(const SlurmPlan& plan) {
  EarlierJobs earlier;
  std::ifstream file(plan.folder / "jobs.txt");
  std::string label;
  file >> label >> earlier.shards;
  for (std::string id; file >> label >> id;) earlier.jobs.push_back(id);
  return earlier;
}

void record(const SlurmPlan& plan, const std::vector<std::string>& jobs) {
  std::string text = fmt::format("shards {}\n", plan.shards);
  for (const std::string& id : jobs) text += fmt::format("job {}\n", id);
  replace_text(plan.folder / "jobs.txt", text);
}

SlurmPlan plan_of(const SubmitOptions& options) {
  check_shard({0, options.shards});
  SlurmPlan plan{.program = options.program.has_parent_path() ? fs::absolute(options.program)
                                                              : options.program,
                 .output = fs::absolute(usable_path(options.output)).lexically_normal(),
                 .shards = options.shards,
                 .sbatch_options = options.sbatch_options};
  plan.folder = plan.output.parent_path() / (plan.output.stem().string() + ".shards");
  if (options.force) plan.merge_options.emplace_back("--force");
  if (options.strict) plan.merge_options.emplace_back("--strict");
  if (options.force) plan.run_options.emplace_back("--force");
  if (!options.cpu.empty()) plan.run_options.push_back("--cpu=" + options.cpu);
  for (const std::string& word : plan.sbatch_options) {
    if (word.starts_with("-a") || word.starts_with("--array") || word.starts_with("--wrap")) {
      throw InputError(
          fmt::format("'{}' cannot go to sbatch: submit makes the array itself", word));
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

/// Shards of a different submission are replaced only with `--force`, and never while it is queued.
void check_folder(const SlurmPlan& plan, const study::Study& study, const EarlierJobs& earlier,
                  const Queue& queue, bool force) {
  if (earlier.shards == 0 || !fs::exists(plan.study_file())) return;
  std::ostringstream frozen;
  frozen << std::ifstream(plan.study_file()).rdbuf();
  std::optional<std::string> change = sweep::study_mismatch(frozen.str(), study.text);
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
  std::vector<std::string> ids(queue.arrays.begin(), queue.arrays.end());
  ids.insert(ids.end(), queue.merges.begin(), queue.merges.end());
  const auto job = [&](const std::vector<std::string>& call, const std::string& script) {
    SlurmJob made{shell_line(call), script};
    if (dry_run) return made;
    ids.push_back(made.id = call_sbatch(call));
    record(plan, ids);
    return made;
  };

  if (!submission.shards.empty())
    submission.array = job(array_call(plan, submission.shards), task_script(plan));
  const std::string array = !submission.array ? "" : dry_run ? "ARRAY_JOB" : submission.array->id;
  try {
    submission.merge = job(merge_call(plan, dependency_on(array, queue)), merge_script(plan));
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
  const SlurmPlan plan = plan_of(options);
  Submission submission{complete, plan.output, plan.folder};
  if (is_finished(plan.output, study, {})) return submission;
  new_file_path(plan.output, options.force);

  const EarlierJobs earlier = read_earlier_jobs(plan);
  const Queue queue = look_up_queue(earlier.jobs);
  check_folder(plan, study, earlier, queue, options.force);
  for (std::int64_t i = 0; i < plan.shards; ++i) {
    const bool finished = is_finished(plan.shard_file(std::to_string(i)), study, {i, plan.shards});
    if (!finished && !queue.shards.contains(i)) submission.shards.push_back(i);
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
