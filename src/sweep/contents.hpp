// What a study's result file holds.
#pragma once

#include <array>

#include "jit/target.hpp"
#include "store/file.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

/// DELSA's shares need the inputs' own variances, and ignore their correlations.
inline bool has_delsa(const sample::Design& design) {
  return !design.inputs.empty() && !is_posterior(design);
}

/// One of several shards has no global indices or bands.
store::Layout layout_of(const study::Study& study, const jit::Target& target, Shard shard = {});

}  // namespace episweep::sweep
