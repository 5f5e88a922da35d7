// The table that holds each distinct node once (hash consing).
#pragma once

#include <deque>
#include <mutex>

#include "expr/expr.hpp"

namespace episweep::expr {

class NodePool {
 public:
  static NodePool& instance();

  /// What a node is made of.
  struct Key {
    Op op;
    std::array<const Node*, 3> operands{&zero_node, &zero_node, &zero_node};
    int size = 1;
    double value = 0;
    Leaf* leaf = nullptr;  ///< A new node takes its contents.
  };

  /// The node with this key, which is made if there is none.
  Expr intern(const Key& key);

  /// Drops a reference, and frees every node that thereby loses its last one.
  void release(const Node* node);

  /// The number of living nodes.
  std::size_t size() const;

 private:
  /// A place in a hash table with linear probing. It is empty if `id` is zero.
  struct Bucket {
    std::uint32_t hash = 0;
    std::uint32_t id = 0;
  };

  Node& node_with(std::uint32_t id) { return nodes_[id - 1]; }
  Bucket& bucket(std::size_t place) { return table_[place & (table_.size() - 1)]; }
  static Expr reference_to(const Node& node);
  Node& allocate(const Key& key, std::uint32_t hash);
  void remove_from_table(const Node& node);
  void grow();

  mutable std::mutex mutex_;
  std::deque<Node> nodes_;
  std::vector<std::uint32_t> free_ids_;
  std::vector<Bucket> table_ = std::vector<Bucket>(1024);  ///< Its size is a power of two.
};

}  // namespace episweep::expr
