#include "expr/series.hpp"

#include <algorithm>

#include "expr/array.hpp"
#include "expr/node_pool.hpp"
#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

Expr table_node(Leaf leaf) { return NodePool::instance().intern({.op = Op::table, .leaf = &leaf}); }

std::size_t nearest_index(double index, std::size_t size) {
  return index > 0 ? static_cast<std::size_t>(std::min(index, static_cast<double>(size - 1))) : 0;
}

std::size_t piece_at(const std::vector<double>& breaks, double x) {
  return std::ranges::partition_point(breaks, [&](double at) { return at <= x; }) - breaks.begin();
}

double series_at(const Piecewise& function, double x, double column) {
  if (std::isnan(x)) return x;
  const std::size_t piece = piece_at(function.breaks, x);
  const std::size_t first =
      (nearest_index(column, function.columns()) * function.pieces() + piece) * function.terms;
  const double distance = x - function.breaks[piece == 0 ? 0 : piece - 1];
  double value = function.coefficients[first + function.terms - 1];
  for (int power = function.terms - 2; power >= 0; --power)
    value = value * distance + function.coefficients[first + power];
  return value;
}

}  // namespace

Expr table(std::vector<double> values) { return table_node({.values = std::move(values)}); }

Expr series_table(std::string name, Piecewise function) {
  return table_node({.name = std::move(name), .piecewise = std::move(function)});
}

Expr limit_named(std::string name) { return table_node({.name = std::move(name)}); }

Expr end_of_piece(const Expr& breaks, const Expr& index, const Expr& rises) {
  std::vector<double> ends{-HUGE_VAL};
  ends.insert(ends.end(), breaks.leaf().values.begin(), breaks.leaf().values.end());
  ends.push_back(HUGE_VAL);
  return lookup(table(std::move(ends)), index + rises);
}

Expr slope_of_series(const Expr& node) {
  const auto& [source, x, column] = node.node()->operands;
  const Piecewise& function = source.leaf().piecewise;
  if (function.terms == 1) return 0;
  Piecewise slope{function.breaks, function.terms - 1};
  for (std::size_t k = 0; k < function.coefficients.size(); ++k) {
    const auto power = static_cast<double>(k % function.terms);
    if (power > 0) slope.coefficients.push_back(power * function.coefficients[k]);
  }
  return series(series_table(source.leaf().name + "'", std::move(slope)), x, column);
}

Expr piece_of_series(const Expr& node) {
  return piece(table(node.operand(0).leaf().piecewise.breaks), node.operand(1));
}

Expr in_pieces(const Expr& node) {
  const auto& [source, x, column] = node.node()->operands;
  const Piecewise& function = source.leaf().piecewise;
  const Expr index = piece_of_series(node);
  const Expr first = function.terms * (function.pieces() * column + index);
  const Expr coefficients = table(function.coefficients);
  const Expr distance = x - lookup(table(function.breaks), index - 1);
  Expr value;
  for (int power = function.terms - 1; power >= 0; --power)
    value = value * distance + lookup(coefficients, first + power);
  return value;
}

Expr exceeds_limit(const Vector& roots, const std::function<bool(const Expr& node)>& counts) {
  const auto combine = [&](const Expr& node, const std::array<Expr, 3>& exceeds) -> Expr {
    const auto& [a, b, c] = node.node()->operands;
    if (node.op() == Op::select) return exceeds[0] || select(a, exceeds[1], exceeds[2]);
    if (node.op() == Op::element) return element(exceeds[0], static_cast<int>(b.value()));
    const Expr within = exceeds[0] || exceeds[1] || exceeds[2];
    if (node.op() == Op::checked && counts(node)) return within || b > 0;
    return mixes_elements(node.op()) ? any(within) : within;
  };
  Expr anywhere;
  for (const Expr& exceeds : fold<Expr>(roots, combine)) anywhere = anywhere || any(exceeds);
  return anywhere;
}

double read_table(Op op, const Expr& table, double x, double column) {
  const Leaf& leaf = table.leaf();
  if (op == Op::series) return series_at(leaf.piecewise, x, column);
  if (op == Op::piece) return static_cast<double>(piece_at(leaf.values, x));
  return leaf.values[nearest_index(x, leaf.values.size())];
}

}  // namespace episweep::expr
