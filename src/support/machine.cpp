#include "support/machine.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <thread>

#include "episweep/error.hpp"
#include "support/control_groups.hpp"

namespace episweep::inline support {
namespace {

/// From a file of lines such as `MemAvailable:  1024 kB`.
double number_listed(const std::string& path, const std::string& label, double otherwise) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    if (double number = 0; word == label && file >> number) return number;
  }
  return otherwise;
}

double bytes_listed(const std::string& path, const std::string& label, double otherwise) {
  return 1024 * number_listed(path, label, otherwise);
}

/// Zero if the variable is not set to a number.
int environment_count(const char* name) {
  const char* text = std::getenv(name);
  return text ? std::atoi(text) : 0;
}

/// The tasks that srun has started on this node, from a list such as `2(x3),1`.
int slurm_tasks_here() {
  const char* text = std::getenv("SLURM_STEP_TASKS_PER_NODE");
  std::istringstream list(text ? text : "");
  int node = environment_count("SLURM_NODEID"), tasks = 1;
  for (std::string entry; node >= 0 && std::getline(list, entry, ',');) {
    const std::size_t times = entry.find('x');
    tasks = std::atoi(entry.c_str());
    node -= times == entry.npos ? 1 : std::atoi(&entry[times + 1]);
  }
  return tasks;
}

/// The variable in which mpirun gives the number of ranks on this node, or null. They are those of
/// Open MPI, of MPICH and Intel MPI, of MVAPICH and of Cray's PALS.
const char* local_ranks_variable() {
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS",
                           "MV2_COMM_WORLD_LOCAL_SIZE", "PALS_LOCAL_SIZE"}) {
    if (environment_count(name) > 0) return name;
  }
  return nullptr;
}

bool has_variable(pid_t process, const std::string& name) {
  std::ifstream environment(fmt::format("/proc/{}/environ", process));
  for (std::string entry; std::getline(environment, entry, '\0');) {
    if (entry.starts_with(name + "=")) return true;
  }
  return false;
}

/// The CPUs that the ranks on this node have between them. A rank's own may be all of those, one
/// socket's or its share alone, so this asks the launcher: the nearest ancestor that is not a rank.
int cpus_of_launcher(const char* ranks_variable) {
  pid_t launcher = ::getppid();
  while (launcher > 0 && has_variable(launcher, ranks_variable))
    launcher = number_listed(fmt::format("/proc/{}/status", launcher), "PPid:", 0);
  cpu_set_t cpus;
  const bool is_known = launcher > 0 && ::sched_getaffinity(launcher, sizeof cpus, &cpus) == 0;
  // A launcher with fewer CPUs than its rank has been pinned too, and tells nothing.
  if (is_known && CPU_COUNT(&cpus) >= omp_get_num_procs()) return CPU_COUNT(&cpus);
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

int available_threads() {
  double threads = std::min(omp_get_max_threads(), omp_get_num_procs());
  const auto limit_to = [&](double cpus, int sharers = 1) {
    if (cpus > 0) threads = std::min(threads, std::ceil(cpus) / std::max(sharers, 1));
  };
  const char* ranks_variable = local_ranks_variable();
  const int ranks = ranks_variable ? environment_count(ranks_variable) : 1;
  if (ranks > 1) limit_to(cpus_of_launcher(ranks_variable), ranks);
  limit_to(control_group_cpus(), ranks);

  const int per_task = environment_count("SLURM_CPUS_PER_TASK");
  limit_to(per_task);
  if (per_task == 0 || ranks > 1)
    limit_to(environment_count("SLURM_CPUS_ON_NODE"), std::max(ranks, slurm_tasks_here()));
  return std::max(static_cast<int>(threads), 1);
}

void check_threads(int requested) {
  if (requested >= 0) return;
  throw InputError(fmt::format(
      "threads cannot be {}: give a positive number, or 0 for all that are available", requested));
}

int thread_count(int requested) {
  check_threads(requested);
  return requested > 0 ? requested : available_threads();
}

double available_memory() {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  const auto own = [](const char* label) { return bytes_listed("/proc/self/status", label, 0); };
  return std::max(0.0, std::min({bytes_listed("/proc/meminfo", "MemAvailable:", INFINITY),
                                 control_group_memory() - own("VmRSS:"),
                                 static_cast<double>(address_space.rlim_cur) - own("VmSize:")}));
}

}  // namespace episweep::inline support
