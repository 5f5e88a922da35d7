#pragma once

#include "postprocess/estimator.hpp"

namespace episweep::postprocess {

/// The statistics of the elementary effects, per whole range and per unit of each input. `mask`
/// tells which paths `response` holds.
std::map<std::string, stats::Estimates> morris_indices(const sample::Design& design,
                                                       const std::vector<std::uint8_t>& mask,
                                                       const Response& response,
                                                       const ReadInput& read_input,
                                                       const Workers& workers);

}  // namespace episweep::postprocess
