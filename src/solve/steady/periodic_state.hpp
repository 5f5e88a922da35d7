// The periodic solution that a periodically forced system settles to, for each sample.
#pragma once

#include "jit/function.hpp"
#include "solve/ode/sensitivity.hpp"
#include "solve/steady/dynamics.hpp"

namespace episweep::solve {

/// Tight enough for seven digits of a periodic R0.
inline constexpr model::SolverSettings period_settings{.rtol = 1e-9, .atol = 1e-13};

/// Finds it by shooting: Newton's method on the states after one period less those before.
class PeriodicState {
 public:
  /// `dynamics` has no set parameters.
  PeriodicState(const Dynamics& dynamics, expr::Expr period, const Effort& effort);

  /// The states at the start of a period; NaN for a sample that has no stable periodic solution.
  Table operator()(const Table& parameters, const std::atomic<bool>* stop) const;
  /// The gradient of `weights . states` by the parameters.
  Table gradient(const Table& parameters, const Table& states, const Table& weights,
                 const std::atomic<bool>* stop) const;

 private:
  /// For each row, the derivatives of the residuals by the arguments from `first` to before `end`.
  std::vector<Eigen::MatrixXd> slopes(const Table& arguments, int first, int end,
                                      const std::atomic<bool>* stop) const;
  /// Takes Newton's method from `states`, and fills in `found` where it ends at a stable solution.
  void shoot(const Table& parameters, Table states, Rows open, Table& found,
             const std::atomic<bool>* stop) const;

  int parameters_;
  int states_;
  jit::Function initial_;
  Problem problem_;
  Integrator residuals_;
  ForwardSensitivity sensitivity_;
};

}  // namespace episweep::solve
