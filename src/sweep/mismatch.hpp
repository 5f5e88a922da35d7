// Whether two result files are of the same work.
#pragma once

#include <optional>

#include "store/layout.hpp"

namespace episweep::sweep {

/// What differs between the study texts, as in "design.seed is 1 there and 2 here".
std::optional<std::string> study_mismatch(const std::string& there, const std::string& here);

/// Why a file with the layout `there` is not one for the work `here`, as a predicate such as
/// "is of a different study: ...".
std::optional<std::string> mismatch(const store::Layout& there, const store::Layout& here);

}  // namespace episweep::sweep
