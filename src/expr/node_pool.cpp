// A count of references reaches zero only under the pool's lock, which `intern` also holds. So no
// thread can find a node that another is freeing.
#include "expr/node_pool.hpp"

#include <bit>

namespace episweep::expr {

/// Zero is not counted and not in the pool, since every node's unused operands point to it.
constinit const Node zero_node;

namespace {

std::uint64_t bits_of(auto word) { return std::bit_cast<std::uint64_t>(word); }

/// Numbers are compared by their bits, so that NaN is equal to itself.
template <class T>
std::string_view bytes_of(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

std::array<std::string_view, 7> contents_of(const Leaf& leaf) {
  const Matrix& matrix = leaf.matrix;
  return {leaf.name,
          bytes_of(leaf.values),
          bytes_of(matrix.starts),
          bytes_of(matrix.indices),
          bytes_of(matrix.weights),
          bytes_of(leaf.piecewise.breaks),
          bytes_of(leaf.piecewise.coefficients)};
}

std::uint32_t hash_of(const NodePool::Key& key) {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;  // Fibonacci hashing.
  std::uint64_t hash = 0;
  if (key.leaf != nullptr) {
    for (const std::string_view part : contents_of(*key.leaf))
      hash = std::rotl(hash, 1) ^ std::hash<std::string_view>{}(part);
  }
  for (const std::uint64_t word :
       {static_cast<std::uint64_t>(key.op), bits_of(key.operands[0]), bits_of(key.operands[1]),
        bits_of(key.operands[2]), bits_of(key.value)}) {
    hash = (std::rotl(hash, 32) ^ word) * golden_ratio;
  }
  return hash >> 32;
}

bool has_key(const Node& node, const NodePool::Key& key) {
  return node.op == key.op && bits_of(node.value) == bits_of(key.value) &&
         std::ranges::equal(node.operands, key.operands, {}, &Expr::node) &&
         node.size == key.size &&
         (key.leaf == nullptr || contents_of(*node.leaf) == contents_of(*key.leaf));
}

}  // namespace

NodePool& NodePool::instance() {
  static auto* const pool = new NodePool;  // Never destroyed: statics may hold expressions.
  return *pool;
}

Expr NodePool::reference_to(const Node& node) {
  if (&node != &zero_node) node.references.fetch_add(1, std::memory_order_relaxed);
  Expr reference;
  reference.node_ = &node;
  return reference;
}

Expr NodePool::intern(const Key& key) {
  const std::uint32_t hash = hash_of(key);
  const std::scoped_lock lock(mutex_);
  if (2 * nodes_.size() >= table_.size()) grow();
  std::size_t place = hash;
  for (; bucket(place).id != 0; ++place) {
    if (bucket(place).hash != hash) continue;
    if (const Node& node = node_with(bucket(place).id); has_key(node, key))
      return reference_to(node);
  }
  const Node& node = allocate(key, hash);
  bucket(place) = {hash, node.id};
  return reference_to(node);
}

Node& NodePool::allocate(const Key& key, std::uint32_t hash) {
  if (free_ids_.empty()) {
    // `release` must not allocate, so there is room to list every node as free.
    if (free_ids_.capacity() <= nodes_.size()) free_ids_.reserve(2 * nodes_.size() + 1);
    Node& added = nodes_.emplace_back();
    added.id = static_cast<std::uint32_t>(nodes_.size());
    free_ids_.push_back(added.id);
  }
  Node& node = node_with(free_ids_.back());
  if (key.leaf != nullptr) node.leaf = std::make_unique<const Leaf>(std::move(*key.leaf));
  free_ids_.pop_back();
  node.op = key.op;
  node.hash = hash;
  node.size = key.size;
  node.value = key.value;
  for (int i = 0; i < arity(key.op); ++i) node.operands[i] = reference_to(*key.operands[i]);
  return node;
}

void NodePool::release(const Node* node) {
  const std::scoped_lock lock(mutex_);
  const auto drop = [&](const Node* dropped) {
    if (dropped != &zero_node && dropped->references.fetch_sub(1, std::memory_order_acq_rel) == 1)
      free_ids_.push_back(dropped->id);
  };
  // The end of the free list is the work list, since recursion would overflow on a long sum.
  std::size_t next = free_ids_.size();
  for (drop(node); next < free_ids_.size(); ++next) {
    Node& unused = node_with(free_ids_[next]);
    remove_from_table(unused);
    unused.leaf.reset();
    for (Expr& operand : unused.operands) drop(std::exchange(operand.node_, &zero_node));
  }
}

/// Deletion by backward shift, which leaves no marks behind.
void NodePool::remove_from_table(const Node& node) {
  const std::size_t mask = table_.size() - 1;
  std::size_t hole = node.hash;
  while (bucket(hole).id != node.id) ++hole;
  for (std::size_t place = hole + 1; bucket(place).id != 0; ++place) {
    const bool may_move = ((place - bucket(place).hash) & mask) >= place - hole;
    if (may_move) bucket(std::exchange(hole, place)) = bucket(place);
  }
  bucket(hole) = {};
}

void NodePool::grow() {
  for (const Bucket old : std::exchange(table_, std::vector<Bucket>(2 * table_.size()))) {
    if (old.id == 0) continue;
    std::size_t place = old.hash;
    while (bucket(place).id != 0) ++place;
    bucket(place) = old;
  }
}

std::size_t NodePool::size() const {
  const std::scoped_lock lock(mutex_);
  return nodes_.size() - free_ids_.size();
}

void Expr::release(const Node* node) noexcept {
  std::uint32_t count = node->references.load(std::memory_order_relaxed);
  while (count > 1) {
    if (node->references.compare_exchange_weak(count, count - 1, std::memory_order_release)) return;
  }
  NodePool::instance().release(node);
}

}  // namespace episweep::expr
