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

/// The dimensions of an array, by their places among the model's. A scalar has none. Elements are
/// in row-major order.
using Shape = std::vector<int>;

/// Consecutive elements in a list of parameters, inputs or outputs.
struct Array {
  std::string name;
  Shape shape;
  int first = 0;
};

}  // namespace episweep::model
