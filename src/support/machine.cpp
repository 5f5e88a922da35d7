#include "support/machine.hpp"

#include <sys/resource.h>

#include <omp.h>
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

namespace episweep::inline support {
namespace {

/// From a file of lines such as `MemAvailable:  1024 kB`.
double bytes_listed(const char* path, const std::string& label, double otherwise) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    if (double kilobytes = 0; word == label && file >> kilobytes) return 1024 * kilobytes;
  }
  return otherwise;
}

/// The tightest limit on a control group or on one that contains it.
double limit_along(const std::filesystem::path& root, std::filesystem::path group,
                   const char* name) {
  double least = INFINITY;
  for (group = group.relative_path();; group = group.parent_path()) {
    if (double limit = 0; std::ifstream(root / group / name) >> limit)
      least = std::min(least, limit);
    if (group.empty()) return least;
  }
}

double control_group_limit() {
  double least = INFINITY;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.find(':', line.find(':') + 1) + 1);
    if (line.starts_with("0::")) {
      least = std::min(least, limit_along("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      least = std::min(least, limit_along("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

/// Zero if the variable is not set to a number.
int environment_count(const char* name) {
  const char* text = std::getenv(name);
  return text ? std::atoi(text) : 0;
}

int slurm_share() {
  if (const int per_task = environment_count("SLURM_CPUS_PER_TASK")) return per_task;
  const int tasks_here = environment_count("SLURM_STEP_TASKS_PER_NODE");
  return environment_count("SLURM_CPUS_ON_NODE") / std::max(tasks_here, 1);
}

int container_quota() {
  std::int64_t quota = 0, period = 0;
  std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period;
  return period > 0 ? (quota + period - 1) / period : 0;
}

}  // namespace

int available_threads() {
  int threads = omp_get_max_threads();
  for (const int limit : {omp_get_num_procs(), slurm_share(), container_quota()}) {
    if (limit > 0) threads = std::min(threads, limit);
  }
  return threads;
}

double available_memory() {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  const auto own = [](const char* label) { return bytes_listed("/proc/self/status", label, 0); };
  return std::max(0.0, std::min({bytes_listed("/proc/meminfo", "MemAvailable:", INFINITY),
                                 control_group_limit() - own("VmRSS:"),
                                 static_cast<double>(address_space.rlim_cur) - own("VmSize:")}));
}

}  // namespace episweep::inline support
