// The `--shard` option.
#pragma once

#include <filesystem>

#include "store/layout.hpp"

namespace episweep::cli {

/// `I/N`, or `auto` for the place that a Slurm array, `srun` or `mpirun` gives this process.
store::Shard parse_shard(const std::string& text);

/// `out.h5` becomes `out.shard-3-of-8.h5`.
std::filesystem::path shard_path(const std::filesystem::path& path, store::Shard shard);

}  // namespace episweep::cli
