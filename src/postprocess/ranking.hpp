// The rules that rank the inputs. Their results are stored, so that no reader needs them.
#pragma once

#include "episweep/types/summary.hpp"
#include "store/file.hpp"

namespace episweep::postprocess {

/// The indices that may rank the inputs, from the least preferred on. The places are the numbers of
/// `ranked_by` in the result file.
inline constexpr std::array ranking_indices = {"none", "S1", "prcc", "mu_star", "ST"};

/// Reads a response's indices, and ranks the inputs. `box` is the scenario, and the time if there
/// is one.
GlobalIndices read_indices(const store::File& file, const std::string& name, const store::Box& box);

/// Stores the ranking of indices that are in the file.
void write_ranking(store::File& file, const std::string& name, const store::Box& box);

std::vector<LeadingPeriod> periods_of(const store::File& file, const std::string& name,
                                      int scenario);

/// For sorting: larger sizes first, and NaN last.
double importance(double value);

}  // namespace episweep::postprocess
