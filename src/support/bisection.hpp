#pragma once

#include <optional>
#include <utility>

namespace episweep::inline support {

/// Narrows a bracket around the place where `is_past(point)` becomes true. `midpoint(before,
/// after)` gives the next point to try, or nothing once the bracket is narrow enough.
template <class Point, class Midpoint, class IsPast>
void bisect(Point& before, Point& after, Midpoint midpoint, IsPast is_past) {
  while (std::optional<Point> middle = midpoint(before, after)) {
    Point& replaced = is_past(*middle) ? after : before;
    replaced = std::move(*middle);
  }
}

}  // namespace episweep::inline support
