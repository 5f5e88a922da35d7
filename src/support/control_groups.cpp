#include "support/control_groups.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <vector>

namespace episweep::inline support {
namespace {

/// Adds the folders of a group and of those that contain it. A container may see only its own part
/// of the hierarchy while `group` is still the whole path, so leading names may have to go.
void add_ancestry(const std::filesystem::path& mount, std::string group,
                  std::vector<std::filesystem::path>& folders) {
  std::error_code ignored;
  while (!group.empty() && !std::filesystem::exists(mount.string() + group, ignored))
    group.erase(0, group.find('/', 1));
  for (auto below = std::filesystem::path(group).relative_path(); !below.empty();
       below = below.parent_path())
    folders.push_back(mount / below);
  folders.push_back(mount);
}

/// Where a controller's limits on this process may be.
std::vector<std::filesystem::path> group_folders(const std::filesystem::path& root,
                                                 const std::string& controller) {
  const std::filesystem::path mounts = root / "sys/fs/cgroup";
  std::vector<std::filesystem::path> folders;
  // A line is `0::/group` in v2, and such as `4:cpu,cpuacct:/group` in v1.
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    if (controllers.empty()) add_ancestry(mounts, group, folders);
    if (("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;
    add_ancestry(mounts / controller, group, folders);
    if (controllers != controller) add_ancestry(mounts / controllers, group, folders);
  }
  return folders;
}

}  // namespace

double control_group_cpus(const std::filesystem::path& root) {
  double least = INFINITY;
  for (const std::filesystem::path& folder : group_folders(root, "cpu")) {
    // No limit is `max` in v2, and -1 in v1.
    double quota = 0, period = 0;
    const bool is_set = std::ifstream(folder / "cpu.max") >> quota >> period ||
                        (std::ifstream(folder / "cpu.cfs_quota_us") >> quota && quota > 0 &&
                         std::ifstream(folder / "cpu.cfs_period_us") >> period);
    if (is_set) least = std::min(least, quota / period);
  }
  return least;
}

double control_group_memory(const std::filesystem::path& root) {
  double least = INFINITY;
  for (const std::filesystem::path& folder : group_folders(root, "memory")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      if (double limit = 0; std::ifstream(folder / name) >> limit) least = std::min(least, limit);
    }
  }
  return least;
}

}  // namespace episweep::inline support
