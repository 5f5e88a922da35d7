#pragma once

#include <string>

namespace episweep {

/// Such as "1.2.3".
std::string version();

}  // namespace episweep
