// From a study to a finished result file.
#pragma once

#include "episweep/run.hpp"
#include "store/file.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

inline constexpr std::int64_t max_shards = 1'000'000;

/// Throws `InputError` for a shard that cannot exist.
void check_shard(store::Shard shard);

/// As `episweep::run`.
Report run(const study::Study& study, const std::filesystem::path& path, const RunOptions& options);

/// As `episweep::merge`.
Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& path,
             const Options& options);

/// Makes a file for `study` from the finished runs of `source`, and analyses them. The study may
/// differ from the stored one only in what needs no new run. With `force`, `path` may be the
/// source's own: it is replaced in one step, at the end.
Report reanalyse(const study::Study& study, const store::File& source,
                 const std::filesystem::path& path, const Options& options);

}  // namespace episweep::sweep
