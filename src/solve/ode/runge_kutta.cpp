// The explicit methods.
#include "solve/ode/stepper.hpp"

namespace episweep::solve {
namespace {

Step rk4_step(const Rhs& f, const Vector& k1, Expr h) {
  const Expr t = expr::time();
  const Vector& y = f.y;
  const Vector k2 = f(t + 0.5 * h, y + 0.5 * h * k1);
  const Vector k3 = f(t + 0.5 * h, y + 0.5 * h * k2);
  const Vector k4 = f(t + h, y + h * k3);
  const Vector sum = k1 + 2 * k2 + 2 * k3 + k4;
  const Expr sixth = 1.0 / 6 * h;
  const Vector next = y + sixth * sum;
  const Vector k5 = f(t + h, next);

  // k4 and k5 are both taken at t + h, so their difference is blind to errors that come from time
  // alone, as in a forced model or an integral. The interpolant's defect shows those.
  const std::vector stages{k1, sum, k5};
  const Interpolant& interpolant = rk4().interpolant;
  const Vector defect = f(t + 0.25 * h, y + h * combine(interpolant.value_at(0.25), stages)) -
                        combine(interpolant.slope_at(0.25), stages);
  return {
      .y = next, .slope = k5, .errors = {sixth * (k4 - k5), 0.5 * h * defect}, .stages = stages};
}

/// Dormand and Prince 1980, doi:10.1016/0771-050X(80)90013-3.
Step dopri5_step(const Rhs& f, const Vector& k1, Expr h) {
  const Weights c{1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
  const std::vector<Weights> a{
      {1.0 / 5},
      {3.0 / 40, 9.0 / 40},
      {44.0 / 45, -56.0 / 15, 32.0 / 9},
      {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
      {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
      {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
  const Weights error{71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                      -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

  std::vector<Vector> k{k1};
  Vector y, previous;
  for (std::size_t i = 0; i < a.size(); ++i) {
    previous = std::exchange(y, f.y + h * combine(a[i], k));
    k.push_back(f(expr::time() + c[i] * h, y));
  }
  return {.y = y,
          .slope = k.back(),
          .errors = {h * combine(error, k)},
          .stages = k,
          .state_difference = y - previous,
          .slope_difference = k[6] - k[5]};
}

}  // namespace

const Stepper& rk4() {
  static const Interpolant hermite{{{1, 0, 0}, {-2, 3.0 / 6, -1}, {1, -2.0 / 6, 1}}};
  static const Stepper stepper{rk4_step, hermite, 4, false};
  return stepper;
}

const Stepper& dopri5() {
  // Shampine 1986, doi:10.1090/S0025-5718-1986-0815836-3.
  static const Interpolant quartic{
      {{1, 0, 0, 0, 0, 0, 0},
       {-8048581381.0 / 2820520608, 0, 131558114200.0 / 32700410799, -1754552775.0 / 470086768,
        127303824393.0 / 49829197408, -282668133.0 / 205662961, 40617522.0 / 29380423},
       {8663915743.0 / 2820520608, 0, -68118460800.0 / 10900136933, 14199869525.0 / 1410260304,
        -318862633887.0 / 49829197408, 2019193451.0 / 616988883, -110615467.0 / 29380423},
       {-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
        701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423}}};
  static const Stepper stepper{dopri5_step, quartic, 5, false};
  return stepper;
}

}  // namespace episweep::solve
