#pragma once

#include <bit>
#include <utility>

#include "expr/expr.hpp"

namespace episweep::expr {

/// A value for each node, `T{}` until it is set. Passes over large graphs spend most of their
/// time here, and this flat table is several times faster than `std::unordered_map`.
/// References last until the next new node is looked up.
template <class T>
class NodeMap {
 public:
  T& operator[](Expr e) {
    Cell* cell = &find(e.node());
    if (cell->node == nullptr) {
      if (2 * ++size_ > cells_.size()) {
        grow();
        cell = &find(e.node());
      }
      cell->node = e.node();
    }
    return cell->value;
  }

 private:
  struct Cell {
    const Node* node = nullptr;
    T value{};
  };

  Cell& find(const Node* node) {
    for (auto i = std::bit_cast<std::uint64_t>(node) * 0x9e3779b97f4a7c15 >> 32;; ++i) {
      Cell& cell = cells_[i & (cells_.size() - 1)];
      if (cell.node == node || cell.node == nullptr) return cell;
    }
  }

  void grow() {
    for (Cell& cell : std::exchange(cells_, std::vector<Cell>(4 * cells_.size()))) {
      if (cell.node != nullptr) find(cell.node) = std::move(cell);
    }
  }

  std::vector<Cell> cells_ = std::vector<Cell>(64);
  std::size_t size_ = 0;
};

}  // namespace episweep::expr
