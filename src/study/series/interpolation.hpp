// From times and values to a polynomial for each piece between them.
#pragma once

#include "expr/expr.hpp"

namespace episweep::study {

enum class Interpolation { step, linear, cubic };

/// A polynomial in the distance from `origin`.
struct SeriesPiece {
  expr::Expr origin;
  expr::Vector coefficients;  ///< By rising power.
};

/// A piece before the first time, and one from each time on. The first and the last are constant.
/// Times and values may be formulas, and arrays.
std::vector<SeriesPiece> interpolate(const expr::Vector& times, const expr::Vector& values,
                                     Interpolation interpolation);

}  // namespace episweep::study
