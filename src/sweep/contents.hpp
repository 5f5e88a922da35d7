// What a study's result file holds.
#pragma once

#include <array>

#include "jit/target.hpp"
#include "store/file.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

using store::Range;

/// The words for `solve::Status` and for `model::Method`, in the order of their numbers.
inline constexpr std::array status_names = {"not_run",        "ok",   "diverged", "step_limit",
                                            "negative_state", "no_r0"};
inline constexpr std::array method_names = {"none", "rk4", "dopri5", "rosenbrock"};

/// Runs that were taken over from a file of release 0.1.0, which lacks it, have zero in it.
inline constexpr const char* regrowth_dataset = "regrowth";

/// A shard's share of `total` samples. Shares differ by one at most, and may be empty.
Range share_of(store::Shard shard, std::int64_t total);

/// One of several shards has no global indices or bands.
store::Layout layout_of(const study::Study& study, const jit::Target& target,
                        store::Shard shard = {});

/// What one sample takes in the file, with all its scenarios.
std::int64_t bytes_per_sample(const store::Layout& layout);

/// The box of a per-sample dataset that holds one scenario's `rows`, counted within the file.
store::Box rows_box(const store::Dataset& dataset, std::int64_t scenario, Range rows);

}  // namespace episweep::sweep
