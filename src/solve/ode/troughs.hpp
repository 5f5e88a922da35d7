// Keeps the relative accuracy of states that can grow back, however far they fall.
//
// The absolute tolerance of such a lineage shrinks with every step, faster than its states can.
// Near the smallest double they are multiplied by a power of two, which their linear rates allow,
// and divided again as they recover.
#pragma once

#include "jit/code.hpp"
#include "solve/ode/lane.hpp"

namespace episweep::solve {

class Troughs {
 public:
  /// Declares its variables in `lane`. With a fixed step it does nothing.
  Troughs(const Problem& problem, const System& system, const model::SolverSettings& settings,
          Lane& lane);

  /// Of the variable `i` of the system.
  Expr absolute_tolerance(std::size_t i) const { return tolerances_[i % system_.plain_size]; }

  void start(jit::Update& update) const;
  /// Runs after every step. Returns whether `adjust` has work to do.
  Expr watch(jit::Update& update, Expr where) const;
  void adjust(jit::Code& code, Expr where) const;

 private:
  struct Followed {
    std::size_t lineage;
    Expr size;
    Expr tolerance;
    Expr lower, upper;  ///< The sizes beyond which `adjust` is due.
    Expr depth;         ///< How often it has been scaled up.
    Expr has_faded;
    /// For each array, whether each element has been above the first tolerance. Those that an
    /// outbreak has yet to reach have no accuracy to keep.
    Vector arrays, are_reached;
  };

  double usual_tolerance(const model::Lineage& lineage) const;
  Expr first_tolerance(const model::Lineage& lineage) const;
  void rescale(jit::Update& update, const Followed& followed, Expr where) const;

  const Problem& problem_;
  const System& system_;
  const model::SolverSettings& settings_;
  const Lane& lane_;
  std::vector<Followed> followed_;
  Vector tolerances_;
};

}  // namespace episweep::solve
