// Which shard a process is to run.
#pragma once

#include <filesystem>

#include "episweep/types/shard.hpp"

namespace episweep::cluster {

/// `I/N`, or `auto` for the place that a Slurm array, `srun` or `mpirun` gives this process.
Shard parse_shard(const std::string& text);

}  // namespace episweep::cluster
