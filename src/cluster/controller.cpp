#include "cluster/controller.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "episweep/error.hpp"
#include "support/format.hpp"
#include "support/shell.hpp"

namespace episweep::cluster {
namespace {

constexpr std::int64_t default_max_array_size = 1001;

std::vector<std::string> cluster_names(const std::string& clusters) {
  std::vector<std::string> names;
  std::istringstream list(clusters);
  for (std::string name; std::getline(list, name, ',');) names.push_back(name);
  return names;
}

std::vector<std::string> on_cluster(std::vector<std::string> call, const std::string& cluster) {
  if (!cluster.empty()) call.insert(call.begin() + 1, "--clusters=" + cluster);
  return call;
}

/// The whole number after `key` and an equals sign.
std::optional<std::int64_t> configured(const std::string& configuration, const std::string& key) {
  const std::size_t at = configuration.find(key);
  if (at == configuration.npos) return std::nullopt;
  std::istringstream rest(configuration.substr(at + key.size()));
  char sign = 0;
  std::int64_t value = 0;
  if (rest >> sign >> value && sign == '=') return value;
  return std::nullopt;
}

std::int64_t max_array_size_on(const std::string& cluster) {
  const std::string configuration =
      run_shell(shell_line(on_cluster({"scontrol", "show", "config"}, cluster)) + " 2>/dev/null")
          .output;
  const std::int64_t size =
      configured(configuration, "MaxArraySize").value_or(default_max_array_size);
  if (size == 0) throw Error("this cluster allows no job arrays: its MaxArraySize is 0");
  return std::clamp<std::int64_t>(configured(configuration, "max_array_tasks").value_or(size), 1,
                                  size);
}

/// Any other state counts as alive, also those between the end of a task and its requeueing.
bool has_ended(std::string_view state) {
  constexpr std::array final_states = {"BOOT_FAIL",     "CANCELLED", "COMPLETED",
                                       "DEADLINE",      "FAILED",    "NODE_FAIL",
                                       "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"};
  return std::ranges::count(final_states, state) > 0;
}

/// A line for each task. Jobs are asked about one by one, since one that is forgotten is an error.
std::string listing_of(const Job& job) {
  // Users keep filters in these variables, which would hide the job.
  const std::string unfiltered =
      "unset SQUEUE_ACCOUNT SQUEUE_LICENSES SQUEUE_NAMES SQUEUE_PARTITION SQUEUE_QOS "
      "SQUEUE_STATES SQUEUE_USERS; ";
  const std::vector<std::string> call = on_cluster(
      {"squeue", "--noheader", "--array", "--format=%F %K %T", "--jobs=" + job.id}, job.cluster);
  const auto [status, output] = run_shell(unfiltered + shell_line(call) + " 2>&1");
  if (status == 0) return output;
  if (output.find("Invalid job id specified") != output.npos) return {};
  throw Error(fmt::format(
      "cannot tell whether job {} is still in the queue, so nothing was submitted or changed. Try "
      "again later.\nsqueue failed with status {}{}{}",
      job.id, status, output.empty() ? "" : ": ",
      output.substr(0, output.find_last_not_of('\n') + 1)));
}

}  // namespace

Job Job::parse(const std::string& text) {
  const std::size_t separator = text.find(';');
  return {text.substr(0, separator), separator == text.npos ? "" : text.substr(separator + 1)};
}

std::string Job::text() const { return cluster.empty() ? id : id + ";" + cluster; }

std::string requested_clusters(const std::vector<std::string>& sbatch_options) {
  std::string clusters;
  for (const char* name : {"SBATCH_CLUSTERS", "SLURM_CLUSTERS"}) {
    if (const char* value = std::getenv(name)) clusters = value;
  }
  for (bool is_value = false; const std::string& word : sbatch_options) {
    if (is_value) clusters = word;
    is_value = word == "-M" || word == "--clusters" || word == "--cluster";
    for (const std::string_view option : {"-M", "--clusters=", "--cluster="}) {
      if (word.starts_with(option)) clusters = word.substr(option.size());
    }
  }
  return clusters;
}

bool is_among(const std::string& cluster, const std::string& clusters) {
  return clusters.empty() || clusters == "all" || clusters == cluster ||
         std::ranges::count(cluster_names(clusters), cluster) > 0;
}

std::int64_t max_array_size(const std::string& clusters) {
  if (clusters.empty()) return max_array_size_on({});
  std::int64_t least = INT64_MAX;
  for (const std::string& name : cluster_names(clusters))
    least = std::min(least, max_array_size_on(name));
  return least;
}

Job call_sbatch(const std::vector<std::string>& call) {
  const auto [status, output] = run_shell(shell_line(call));
  if (status != 0) throw Error("sbatch refused the job");
  // The wrappers of some sites print other text too.
  Job job;
  std::istringstream words(output);
  for (std::string word; words >> word;) {
    if (Job named = Job::parse(word); parse_integer(named.id)) job = std::move(named);
  }
  if (job.id.empty()) throw Error("sbatch gave no job id");
  return job;
}

std::vector<Job> Queue::jobs() const {
  std::vector<Job> all = arrays;
  all.insert(all.end(), merges.begin(), merges.end());
  return all;
}

Queue look_up_queue(const std::vector<Job>& jobs) {
  Queue queue;
  for (const Job& job : jobs) {
    std::vector<Job>* kind = nullptr;
    std::istringstream lines(listing_of(job));
    for (std::string line; std::getline(lines, line);) {
      std::string id, index, state;
      std::istringstream(line) >> id >> index >> state;
      // Other lines are warnings, or headings such as `CLUSTER: name`.
      if (id != job.id || has_ended(state)) continue;
      const std::optional<std::int64_t> task = parse_integer(index);
      if (task) queue.tasks[*task] = state;
      kind = task ? &queue.arrays : &queue.merges;
    }
    if (kind) kind->push_back(job);
  }
  return queue;
}

}  // namespace episweep::cluster
