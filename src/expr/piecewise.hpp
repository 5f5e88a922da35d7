// Piecewise polynomials, as the graph holds them.
#pragma once

#include <cmath>
#include <vector>

namespace episweep::expr {

/// One or more columns that share their breaks. Piece 0 lies before the first break, and piece `i`
/// begins at break `i - 1`. Each is a polynomial in the distance from the break at which it begins,
/// or for piece 0 from the first.
struct Piecewise {
  std::vector<double> breaks;  ///< Rising, and at least one.
  int terms = 1;               ///< Of each polynomial.
  /// By column, then by piece, then by rising power.
  std::vector<double> coefficients;
  double least = -HUGE_VAL, greatest = HUGE_VAL;  ///< Bounds on all its values.

  int pieces() const { return static_cast<int>(breaks.size()) + 1; }
  int columns() const { return static_cast<int>(coefficients.size()) / (pieces() * terms); }
};

}  // namespace episweep::expr
