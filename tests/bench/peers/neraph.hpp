// NERAPH by hand.
#pragma once

#include <array>

namespace peers {

using State = std::array<double, 6>;
inline constexpr State start{1000, 18, 18, 18, 10, 10};

/// The parameters in the model file's order.
struct Neraph {
  double births, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, alpha1, deaths, mu;

  void slope(const double* y, double* dy) const {
    const double n = y[0], e = y[1], r = y[2], a = y[3], h = y[4], p = y[5];
    dy[0] = births - (s1 * r + s3 * a + mu) * n + s4 * e + s5 * r + s8 * h + s10 * (1 - alpha1) * p;
    dy[1] = s1 * r * n - (s2 + s4 + mu) * e;
    dy[2] = s3 * a * n + s2 * e - (s5 + s6 + mu) * r;
    dy[3] = s6 * r + s10 * alpha1 * p - (s7 + s9 + deaths + mu) * a;
    dy[4] = s7 * a - (s8 + mu) * h;
    dy[5] = s9 * a - (s10 + mu) * p;
  }

  /// By columns.
  std::array<State, 6> jacobian(const double* y) const {
    const double n = y[0], r = y[2], a = y[3];
    return {{{-(s1 * r + s3 * a + mu), s1 * r, s3 * a, 0, 0, 0},
             {s4, -(s2 + s4 + mu), s2, 0, 0, 0},
             {s5 - s1 * n, s1 * n, -(s5 + s6 + mu), s6, 0, 0},
             {-s3 * n, 0, s3 * n, -(s7 + s9 + deaths + mu), s7, s9},
             {s8, 0, 0, 0, -(s8 + mu), 0},
             {s10 * (1 - alpha1), 0, 0, s10 * alpha1, 0, -(s10 + mu)}}};
  }
};

}  // namespace peers
