// The value of each `incidence` at the saved times.
//
// A difference of running totals would lose a small count beside a large total. So a run also
// pauses where a window opens, and each quadrature starts again from zero at every pause. Its error
// is then controlled against its own size, and a window is a sum of the segments between pauses.
#pragma once

#include <span>

#include "solve/ode/observer.hpp"

namespace episweep::solve {

/// The kernel's part, for all the incidences of one width.
class Windows : public Observer {
 public:
  Windows(Expr width, const System& system, Lane& lane);

  void reset(jit::Update& update) const override;
  Expr watch(jit::Update& update, const DenseOutput& dense, Expr stepped) const override;
  void pause(jit::Code& code, const AtPause& at_pause, Expr where) const override;
  void resume(jit::Update& update) const override;

 private:
  friend class WindowQueue;

  const Lane& lane_;
  Expr width_formula_, width_sensitivity_;
  Vector quadratures_;  ///< With seeds, their sensitivities follow,
  Vector values_;       ///< as they do here.
  Vector integrands_;   ///< Only with seeds, since a window's start moves with its width.

  Expr width_;
  Expr is_open_;     ///< Whether the run is within any window.
  Vector at_pause_;  ///< The quadratures at the last pause of this step.
  /// What the kernel hands over at a pause: the segments that end there, then the integrands.
  Vector outgoing_;
  /// What it is told of the window that closes next: the sums of its segments so far, then the
  /// integrands where it opened.
  Vector incoming_;
};

/// The call-back's part: for each run, the segments of the windows that are open.
class WindowQueue {
 public:
  WindowQueue(const Windows& windows, std::span<const double> times, int runs);

  /// Takes the segment that ends at a pause.
  void add_segment(const RunVariables& run);
  /// Drops what only the window of this saved time needed.
  void close(const RunVariables& run, int time);
  /// Opens the windows that begin by `now`, and returns when the next one does.
  double open(const RunVariables& run, double now);
  /// Gives the kernel the sums of the window that closes next.
  void hand_over(const RunVariables& run) const;

 private:
  struct Queue {
    int opened = 0;  ///< How many saved times have had their windows opened.
    /// An entry for each opening: the last saved time that needs it, its segments up to the next
    /// opening, and its integrands.
    std::vector<double> entries;
  };

  std::span<const double> times_;
  int width_, is_open_, outgoing_, incoming_;  ///< Slots.
  int sums_, entry_size_;
  std::vector<Queue> queues_;
};

}  // namespace episweep::solve
