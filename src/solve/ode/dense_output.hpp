// Dense output: the solution within the step just taken.
#pragma once

#include "jit/code.hpp"
#include "solve/ode/system.hpp"

namespace episweep::solve {

/// Points are given by `theta`, a variable that runs from 0 to 1 across the step.
class DenseOutput {
 public:
  DenseOutput(jit::Code& code, const System& system, const Stepper& stepper, const Vector& slope,
              const Step& step);

  /// Adds to the update that takes the step what must be remembered of it.
  void remember(jit::Update& update, Expr h) const;
  /// Works out the polynomial. It must come before any use of the functions below `end_rate`.
  void prepare() const;
  /// The rate of change of `x` at the end of the step.
  Expr end_rate(Expr x) const;

  Expr theta() const { return theta_; }
  Expr length() const { return length_; }
  Expr value(Expr x) const;
  Expr rate(Expr x) const;
  /// The rate of change of something that is already a function of `theta`.
  Expr rate_of(Expr of_theta) const;
  Vector at_time(const Vector& x, Expr time) const;
  /// The coefficients in `theta` of a formula that is affine in the states and time.
  Vector coefficients_of(Expr affine) const;

  /// Dense output for these formulas alone, as polynomials through their values, with a `theta`
  /// for each of `size` elements. It spares a search from going through all the states. A system
  /// with no arrays gets itself.
  DenseOutput restricted_to(const Vector& formulas, int size) const;

  /// Sets `theta` to where `falling`, a function of it, passes zero between `low` and `high`.
  void find_root(Expr where, Expr falling, Expr low, Expr high) const;
  /// Ends the step early, at the first point where `condition` holds, as it does at the end.
  void cut_where(Expr where, Expr condition) const;
  /// Ends the step at `theta`.
  void cut(Expr where) const;

 private:
  Vector polynomial(Expr theta) const;
  /// The polynomials in `theta` that go through five points of each of `functions`.
  Vector fitted(const Vector& functions, Expr theta) const;

  jit::Code& code_;
  const System& system_;
  const Stepper& stepper_;
  const Vector& slope_;
  const Step& step_;
  Expr theta_;
  Expr from_;
  Expr length_;
  Vector first_;
  Vector end_slope_;
  std::vector<Vector> stages_;
  std::vector<Vector> coefficients_;
  expr::Substitution point_;
  expr::Substitution values_, rates_;  ///< Of the formulas that it is restricted to, if it is.
};

}  // namespace episweep::solve
