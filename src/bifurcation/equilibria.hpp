// The equilibria of a model at its stated values, and their branches as one parameter varies.
// Rates that depend on time are taken as they are at the start. Counts are never negative.
#pragma once

#include "episweep/types/equilibria.hpp"
#include "jit/target.hpp"
#include "model/model.hpp"

namespace episweep::bifurcation {

EquilibriumSet find_equilibria(const model::Model& model, double start, const jit::Target& target);

struct ParameterSpan {
  int parameter;
  double from;  ///< Less than `to`.
  double to;
};

BifurcationDiagram follow_branches(const model::Model& model, double start,
                                   const ParameterSpan& span, const jit::Target& target);

}  // namespace episweep::bifurcation
