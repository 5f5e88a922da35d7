// The overdispersed models are written in the dispersion, one over the size. Each term then has a
// limit at zero, so they tend to the Poisson and the binomial with all their digits.
#include "calibrate/log_density.hpp"

#include <cmath>
#include <numbers>

#include "support/assert.hpp"

namespace episweep::calibrate {
namespace {

using expr::Expr;
using sample::ObservationModel;

/// From here on, `stirling_remainder` is exact to rounding.
constexpr int stirling_shift = 10;

Expr power_series(Expr x, const std::vector<double>& coefficients) {
  Expr sum;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) sum = *c + x * sum;
  return sum;
}

/// log(1 + u) / u, for u >= 0.
Expr log1p_ratio(Expr u) {
  constexpr double series_limit = 0.02;  // Both forms are good to 14 digits here.
  return select(
      u < series_limit,
      power_series(-u, {1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6, 1.0 / 7, 1.0 / 8}),
      log(1 + u) / u);
}

/// log Γ(z) - (z - 1/2) log z + z - log √(2π), where r is 1 / z (DLMF 5.11.1).
Expr stirling_remainder(Expr r) {
  return r * power_series(r * r, {1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188,
                                  -691.0 / 360360});
}

/// log(Γ(k + y) / (Γ(k) k^y)), where k is 1 / `dispersion`.
Expr log_rising_ratio(Expr y, Expr dispersion) {
  Expr shifted_out = 1;
  for (int j = 0; j < stirling_shift; ++j)
    shifted_out *= 1 + y * (dispersion / (1 + j * dispersion));
  const Expr step = stirling_shift * dispersion;
  const Expr r = dispersion / (1 + step);
  const Expr u = y * r;
  return log1p_ratio(u) * (y + (y - 0.5) * u) - y + y * (step * log1p_ratio(step)) +
         (stirling_remainder(r / (1 + u)) - stirling_remainder(r)) - log(shifted_out);
}

/// 1 / `size`, written so that a size of `1 / phi` has a derivative at phi = 0.
Expr dispersion_of(Expr size) {
  if (size.op() == expr::Op::div) return size.operand(1) / size.operand(0);
  if (size.op() == expr::Op::pow && size.operand(1).is_constant() && size.operand(1).value() < 0)
    return pow(size.operand(0), -size.operand(1));
  return 1 / size;
}

Expr times_log(Expr count, Expr x) { return select(count > 0, count * log(x), 0); }

Expr binomial_part(Expr y, Expr trials, Expr p, bool are_trials_given) {
  Expr sum = times_log(y, p) + times_log(trials - y, 1 - p);
  if (!are_trials_given) {
    const Expr first = trials - y + 1;  // The lowest factor of the binomial coefficient.
    sum += y * log(first) + log_rising_ratio(y, 1 / first);
  }
  return select(p >= 0 && p <= 1 && y <= trials, sum, NAN);
}

double log_factorial(double n) {
  int sign = 0;
  return lgamma_r(n + 1, &sign);  // std::lgamma writes to a global variable.
}

}  // namespace

double log_density_constant(ObservationModel model, double value, std::optional<double> trials) {
  const double log_root_two_pi = std::log(2 * std::numbers::pi) / 2;
  if (model == ObservationModel::normal) return -log_root_two_pi;
  if (model == ObservationModel::lognormal) return -log_root_two_pi - std::log(value);
  return -log_factorial(value) +
         (trials ? log_factorial(*trials) - log_factorial(*trials - value) : 0);
}

Expr log_density(ObservationModel model, Expr y, const expr::Vector& arguments,
                 bool are_trials_given) {
  const Expr a = arguments.front(), b = arguments.size() > 1 ? arguments[1] : Expr();
  switch (model) {
    case ObservationModel::normal:
    case ObservationModel::lognormal: {
      const Expr z = ((model == ObservationModel::normal ? y : log(y)) - a) * (1 / b);
      return -0.5 * z * z - log(b);
    }
    case ObservationModel::poisson: return select(a >= 0, times_log(y, a) - a, NAN);
    case ObservationModel::negbinomial: {
      const Expr dispersion = dispersion_of(b);
      return select(a >= 0 && dispersion >= 0,
                    times_log(y, a) - a * (1 + y * dispersion) * log1p_ratio(a * dispersion) +
                        log_rising_ratio(y, dispersion),
                    NAN);
    }
    case ObservationModel::binomial: return binomial_part(y, a, b, are_trials_given);
    case ObservationModel::betabinomial: {
      const Expr dispersion = dispersion_of(arguments[2]);
      const auto part = [&](Expr count, Expr share) {
        return select(count > 0, log_rising_ratio(count, dispersion / share), 0);
      };
      return select(
          dispersion >= 0,
          binomial_part(y, a, b, are_trials_given) + part(y, b) + part(a - y, 1 - b) - part(a, 1),
          NAN);
    }
  }
  unreachable();
}

}  // namespace episweep::calibrate
