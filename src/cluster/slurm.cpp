#include "cluster/slurm.hpp"

#include <fmt/format.h>

#include <sstream>

#include "episweep/error.hpp"
#include "support/format.hpp"
#include "support/shell.hpp"

namespace episweep::cluster {
namespace {

/// A task makes progress with every restart. A merge gets few restarts, since its analysis must
/// finish within one time limit.
constexpr int most_task_restarts = 1000, most_merge_restarts = 5;

/// `job` is the id by which scontrol knows the running job.
std::string requeueing_script(const std::string& purpose, const std::string& command,
                              const std::string& job, int most_restarts) {
  return fmt::format(R"(#!/bin/bash
# {purpose}
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60

# Slurm sends USR1 shortly before the time limit: save the work, and queue again.
trap 'out_of_time=1; kill -USR1 $!' USR1
{command} &
wait $!
status=$?
if [[ -n $out_of_time ]]; then
  wait $! && exit 0
  ((${{SLURM_RESTART_COUNT:-0}} < {most_restarts})) && scontrol requeue "{job}"
fi
exit $status
)",
                     fmt::arg("purpose", purpose), fmt::arg("command", command),
                     fmt::arg("job", job), fmt::arg("most_restarts", most_restarts));
}

/// The user's options come after our defaults, which they override, and before `essential`.
std::vector<std::string> sbatch_call(const SlurmPlan& plan, const std::string& role,
                                     const std::string& log,
                                     const std::vector<std::string>& essential) {
  std::string folder;
  for (const char c : plan.folder.string()) folder += c == '%' ? "%%" : std::string(1, c);
  std::vector<std::string> call = {
      "sbatch", "--parsable", fmt::format("--job-name={}{}", plan.output.stem().string(), role),
      fmt::format("--output={}/{}", folder, log)};
  call.insert(call.end(), plan.sbatch_options.begin(), plan.sbatch_options.end());
  call.insert(call.end(), essential.begin(), essential.end());
  return call;
}

std::string trailing(const std::vector<std::string>& options) {
  return options.empty() ? "" : " " + shell_line(options);
}

}  // namespace

std::filesystem::path SlurmPlan::shard_file(const std::string& index) const {
  return folder / fmt::format("shard-{}-of-{}.h5", index, shards);
}

std::string task_script(const SlurmPlan& plan) {
  const std::string command = fmt::format(
      "{0} run {1} --resume{2} \\\n  --shard \"$SLURM_ARRAY_TASK_ID/{3}\" "
      "-o {4}\"/shard-$SLURM_ARRAY_TASK_ID-of-{3}.h5\"",
      shell_word(plan.program), shell_word(plan.study_file()), trailing(plan.run_options),
      plan.shards, shell_word(plan.folder));
  // The plain job id of an array's last task stands for the whole array.
  return requeueing_script("One shard of the study for each task of an array.", command,
                           "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID", most_task_restarts);
}

std::string merge_script(const SlurmPlan& plan) {
  const std::string command = fmt::format(
      "{} merge {}/shard-*-of-{}.h5 --resume{} \\\n  -o {}", shell_word(plan.program),
      shell_word(plan.folder), plan.shards, trailing(plan.merge_options), shell_word(plan.output));

  return requeueing_script("Joins the shards, and computes the global indices and bands.", command,
                           "$SLURM_JOB_ID", most_merge_restarts);
}

std::vector<std::string> array_call(const SlurmPlan& plan,
                                    const std::vector<std::int64_t>& shards) {
  return sbatch_call(plan, "", "shard-%a.log",
                     {"--array=" + format_ranges(shards), plan.task_file()});
}

std::vector<std::string> merge_call(const SlurmPlan& plan, const std::string& dependency) {
  if (dependency.empty()) return sbatch_call(plan, "-merge", "merge.log", {plan.merge_file()});
  return sbatch_call(
      plan, "-merge", "merge.log",
      {"--dependency=" + dependency, "--kill-on-invalid-dep=yes", plan.merge_file()});
}

std::string call_sbatch(const std::vector<std::string>& call) {
  const auto [status, output] = run_shell(shell_line(call));
  if (status != 0) throw Error("sbatch refused the job");
  // `--parsable` gives ID or ID;CLUSTER, but the wrappers of some sites print other text too.
  std::string id;
  std::istringstream words(output);
  for (std::string word; words >> word;) {
    if (word = word.substr(0, word.find(';')); parse_integer(word)) id = word;
  }
  if (id.empty()) throw Error("sbatch gave no job id");
  return id;
}

Queue look_up_queue(const std::vector<std::string>& jobs) {
  Queue queue;
  if (jobs.empty()) return queue;
  // squeue fails if Slurm has forgotten the jobs, and then they are not in the queue either.
  std::istringstream lines(
      run_shell(shell_line({"squeue", "--noheader", "--array", "--format=%F %K",
                            "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED,REQUEUED",
                            fmt::format("--jobs={}", fmt::join(jobs, ","))}) +
                " 2>/dev/null")
          .output);
  for (std::string job, task; lines >> job >> task;) {
    const std::optional<std::int64_t> shard = parse_integer(task);
    (shard ? queue.arrays : queue.merges).insert(job);
    if (shard) queue.shards.insert(*shard);
  }
  return queue;
}

}  // namespace episweep::cluster
