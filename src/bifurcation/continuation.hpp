// Pseudo-arclength continuation (Allgower and Georg, doi:10.1137/1.9780898719154).
#pragma once

#include "bifurcation/vector_field.hpp"

namespace episweep::bifurcation {

struct Curve {
  std::vector<Position> positions;
  std::vector<Bifurcation> events;  ///< For each position.
  std::vector<double> lost_at;      ///< The parameter at each end that is no true end.
};

/// The curve of roots through a regular one, both ways, until it leaves the span, closes, or
/// takes a count below zero.
Curve trace(const VectorField& field, const Position& seed, const ParameterSpan& span);

bool lies_on(const VectorField& field, const Curve& curve, const Position& root);

/// What counts as a large change in the parameter, which is less near zero.
double parameter_unit(const ParameterSpan& span, double value);

}  // namespace episweep::bifurcation
