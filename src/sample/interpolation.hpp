// A slow, smooth function on (0, 1), made fast by a table.
#pragma once

#include <functional>

namespace episweep::sample {

/// Piecewise Chebyshev polynomials that agree with `exact` to twelve digits. On a piece where
/// they do not, as next to a singularity, the result calls `exact` itself.
std::function<double(double)> interpolated(const std::function<double(double)>& exact);

}  // namespace episweep::sample
