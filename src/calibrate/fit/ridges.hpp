// Which inputs the data cannot tell apart.
#pragma once

#include "calibrate/fit/intervals.hpp"
#include "episweep/types/fit.hpp"

namespace episweep::calibrate {

/// An input is on a ridge if its profile runs flat, or runs on to the end of its range, while
/// others of that kind move with it. Only inputs with a profile are looked at.
std::vector<Ridge> find_ridges(const LikelihoodSurface& surface, const minimize::Iterate& best,
                               const Profiles& profiles);

}  // namespace episweep::calibrate
