// What a study's result file holds.
#pragma once

#include <array>

#include "jit/target.hpp"
#include "store/file.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

/// One of several shards has no global indices or bands.
store::Layout layout_of(const study::Study& study, const jit::Target& target, Shard shard = {});

}  // namespace episweep::sweep
