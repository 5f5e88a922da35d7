// The rows of a sweep. A posterior's are drawn first, and kept in a file beside the result, so that
// a restart loses little and the shards of a study draw them only once.
#pragma once

#include "calibrate/posterior.hpp"
#include "sweep/destination.hpp"

namespace episweep::sweep {

/// For the result file at `path`. Throws `Stopped`, once the sampler's work is saved. A posterior
/// that takes long has the destination make its file, so that readers find an unfinished one.
calibrate::Draws draw_rows(const study::Study& study, const jit::Target& target,
                           const std::filesystem::path& path, const RunOptions& options,
                           Destination& destination);

/// Removes what `draw_rows` kept for a file that is now complete. Other shards may still need it.
void discard_draws(const study::Study& study, const std::filesystem::path& path,
                   const RunOptions& options);

/// The rows of a file that holds all of a study's. A posterior's are read from it when they are
/// asked for, so it must outlive the result.
sample::Sampler stored_rows(const study::Study& study, const store::File& file);

}  // namespace episweep::sweep
