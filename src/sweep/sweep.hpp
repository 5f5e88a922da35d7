// From a study to a finished result file.
#pragma once

#include "episweep/types/fit.hpp"
#include "episweep/types/run.hpp"
#include "store/file.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

/// As `episweep::run`. If there is a `fit`, the file holds that too.
Report run(const study::Study& study, const std::filesystem::path& path, const RunOptions& options,
           const Fit* fit = nullptr);

/// As `episweep::merge`.
Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& path,
             const Options& options);

/// As `episweep::analyze`. With `force`, `path` may be the source's own.
Report reanalyse(const store::File& source, const std::vector<std::string>& overrides,
                 const std::filesystem::path& path, const Options& options);

}  // namespace episweep::sweep
