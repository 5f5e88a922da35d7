#include "jit/lookups.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "expr/series.hpp"
#include "expr/walk.hpp"

namespace episweep::jit {
namespace {

using expr::Expr;
using expr::Op;
using expr::Vector;

/// NaN becomes 0.
Expr clamped_index(const Expr& index, std::size_t size) {
  return lesser(greater(index, 0), static_cast<double>(size - 1));
}

/// The range of the breaks is cut into as many equal cells. Arithmetic gives the cell, and a binary
/// search the piece within it. Evenly spaced breaks lie in the middles of their cells, so for any
/// number of them this takes one look-up.
Expr piece_by_cells(std::vector<double> breaks, const Expr& x) {
  const std::size_t count = breaks.size();
  if (count == 1) return breaks[0] <= x;
  const double scale = static_cast<double>(count - 1) / (breaks.back() - breaks.front());
  const double origin = breaks.front() - 0.5 / scale;
  const auto cell_of = [&](const Expr& at) {
    return clamped_index(floor(scale * (at - origin)), count);
  };
  std::vector<double> occupancy(count);
  for (const double at : breaks) ++occupancy[static_cast<std::size_t>(cell_of(at).value())];
  const auto fullest = static_cast<std::size_t>(std::ranges::max(occupancy));

  Expr piece = cell_of(x);
  if (fullest > 1) {
    std::exclusive_scan(occupancy.begin(), occupancy.end(), occupancy.begin(), 0.0);
    piece = lookup(expr::table(std::move(occupancy)), piece);
  }
  breaks.push_back(NAN);  // No search goes past it.
  const Expr table = expr::table(std::move(breaks));
  for (std::size_t stride = std::bit_floor(fullest); stride > 0; stride /= 2) {
    const auto step = static_cast<double>(stride);
    piece = select(lookup(table, piece + (step - 1)) <= x, piece + step, piece);
  }
  return piece;
}

/// Replaces each node of one operation.
Vector with_each(Op op, const Vector& roots, const std::function<Expr(const Expr&)>& replacement) {
  return transform(roots,
                   [&](Expr, Expr node) { return node.op() == op ? replacement(node) : node; });
}

}  // namespace

Vector with_plain_lookups(const Vector& roots) {
  const auto is_table = [](const Expr& node) { return node.op() == Op::table; };
  if (std::ranges::none_of(expr::nodes_of(roots), is_table)) return roots;
  Vector plain = with_each(Op::checked, roots, [](const Expr& node) {
    return select(node.operand(1) > 0, NAN, node.operand(2));
  });
  plain = with_each(Op::series, plain, [](const Expr& node) {
    return select(is_nan(node.operand(1)), NAN, in_pieces(node));
  });
  plain = with_each(Op::piece, plain, [](const Expr& node) {
    return piece_by_cells(node.operand(0).leaf().values, node.operand(1));
  });
  return with_each(Op::lookup, plain, [](const Expr& node) {
    const Expr& table = node.operand(0);
    return lookup(table, clamped_index(node.operand(1), table.leaf().values.size()));
  });
}

}  // namespace episweep::jit
