// One entry of [series], as a function that formulas can call.
#pragma once

#include "study/io/diagnostics.hpp"
#include "study/series/interpolation.hpp"

namespace episweep::study {

/// What a series demands of its argument or its times. See `expr::checked`.
struct SeriesLimit {
  enum class Kind { first, last, order };
  Kind kind;
  std::string series;
  expr::Expr id;
  /// The first or the last time, with room for rounding. For `order`, the excess itself.
  expr::Expr bound;
  Place place;
};

/// Runs of pieces that are all numbers become tables, so only parameters add to a formula's size.
class SeriesCurve {
 public:
  /// Gives the element of an array that a formula's subscripts mean.
  using ElementOf = std::function<expr::Expr(const expr::Expr& array)>;

  SeriesCurve(const std::string& name, const expr::Vector& times, const expr::Vector& values,
              Interpolation interpolation);

  expr::Expr operator()(const expr::Expr& x, const ElementOf& element_of) const;

  std::vector<SeriesLimit> limits;
  expr::Expr applies = 1;  ///< For each element of the series.

 private:
  /// One piece, or else a table of several.
  struct Segment {
    SeriesPiece piece;
    expr::Expr table;
  };

  /// The piece that holds `x`, among the segments from `first` up to `end`.
  SeriesPiece piece_at(const expr::Expr& x, const ElementOf& element_of, std::size_t first,
                       std::size_t end) const;

  std::vector<Segment> segments_;
};

/// Later curves override earlier ones, in the elements to which they apply.
using Series = std::vector<SeriesCurve>;

expr::Expr value_of_series(const Series& series, const expr::Expr& x,
                           const SeriesCurve::ElementOf& element_of);

}  // namespace episweep::study
