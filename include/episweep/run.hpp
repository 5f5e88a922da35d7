#pragma once

#include <atomic>
#include <filesystem>
#include <functional>

#include "episweep/study.hpp"
#include "episweep/types/run.hpp"
#include "episweep/types/shard.hpp"

namespace episweep {

/// Runs a study into a result file. Throws `InputError` if the file is there and may be neither
/// resumed nor replaced, and `Error` for a failure such as a full disk.
Report run(const Study& study, const std::filesystem::path& file, const RunOptions& options = {});

/// Joins all the shards of a study, given in any order, and computes its global indices and bands.
Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& file,
             const Options& options = {});

/// The files that `merge` takes these paths for. A folder stands for the files in it that are named
/// like shards, and `*` in a file's name for any text. Throws `InputError` if that finds nothing.
std::vector<std::filesystem::path> find_shards(const std::vector<std::filesystem::path>& paths);

/// Runs a few samples, to estimate the time that `run` would take with these options.
RunCost estimate_cost(const Study& study, const RunOptions& options = {});

/// `I/N`, or `auto` for the place that a Slurm array, `srun` or `mpirun` gives this process.
Shard parse_shard(const std::string& text);

/// `out.h5` becomes `out.shard-3-of-8.h5`.
std::filesystem::path shard_path(const std::filesystem::path& path, Shard shard);

/// The study's name with `.h5`, made safe as the name of a file in the working folder.
std::filesystem::path default_output(const Study& study);

}  // namespace episweep
