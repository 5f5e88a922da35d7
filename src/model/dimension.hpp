// The strata of a model: ages, places, stages.
#pragma once

#include <string>
#include <vector>

namespace episweep::model {

struct Dimension {
  std::string name;
  std::vector<std::string> labels;  ///< All different, and at least one.
  bool is_counted = false;          ///< Whether it was given as a count, and so is labelled from 1.

  int size() const { return static_cast<int>(labels.size()); }
};

}  // namespace episweep::model
