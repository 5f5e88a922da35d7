#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "episweep/types/stability.hpp"

namespace episweep {

/// How the endemic branch leaves the disease-free one at R0 = 1: toward R0 > 1, or toward R0 < 1.
enum class BifurcationDirection { forward, backward, undetermined };

constexpr std::string_view name_of(BifurcationDirection direction) {
  return std::array{"forward", "backward", "undetermined"}.at(static_cast<std::size_t>(direction));
}

enum class Bifurcation { none, fold, hopf, branch_point };

constexpr std::string_view name_of(Bifurcation event) {
  return std::array{"none", "fold", "hopf", "branch_point"}.at(static_cast<std::size_t>(event));
}

struct Equilibrium {
  double parameter = NAN;      ///< On a branch, the value of the parameter that is varied.
  double r0 = NAN;             ///< On a branch, R0 at that value.
  std::vector<double> states;  ///< NaN for an accumulator that the equations leave open.
  /// Whether anyone is infected; nothing without `[r0]`.
  std::optional<bool> endemic;
  /// By falling real part, without the zero of each conserved total and of each accumulator.
  std::vector<std::complex<double>> eigenvalues;
  std::optional<Stability> stability;  ///< Nothing where the rates have no derivative.
  bool isolated = true;                ///< False on a continuum of equilibria.
  bool approached = false;             ///< Whether the run from the initial values ends here.
  Bifurcation event = Bifurcation::none;
  std::optional<BifurcationDirection> threshold;  ///< If R0 passes 1 here, and nobody is infected.
};

struct EquilibriumSet {
  std::vector<std::string> states;
  bool has_r0 = false;  ///< Whether the study has `[r0]`.
  double r0 = NAN;
  std::vector<Equilibrium> points;  ///< One or two stand for a continuum.
  /// The states that no rate depends on, such as cumulative cases. They need not come to rest.
  std::vector<int> accumulators;
  int conserved_totals = 0;
  std::vector<std::string> warnings;
};

/// A value of the varied parameter at which R0 = 1.
struct Threshold {
  double parameter = NAN;
  BifurcationDirection direction = BifurcationDirection::undetermined;
};

struct BifurcationDiagram {
  std::string parameter;
  std::vector<std::string> states;
  bool has_r0 = false;
  std::vector<std::vector<Equilibrium>> branches;  ///< Each in order along its curve.
  std::vector<Threshold> thresholds;
  std::vector<double> lost_at;  ///< Where a branch could not be followed further.
  bool has_continuum = false;   ///< Of which only the disease-free state of R0 is followed.
  std::vector<std::string> warnings;
};

}  // namespace episweep
