// What a study's result file holds.
#pragma once

#include "jit/target.hpp"
#include "store/file.hpp"
#include "sweep/runner.hpp"

namespace episweep::sweep {

/// A shard's share of `total` samples. Shares differ by one at most, and may be empty.
Range share_of(store::Shard shard, std::int64_t total);

/// One of several shards has no global indices or bands.
store::Layout layout_of(const study::Study& study, const jit::Target& target,
                        store::Shard shard = {});

/// Writes everything of a block but its statuses, which a `Checkpoint` writes last.
void write_block(store::File& file, const study::Study& study, const Block& block);

/// The samples of this file, numbered as in the study, that some scenario has not run.
std::vector<Range> unfinished_samples(const store::File& file);

}  // namespace episweep::sweep
