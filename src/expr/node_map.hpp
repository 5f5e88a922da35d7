#pragma once

#include <memory>
#include <utility>

#include "expr/expr.hpp"

namespace episweep::expr {

/// A value for each node, `T{}` until it is set. Passes over large graphs spend most of their time
/// here, so it is an array by the nodes' numbers, of which only the pages in use exist.
template <class T>
class NodeMap {
 public:
  T& operator[](Expr e) {
    const std::size_t number = e.node()->id / page_size;
    if (number >= pages_.size() || !pages_[number]) add_page(number);
    return (*pages_[number])[e.node()->id % page_size];
  }

 private:
  static constexpr std::size_t page_size = 256;
  using Page = std::array<T, page_size>;

  [[gnu::noinline]] void add_page(std::size_t number) {
    if (number >= pages_.size()) pages_.resize(number + 1);
    pages_[number] = std::make_unique<Page>();
  }

  std::vector<std::unique_ptr<Page>> pages_;
};

}  // namespace episweep::expr
