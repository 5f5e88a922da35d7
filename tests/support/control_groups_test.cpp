#include "support/control_groups.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <map>

#include "api/scratch_folder.hpp"

namespace episweep {
namespace {

/// A limit on a process with this `/proc/self/cgroup`, and these files under `/sys/fs/cgroup`.
double limit_with(const std::string& groups, const std::map<std::string, std::string>& files,
                  double (*limit)(const std::filesystem::path&) = control_group_cpus) {
  const ScratchFolder root;
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  };
  write("proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write("sys/fs/cgroup/" + name, text);
  return limit(root / "");
}

TEST(ControlGroups, TheTightestQuotaOfNestedGroupsCounts) {
  EXPECT_EQ(limit_with("0::/pods/ours/main", {{"pods/cpu.max", "800000 100000"},
                                              {"pods/ours/cpu.max", "125000 50000"},
                                              {"pods/ours/main/cpu.max", "max 100000"},
                                              {"pods/theirs/cpu.max", "100000 100000"}}),
            2.5);
}

TEST(ControlGroups, VersionOneHasAQuotaToo) {
  EXPECT_EQ(limit_with("5:cpuset:/other\n4:cpu,cpuacct:/job/step\n0::/",
                       {{"cpu,cpuacct/job/cpu.cfs_quota_us", "300000"},
                        {"cpu,cpuacct/job/cpu.cfs_period_us", "100000"},
                        {"cpu,cpuacct/job/step/cpu.cfs_quota_us", "-1"},
                        {"cpu,cpuacct/job/step/cpu.cfs_period_us", "100000"}}),
            3);
}

TEST(ControlGroups, AContainerSeesOnlyItsOwnPartOfTheHierarchy) {
  EXPECT_EQ(limit_with("1:cpu:/docker/abc/inner", {{"cpu/inner/cpu.cfs_quota_us", "200000"},
                                                   {"cpu/inner/cpu.cfs_period_us", "100000"}}),
            2);
  EXPECT_EQ(limit_with("0::/docker/abc", {{"cpu.max", "400000 100000"}}), 4);
}

TEST(ControlGroups, NoQuotaIsNoLimit) {
  EXPECT_EQ(limit_with("0::/", {{"cpu.max", "max 100000"}}), INFINITY);
  EXPECT_EQ(limit_with("", {}), INFINITY);
}

TEST(ControlGroups, MemoryIsLimitedInBothVersions) {
  EXPECT_EQ(limit_with("0::/a/b", {{"a/memory.max", "4096"}, {"a/b/memory.max", "max"}},
                       control_group_memory),
            4096);
  EXPECT_EQ(
      limit_with("4:memory:/a", {{"memory/a/memory.limit_in_bytes", "8192"}}, control_group_memory),
      8192);
}

}  // namespace
}  // namespace episweep
