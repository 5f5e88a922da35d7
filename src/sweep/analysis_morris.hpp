#pragma once

#include "sweep/analysis_estimator.hpp"

namespace episweep::sweep {

/// The statistics of the elementary effects, per whole range and per unit of each input. `mask`
/// tells which paths `response` holds.
std::map<std::string, stats::Estimates> morris_indices(const sample::Design& design,
                                                       const std::vector<std::uint8_t>& mask,
                                                       const Response& response,
                                                       const ReadInput& read_input,
                                                       const stats::Workers& workers);

}  // namespace episweep::sweep
