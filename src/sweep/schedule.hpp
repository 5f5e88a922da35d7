// Blocks of samples over threads.
#pragma once

#include <functional>

#include "store/layout.hpp"

namespace episweep::sweep {

/// Calls `work` on blocks of at most `largest` that cover `ranges`. Blocks are sized by the time
/// that they take, so nothing may depend on where they begin and end. After an exception no more
/// are started, and it is thrown again once the threads have finished.
void for_each_block(const std::vector<Range>& ranges, std::int64_t largest, int threads,
                    const std::function<void(Range)>& work);

}  // namespace episweep::sweep
