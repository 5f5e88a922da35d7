#include "sweep/analysis_memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

namespace episweep::sweep {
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

}  // namespace

double available_memory() {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  const auto own = [](const char* label) { return bytes_listed("/proc/self/status", label, 0); };
  return std::max(0.0, std::min({bytes_listed("/proc/meminfo", "MemAvailable:", INFINITY),
                                 control_group_limit() - own("VmRSS:"),
                                 static_cast<double>(address_space.rlim_cur) - own("VmSize:")}));
}

}  // namespace episweep::sweep
