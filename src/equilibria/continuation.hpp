// Pseudo-arclength continuation (Allgower and Georg, doi:10.1137/1.9780898719154).
#pragma once

#include "equilibria/field.hpp"

namespace episweep::equilibria {

struct Curve {
  std::vector<Position> positions;
  std::vector<Event> events;    ///< For each position.
  std::vector<double> lost_at;  ///< The parameter at each end that is no true end.
};

/// The curve of roots through a regular one, both ways, until it leaves the span, closes, or
/// takes a count below zero.
Curve trace(const Field& field, const Position& seed, const Span& span);

bool lies_on(const Field& field, const Curve& curve, const Position& root);

/// What counts as a large change in the parameter, which is less near zero.
double parameter_unit(const Span& span, double value);

}  // namespace episweep::equilibria
