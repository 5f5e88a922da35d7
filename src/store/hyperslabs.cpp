#include "store/hyperslabs.hpp"

#include <stdexcept>

namespace episweep::store {

Hyperslabs::Hyperslabs(const std::vector<std::int64_t>& shape, const Box& box)
    : box_(box), strides_(shape.size()) {
  const int rank = std::ssize(shape);
  if (std::ssize(box) > rank) throw std::out_of_range("a box has more axes than its dataset");
  for (int axis = std::ssize(box); axis < rank; ++axis) box_.push_back({0, shape[axis]});

  std::int64_t stride = 1;
  bool joined = true;
  for (int axis = rank - 1; axis >= 0; --axis) {
    const Range range = box_[axis];
    if (range.first < 0 || range.count < 0 || range.end() > shape[axis]) {
      throw std::out_of_range("a box reaches outside its dataset");
    }
    strides_[axis] = stride;
    origin_ += range.first * stride;
    stride *= shape[axis];
    (joined ? length_ : count_) *= range.count;
    if (joined) outer_axes_ = axis;
    joined = joined && range.count == shape[axis];
  }
  if (length_ == 0) count_ = 0;
}

std::int64_t Hyperslabs::start(std::int64_t i) const {
  std::int64_t index = origin_;
  for (int axis = outer_axes_ - 1; axis >= 0; --axis) {
    index += i % box_[axis].count * strides_[axis];
    i /= box_[axis].count;
  }
  return index;
}

}  // namespace episweep::store
