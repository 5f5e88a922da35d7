#pragma once

#include <string>

namespace episweep {

struct NamedValue {
  std::string name;
  double value = 0;
};

}  // namespace episweep
