// The limits of Linux's control groups, which containers, systemd and Slurm set.
#pragma once

#include <filesystem>

namespace episweep::inline support {

/// These give the tightest limit on this process's group or on any that contains it, under cgroup
/// v1 or v2, and infinity if there is none. `root` is the folder that holds `proc` and `sys`.
double control_group_cpus(const std::filesystem::path& root = "/");
/// In bytes.
double control_group_memory(const std::filesystem::path& root = "/");

}  // namespace episweep::inline support
