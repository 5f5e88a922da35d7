#pragma once

#include "study/study.hpp"

namespace episweep::study {

/// The text of the study with another solver's tolerances, and with a design of one row, in which
/// the inputs have these values.
std::string text_with_inputs(const Study& study, const std::vector<double>& values,
                             const model::SolverSettings& solver);

}  // namespace episweep::study
