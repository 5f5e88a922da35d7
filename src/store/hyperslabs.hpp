// Where the elements of a box lie within a row-major array.
#pragma once

#include "store/file.hpp"

namespace episweep::store {

/// A box as hyperslabs of consecutive elements, all of one length, in rising order.
class Hyperslabs {
 public:
  /// Throws `std::out_of_range` if the box does not lie within the shape.
  Hyperslabs(const std::vector<std::int64_t>& shape, const Box& box);

  /// With every axis spelt out.
  const Box& box() const { return box_; }
  std::int64_t count() const { return count_; }
  std::int64_t length() const { return length_; }
  std::int64_t elements() const { return count_ * length_; }
  /// The index in the array of the first element of hyperslab `i`.
  std::int64_t start(std::int64_t i) const;

 private:
  Box box_;
  std::vector<std::int64_t> strides_;
  int outer_axes_ = 0;  ///< Those that count hyperslabs, not elements of one.
  std::int64_t origin_ = 0;
  std::int64_t count_ = 1;
  std::int64_t length_ = 1;
};

}  // namespace episweep::store
