// A function of a run that looks only at the saved times: a sum over them, or any function of an
// incidence, which is known nowhere else.
#pragma once

#include "solve/ode/observer.hpp"

namespace episweep::solve {

class SavedTimeProbe : public Observer {
 public:
  /// `x` is the probe's, as the system computes it.
  SavedTimeProbe(const model::Probe& probe, Expr x, const System& system, Lane& lane);

  void reset(jit::Update& update) const override;
  void pause(jit::Code& code, const AtPause& at_pause, Expr where) const override;

  Expr result() const { return select(is_undefined_, NAN, value_); }
  Expr sensitivity() const { return sensitivity_; }

 private:
  /// `x` and `dx` are the value and its sensitivity at `time`.
  jit::Update visit(Expr where, Expr time, Expr x, Expr dx) const;

  const Lane& lane_;
  model::Probe::Kind kind_;
  Expr x_, x_sensitivity_, argument_;
  Expr value_, sensitivity_, is_undefined_;
  Expr best_;  ///< The height of the peak so far, or for an integral the last `x`.
  Expr last_sensitivity_, last_time_;
};

}  // namespace episweep::solve
