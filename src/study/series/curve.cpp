#include "study/series/curve.hpp"

#include <algorithm>

#include "expr/array.hpp"
#include "expr/series.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::Vector;

bool is_all_numbers(const SeriesPiece& piece) {
  return piece.origin.is_constant() && std::ranges::all_of(piece.coefficients, expr::is_known);
}

Expr coefficient_of(const SeriesPiece& piece, std::size_t power) {
  return power < piece.coefficients.size() ? piece.coefficients[power] : Expr();
}

/// `before` is the piece for all that lies before `pieces`.
expr::Piecewise tabulated(const SeriesPiece& before, std::span<const SeriesPiece> pieces) {
  expr::Piecewise function;
  int columns = before.coefficients.front().size();
  for (const SeriesPiece& piece : pieces) {
    function.breaks.push_back(piece.origin.value());
    function.terms = std::max(function.terms, static_cast<int>(piece.coefficients.size()));
    for (const Expr& coefficient : piece.coefficients)
      columns = std::max(columns, coefficient.size());
  }
  for (int column = 0; column < columns; ++column) {
    const auto add = [&](const SeriesPiece& piece) {
      for (int power = 0; power < function.terms; ++power)
        function.coefficients.push_back(value_at(coefficient_of(piece, power), column));
    };
    add(before);
    std::ranges::for_each(pieces, add);
  }
  return function;
}

/// No interpolation leaves the range of the values.
std::pair<double, double> range_of_numbers(const Vector& values) {
  std::pair range{HUGE_VAL, -HUGE_VAL};
  for (const Expr& value : values) {
    for (int i = 0; is_known(value) && i < value.size(); ++i)
      range = {std::min(range.first, value_at(value, i)),
               std::max(range.second, value_at(value, i))};
  }
  return range;
}

}  // namespace

SeriesCurve::SeriesCurve(const std::string& name, const Vector& times, const Vector& values,
                         Interpolation interpolation) {
  const std::vector<SeriesPiece> pieces = interpolate(times, values, interpolation);
  const auto range = range_of_numbers(values);
  for (auto first = pieces.begin(); first != pieces.end();) {
    const auto end = std::find_if_not(first, pieces.end(), is_all_numbers);
    if (end - first < 2 || times.size() == 1) {
      segments_.push_back({*first++});
      continue;
    }
    const SeriesPiece before{first->origin, {first->coefficients.front()}};
    expr::Piecewise function = tabulated(before, {first + (first == pieces.begin()), end});
    std::tie(function.least, function.greatest) = range;
    segments_.push_back({{first->origin}, series_table(name, std::move(function))});
    first = end;
  }
}

SeriesPiece SeriesCurve::piece_at(const Expr& x, const ElementOf& element_of, std::size_t first,
                                  std::size_t end) const {
  if (end - first == 1) {
    auto [piece, table] = segments_[first];
    piece.origin = element_of(piece.origin);
    for (Expr& coefficient : piece.coefficients) coefficient = element_of(coefficient);
    if (!table.is(0)) {
      const Expr column = element_of(expr::positions(table.leaf().piecewise.columns()));
      piece.coefficients = {series(table, x, column)};
    }
    return piece;
  }
  const std::size_t middle = (first + end) / 2;
  const Expr is_earlier = x < element_of(segments_[middle].piece.origin);
  const SeriesPiece earlier = piece_at(x, element_of, first, middle);
  const SeriesPiece later = piece_at(x, element_of, middle, end);
  SeriesPiece piece{select(is_earlier, earlier.origin, later.origin)};
  for (std::size_t power = 0;
       power < std::max(earlier.coefficients.size(), later.coefficients.size()); ++power) {
    piece.coefficients.push_back(
        select(is_earlier, coefficient_of(earlier, power), coefficient_of(later, power)));
  }
  return piece;
}

Expr SeriesCurve::operator()(const Expr& x, const ElementOf& element_of) const {
  const auto [origin, coefficients] = piece_at(x, element_of, 0, segments_.size());
  Expr value;
  for (std::size_t power = coefficients.size(); power-- > 0;)
    value = value * (x - origin) + coefficients[power];
  for (const SeriesLimit& limit : limits) {
    const Expr bound = element_of(limit.bound);
    const Expr excess = limit.kind == SeriesLimit::Kind::first  ? bound - x
                        : limit.kind == SeriesLimit::Kind::last ? x - bound
                                                                : bound;
    value = checked(limit.id, excess, value);
  }
  return value;
}

Expr value_of_series(const Series& series, const Expr& x,
                     const SeriesCurve::ElementOf& element_of) {
  Expr value = series.front()(x, element_of);
  for (const SeriesCurve& curve : std::span(series).subspan(1))
    value = select(element_of(curve.applies), curve(x, element_of), value);
  return value;
}

}  // namespace episweep::study
