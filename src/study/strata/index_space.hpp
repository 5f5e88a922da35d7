// From a formula with indices, such as `C[a, b] * I[b]`, to the graph of an array.
//
// While a formula is read, a symbol stands in for each index and for each array with its
// subscripts. The formula is then an ordinary scalar one. It becomes an array once it is known at
// which values of the indices it is wanted.
#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>

#include "expr/array.hpp"
#include "expr/walk.hpp"
#include "study/io/data_file.hpp"

namespace episweep::study {

/// A set of indices, with a bit for each.
using IndexSet = std::uint32_t;
inline constexpr int max_indices = 16;

/// Where a subscript points along its dimension, from 0.
struct Coordinate {
  static constexpr int fixed = -1;
  int index = fixed;
  int offset = 0;  ///< From the index, or else from the start.
  bool operator==(const Coordinate&) const = default;
};

/// An array with subscripts.
struct Reference {
  expr::Expr array;
  std::shared_ptr<const DataValues> sparse;  ///< Stands in for `array`, if it is set.
  std::vector<int> extents;
  std::vector<Coordinate> at;
  bool operator==(const Reference&) const = default;
};

/// Some values of the indices.
struct Points {
  int count = 1;
  std::array<std::vector<int>, max_indices> coordinates;  ///< Empty for an index with no value.

  /// Leaves only the points for which `is_kept` holds.
  void keep(const std::vector<bool>& is_kept);
};

/// A formula would have to be computed at more points than the limit.
struct TooManyPoints : std::runtime_error {
  explicit TooManyPoints(double count);
};

class IndexSpace {
 public:
  /// Indices come and go like a stack.
  int push_index(int extent);
  void pop_index() { extents_.pop_back(); }
  int extent(int index) const { return extents_[index]; }
  IndexSet all_indices() const { return (IndexSet{1} << extents_.size()) - 1; }
  /// Its value, from 1.
  expr::Expr position(int index);
  /// A subscript that leaves its range gives the nearest element.
  expr::Expr element(const Reference& reference);
  /// The element of an array that has a dimension for each of `indices`, in their order.
  expr::Expr element(const expr::Expr& array, IndexSet indices);

  IndexSet indices_of(const expr::Expr& e) const;
  /// Whether it is made of data and indices alone.
  bool is_constant(const expr::Expr& e) const;
  bool depends_on_time(const expr::Expr& e) const;
  /// Null unless `e` is an array with subscripts.
  const Reference* reference(const expr::Expr& e) const;

  double grid_size(IndexSet indices) const;
  /// `points`, each with all values of further `indices`. The last changes fastest.
  Points crossed(Points points, IndexSet indices) const;
  /// The place of each point in the grid of `indices`.
  std::vector<int> places(const Points& points, IndexSet indices) const;

  /// The array of the values at the points. Each part of `e` is computed for its own indices alone.
  expr::Expr at(const expr::Expr& e, const Points& points) const;
  expr::Expr on_grid(const expr::Expr& e, IndexSet indices) const {
    return at(e, crossed({}, indices));
  }

  /// `e` in the shape of the array `target`, at the elements that its subscripts select; and which
  /// those are. `e` has no other indices than they.
  std::pair<expr::Expr, expr::Expr> onto(expr::Expr e, const Reference& target);

 private:
  struct Placeholder {
    IndexSet indices = 0;
    int index = Coordinate::fixed;  ///< If it stands for one.
    Reference reference;
  };

  expr::Expr add_placeholder(Placeholder placeholder);
  expr::NodeMap<IndexSet> index_sets(const expr::Vector& nodes) const;
  expr::Vector at(const expr::Vector& roots, const Points& points) const;
  expr::Expr leaf_at(const Placeholder& placeholder, const Points& points) const;

  std::vector<int> extents_;
  expr::Vector symbols_;
  std::unordered_map<expr::Expr, Placeholder> placeholders_;
};

inline bool has_index(IndexSet set, int index) { return (set >> index & 1) != 0; }

}  // namespace episweep::study
