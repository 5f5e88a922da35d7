#pragma once

#include <memory>
#include <utility>

#include "expr/expr.hpp"

namespace episweep::expr {

/// A value for each node, `T{}` until it is set. Passes over large graphs spend most of their time
/// here, so it is an array by the nodes' ids, of which only the pages in use exist. It keeps its
/// keys alive, since the id of a freed node is given out again.
template <class T>
class NodeMap {
 public:
  T& operator[](Expr e) {
    const std::size_t number = e.node()->id / page_size;
    if (number >= pages_.size() || !pages_[number]) add_page(number);
    Page& page = *pages_[number];
    const std::size_t place = e.node()->id % page_size;
    if (page.keys[place] != e) page.keys[place] = e;
    return page.values[place];
  }

 private:
  static constexpr std::size_t page_size = 256;
  struct Page {
    std::array<Expr, page_size> keys;
    std::array<T, page_size> values;
  };

  [[gnu::noinline]] void add_page(std::size_t number) {
    if (number >= pages_.size()) pages_.resize(number + 1);
    pages_[number] = std::make_unique<Page>();
  }

  std::vector<std::unique_ptr<Page>> pages_;
};

}  // namespace episweep::expr
