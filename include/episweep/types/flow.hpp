#pragma once

#include <string>

namespace episweep {

/// An arrow of a model's flow diagram. A birth has no source, and a death no target.
struct FlowArrow {
  std::string source, target;
  std::string rate;
};

}  // namespace episweep
