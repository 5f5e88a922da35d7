// The equilibria of a model at its stated values, and their branches as one parameter varies.
// Rates that depend on time are taken as they are at the start. Counts are never negative.
#pragma once

#include <Eigen/Core>

#include "jit/target.hpp"
#include "model/model.hpp"
#include "solve/spectrum.hpp"

namespace episweep::equilibria {

/// How the endemic branch leaves the disease-free one at R0 = 1: toward R0 > 1, or toward R0 < 1.
enum class Direction { forward, backward, undetermined };
enum class Event { none, fold, hopf, branch_point };

struct Point {
  double parameter = NAN;  ///< The one that is varied.
  double r0 = NAN;
  Eigen::VectorXd states;  ///< NaN for a tally that the equations leave open.
  /// Whether anyone is infected; nothing without `[r0]`.
  std::optional<bool> endemic;
  /// By falling real part, without the zero of each conserved total and of each tally.
  Eigen::VectorXcd eigenvalues;
  std::optional<solve::Stability> stability;  ///< Nothing where the rates have no derivative.
  bool isolated = true;                       ///< False on a continuum of equilibria.
  bool approached = false;  ///< Whether the run from the initial values ends here.
  Event event = Event::none;
  std::optional<Direction> threshold;  ///< If R0 passes 1 here, and nobody is infected.
};

struct Census {
  double r0 = NAN;
  std::vector<Point> points;  ///< Those that were found. One or two stand for a continuum.
  /// The states that no rate depends on, such as cumulative cases. They need not come to rest.
  std::vector<int> tallies;
  int conserved_totals = 0;
};

Census find_equilibria(const model::Model& model, double start, const jit::Target& target);

struct Span {
  int parameter;
  double from;  ///< Less than `to`.
  double to;
};

struct Threshold {
  double parameter;
  Direction direction;
};

struct Diagram {
  std::vector<std::vector<Point>> branches;  ///< Each in order along its curve.
  std::vector<Threshold> thresholds;
  std::vector<double> lost_at;  ///< Where a branch could not be followed further.
  bool has_continuum = false;   ///< Of which only the disease-free state of R0 is followed.
};

Diagram follow_branches(const model::Model& model, double start, const Span& span,
                        const jit::Target& target);

}  // namespace episweep::equilibria
