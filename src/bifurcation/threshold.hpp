// Where R0 passes 1, and which way the endemic branch leaves from there.
#pragma once

#include "bifurcation/vector_field.hpp"

namespace episweep::bifurcation {

/// Those between neighbouring `values` of the parameter, which rise.
std::vector<Threshold> find_thresholds(const VectorField& field, const InitialGuesses& guesses,
                                       const std::vector<double>& values);

}  // namespace episweep::bifurcation
