// Where R0 passes 1, and which way the endemic branch leaves from there.
#pragma once

#include "equilibria/field.hpp"

namespace episweep::equilibria {

/// Those between neighbouring `values` of the parameter, which rise.
std::vector<Threshold> find_thresholds(const Field& field, const Landmarks& landmarks,
                                       const std::vector<double>& values);

}  // namespace episweep::equilibria
