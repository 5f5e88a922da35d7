// What a result file says, in short.
#pragma once

#include "store/file.hpp"

namespace episweep::cli {

/// The file may be unfinished, or a shard.
void print_summary(const store::File& file, bool json, int threads = 1);

}  // namespace episweep::cli
