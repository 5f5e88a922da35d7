#pragma once

#include <memory>
#include <unordered_map>

#include "expr/expr.hpp"

namespace episweep::expr {

/// A value for each node, `T{}` until it is set. Passes over large graphs spend most of their time
/// here. Nodes that were made together are visited together, so they share a page.
template <class T>
class NodeMap {
 public:
  T& operator[](Expr e) {
    const std::uint32_t number = e.node()->id / page_size;
    Recent& recent = recent_[number % recent_.size()];
    if (recent.page == nullptr || recent.number != number) recent = {number, &pages_[number]};
    return (*recent.page)[e.node()->id % page_size];
  }

 private:
  static constexpr std::uint32_t page_size = 64;
  using Page = std::array<T, page_size>;
  struct Recent {
    std::uint32_t number;
    Page* page;
  };

  std::unordered_map<std::uint32_t, Page> pages_;
  std::array<Recent, 512> recent_{};
};

}  // namespace episweep::expr
