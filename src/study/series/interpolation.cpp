// The cubic is that of Fritsch and Butland 1984, doi:10.1137/0905021, as in SciPy's and MATLAB's
// pchip. Between two times it never leaves the range of their values.
#include "study/series/interpolation.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::Vector;

/// The straight line through two neighbouring points.
struct Secant {
  Expr width, slope;
};

/// A weighted harmonic mean, or zero at an extreme.
Expr slope_between(const Secant& left, const Secant& right) {
  const Expr w_left = left.width + 2 * right.width, w_right = 2 * left.width + right.width;
  const Expr product = left.slope * right.slope;
  return select(product > 0,
                (w_left + w_right) * product / (w_left * right.slope + w_right * left.slope), 0);
}

/// That of the parabola through the three outermost points, unless the piece would overshoot.
Expr slope_at_end(const Secant& outer, const Secant& inner) {
  const Expr slope = ((2 * outer.width + inner.width) * outer.slope - outer.width * inner.slope) /
                     (outer.width + inner.width);
  const Expr limited = select(abs(slope) > 3 * abs(outer.slope), 3 * outer.slope, slope);
  return select(slope * outer.slope > 0, limited, 0);
}

Vector slopes_at_points(const std::vector<Secant>& secants) {
  const std::size_t last = secants.size() - 1;
  if (last == 0) return {secants[0].slope, secants[0].slope};
  Vector slopes{slope_at_end(secants[0], secants[1])};
  for (std::size_t i = 0; i < last; ++i)
    slopes.push_back(slope_between(secants[i], secants[i + 1]));
  slopes.push_back(slope_at_end(secants[last], secants[last - 1]));
  return slopes;
}

}  // namespace

std::vector<SeriesPiece> interpolate(const Vector& times, const Vector& values,
                                     Interpolation interpolation) {
  std::vector<SeriesPiece> pieces{{times.front(), {values.front()}}};
  for (std::size_t i = 0; i < times.size(); ++i) pieces.push_back({times[i], {values[i]}});
  if (interpolation == Interpolation::step || times.size() == 1) return pieces;

  std::vector<Secant> secants;
  for (std::size_t i = 0; i + 1 < times.size(); ++i) {
    const Expr width = times[i + 1] - times[i];
    secants.push_back({width, (values[i + 1] - values[i]) / width});
  }
  const Vector slopes =
      interpolation == Interpolation::cubic ? slopes_at_points(secants) : Vector();
  for (std::size_t i = 0; i < secants.size(); ++i) {
    const auto& [width, slope] = secants[i];
    Vector& coefficients = pieces[i + 1].coefficients;
    if (interpolation == Interpolation::linear) {
      coefficients.push_back(slope);
    } else {
      coefficients.insert(coefficients.end(),
                          {slopes[i], (3 * slope - 2 * slopes[i] - slopes[i + 1]) / width,
                           (slopes[i] + slopes[i + 1] - 2 * slope) / (width * width)});
    }
  }
  return pieces;
}

}  // namespace episweep::study
