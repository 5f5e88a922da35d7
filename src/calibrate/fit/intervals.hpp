// The profiles of all the wanted quantities.
#pragma once

#include <map>

#include "calibrate/fit/profile.hpp"

namespace episweep::calibrate {

/// The lower side, then the upper.
using Profile = std::array<ProfileSide, 2>;
using Profiles = std::map<int, Profile>;

/// `optima` are the ends of the searches, with the best first. A profile that is followed from the
/// best can miss another mode, so it is followed again from any known point that fits well enough
/// and lies beyond its limit. An output with no slope gets the range of its values at such points.
/// `followed` are the quantities among `wanted` that the surface can hold.
Profiles profile_all(const LikelihoodSurface& surface, const std::vector<int>& wanted,
                     const std::vector<int>& followed, const std::vector<minimize::Iterate>& optima,
                     const Workers& workers);

/// The best point of any profile that is better than the best fit. Null if there is none.
const minimize::Iterate* higher_point(const Profiles& profiles);

}  // namespace episweep::calibrate
