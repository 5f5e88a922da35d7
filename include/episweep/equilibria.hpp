// Rates that depend on time are taken as they are at the start. Counts are never negative.
#pragma once

#include "episweep/study.hpp"
#include "episweep/types/equilibria.hpp"

namespace episweep {

struct EquilibriaOptions {
  std::string scenario;  ///< Empty for the first.
  std::string cpu;       ///< LLVM's name for the CPU to compile for; empty for the host.
};

struct ParameterRange {
  std::string name;
  double from = 0;
  double to = 0;
};

/// The equilibria that a search finds at the stated values of the parameters.
EquilibriumSet equilibria(const Study& study, const EquilibriaOptions& options = {});

/// Follows their branches as one parameter varies.
BifurcationDiagram bifurcation_diagram(const Study& study, const ParameterRange& range,
                                       const EquilibriaOptions& options = {});

/// From `NAME=FROM:TO`, where each end is a number or a constant expression.
ParameterRange parse_parameter_range(const std::string& text);

}  // namespace episweep
