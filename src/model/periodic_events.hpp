// The events that a periodic R0 takes into account.
#pragma once

#include "expr/derivative.hpp"
#include "model/model.hpp"

namespace episweep::model {

/// Whether time alone says when the event fires. Only then can it be the same in every period.
bool follows_the_clock(const Event& event, const Model& model);

/// The events that follow the clock, where nobody is infected.
struct PeriodicEvents {
  PeriodicEvents() = default;
  /// None unless the model has an `r0.period`.
  explicit PeriodicEvents(const Model& model);

  /// For each event, the derivatives of its changes to `states` by those states.
  std::vector<expr::SparseMatrix> jumps_of(const Vector& states) const;

  /// What `roots` and the events' effect on the infected depend on, directly or through the `rates`
  /// of the uninfected `states` or the events.
  struct Needed {
    std::vector<int> states;  ///< Places among `states`.
    Vector parameters;        ///< Of those that events set.
    Events events;            ///< All of them, with their assignments to these alone.
    bool have_effect = false;
  };
  Needed needed_by(Vector roots, const Vector& states, const Vector& rates) const;

 private:
  Events events_;
  Vector infected_;
  expr::Substitution nobody_;
  Vector parameters_;  ///< That they set.
};

}  // namespace episweep::model
