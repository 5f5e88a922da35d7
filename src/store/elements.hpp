// One element of an array's dataset, addressed like a dataset of its own.
#pragma once

#include <map>
#include <unordered_map>

#include "store/file.hpp"

namespace episweep::store {

class ElementFinder {
 public:
  /// The layout must outlive it.
  explicit ElementFinder(const Layout& layout);

  /// For `outputs/attack[adult]` and a box of its other axes: `outputs/attack`, and a box with all
  /// its axes. Any other path and its box stay as they are.
  std::pair<std::string, Box> operator()(const std::string& path, Box box) const;

 private:
  /// Adds a range to `box` for each axis. A label may hold commas, so each one is tried.
  bool add_places(std::string_view labels, std::span<const std::string> axes, Box& box) const;

  const Layout& layout_;
  std::map<std::string, std::unordered_map<std::string, std::int64_t>>
      places_;  ///< By axis and label.
};

}  // namespace episweep::store
