// The sampler's state as bytes, for this version of the program to read again.
#pragma once

#include <string>

#include "calibrate/smc/sampler.hpp"

namespace episweep::calibrate::smc {

std::string to_bytes(const State& state);

/// The bytes must come from `to_bytes`, undamaged.
State from_bytes(std::string_view bytes);

}  // namespace episweep::calibrate::smc
