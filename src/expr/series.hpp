// Functions that are given by data. The data is a `table`: a leaf that all lanes share, and that
// each reads at a place of its own. Its operations work on arrays element by element.
//
// Analyses see a series as one function, with a name, bounds and a derivative. The solver and the
// compiler see it `in_pieces`.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

Expr table(std::vector<double> values);
/// The entry at `index`, from 0. Beyond the table it is the nearest one.
inline Expr lookup(const Expr& table, const Expr& index) { return make(Op::lookup, table, index); }
/// How many entries of the rising table `breaks` are at most `x`.
inline Expr piece(const Expr& breaks, const Expr& x) { return make(Op::piece, breaks, x); }
/// Where the piece `index` of `breaks` ends, in the direction of a rise or else of a fall.
Expr end_of_piece(const Expr& breaks, const Expr& index, const Expr& rises);

/// The table of a function that formulas call `name`.
Expr series_table(std::string name, Piecewise function);
inline Expr series(const Expr& table, const Expr& x, const Expr& column = 0) {
  return make(Op::series, table, x, column);
}
/// The derivative of a series by its argument, between the breaks.
Expr slope_of_series(const Expr& series);
/// The piece that a series reads.
Expr piece_of_series(const Expr& series);

/// A table with no entries, which tells one kind of `checked` from another.
Expr limit_named(std::string name);
/// `value`, or NaN where the `excess` over `limit` is above zero. Analyses of a model's structure
/// try it at any point, so `evaluate` and `enclose` ignore the limit.
inline Expr checked(const Expr& limit, const Expr& excess, const Expr& value) {
  return make(Op::checked, limit, excess, value);
}
/// The condition that `roots` need a `checked` node beyond its limit, among those that `counts`.
/// A branch that is not taken needs none.
Expr exceeds_limit(const Vector& roots, const std::function<bool(const Expr& node)>& counts);

/// `node`, a series, as a polynomial whose coefficients are looked up for its piece.
Expr in_pieces(const Expr& node);

/// What an operation that `reads_table` gives for numbers.
double read_table(Op op, const Expr& table, double x, double column);

}  // namespace episweep::expr
