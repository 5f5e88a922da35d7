// What a run would do and cost.
#pragma once

#include "jit/target.hpp"
#include "store/layout.hpp"
#include "study/study.hpp"

namespace episweep::cli {

/// Runs a few samples, to estimate the time.
void print_dry_run(const study::Study& study, const jit::Target& target, int threads,
                   store::Shard shard, bool json);

}  // namespace episweep::cli
