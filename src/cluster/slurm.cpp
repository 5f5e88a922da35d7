#include "cluster/slurm.hpp"

#include <fmt/format.h>

#include <set>

#include "support/format.hpp"
#include "support/shell.hpp"

namespace episweep::cluster {
namespace {

/// A task makes progress with every restart. A merge gets few restarts, since its analysis must
/// finish within one time limit.
constexpr int most_task_restarts = 1000, most_merge_restarts = 5;

/// `work` starts each program with `run`. `job` is the id by which scontrol knows the running job.
std::string requeueing_script(const std::string& purpose, const std::string& work,
                              const std::string& job, int most_restarts) {
  return fmt::format(R"(#!/bin/bash
# {purpose}
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60

# Slurm sends USR1 shortly before the time limit: save the work, and queue again.
trap 'out_of_time=1; kill -USR1 $!' USR1
run() {{
  if [[ -z $out_of_time ]]; then
    "$@" &
    wait $! && return
    status=$?
    [[ -n $out_of_time ]] || exit $status
    wait $! && return
  fi
  ((${{SLURM_RESTART_COUNT:-0}} < {most_restarts})) && scontrol requeue "{job}"
  exit 1
}}

{work}
)",
                     fmt::arg("purpose", purpose), fmt::arg("work", work), fmt::arg("job", job),
                     fmt::arg("most_restarts", most_restarts));
}

/// The user's options come after our defaults, which they override, and before what is essential.
std::vector<std::string> sbatch_call(const SlurmPlan& plan, const std::string& role,
                                     const std::string& log, const Placement& placement) {
  std::string folder;
  for (const char c : plan.folder.string()) folder += c == '%' ? "%%" : std::string(1, c);
  std::vector<std::string> call = {
      "sbatch", "--parsable", fmt::format("--job-name={}{}", plan.output.stem().string(), role),
      fmt::format("--output={}/{}", folder, log)};
  call.insert(call.end(), plan.sbatch_options.begin(), plan.sbatch_options.end());
  if (!placement.cluster.empty()) call.push_back("--clusters=" + placement.cluster);
  if (!placement.dependency.empty())
    call.insert(call.end(), {"--dependency=" + placement.dependency, "--kill-on-invalid-dep=yes"});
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
  const std::string work = fmt::format(
      R"(for ((shard = SLURM_ARRAY_TASK_ID; shard < {shards}; shard += {tasks})); do
  run {program} run {study} --resume{options} \
    --shard "$shard/{shards}" -o {folder}"/shard-$shard-of-{shards}.h5"
done)",
      fmt::arg("shards", plan.shards), fmt::arg("tasks", plan.tasks),
      fmt::arg("program", shell_word(plan.program)),
      fmt::arg("study", shell_word(plan.study_file())),
      fmt::arg("options", trailing(plan.run_options)), fmt::arg("folder", shell_word(plan.folder)));
  // The plain job id of an array's last task stands for the whole array.
  return requeueing_script("The shards of the study that fall to one task of an array.", work,
                           "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID", most_task_restarts);
}

std::string merge_script(const SlurmPlan& plan) {
  // The pattern is in quotes, since the names that it stands for may not fit on a command line.
  const std::string work = fmt::format("run {} merge {} --resume{} \\\n  -o {}",
                                       shell_word(plan.program), shell_word(plan.shard_file("*")),
                                       trailing(plan.merge_options), shell_word(plan.output));
  return requeueing_script("Joins the shards, and computes the global indices and bands.", work,
                           "$SLURM_JOB_ID", most_merge_restarts);
}

std::vector<std::string> array_call(const SlurmPlan& plan, const std::vector<std::int64_t>& shards,
                                    const Placement& placement) {
  std::set<std::int64_t> tasks;
  for (const std::int64_t shard : shards) tasks.insert(plan.task_of(shard));
  std::string array = "--array=" + format_ranges({tasks.begin(), tasks.end()});
  if (plan.throttle > 0) array += fmt::format("%{}", plan.throttle);
  std::vector<std::string> call = sbatch_call(plan, "", "shard-%a.log", placement);
  call.insert(call.end(), {array, plan.task_file()});
  return call;
}

std::vector<std::string> merge_call(const SlurmPlan& plan, const Placement& placement) {
  std::vector<std::string> call = sbatch_call(plan, "-merge", "merge.log", placement);
  call.push_back(plan.merge_file());
  return call;
}

}  // namespace episweep::cluster
