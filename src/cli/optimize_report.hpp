// What `episweep optimize` prints.
#pragma once

#include "cli/json.hpp"
#include "episweep/study.hpp"
#include "episweep/types/optimization.hpp"

namespace episweep::cli {

std::string optimization_text(const Study& study, const Optimization& result);
Json optimization_json(const Study& study, const Optimization& result);

}  // namespace episweep::cli
