// The two ways to print a summary.
#pragma once

#include "cli/json.hpp"
#include "episweep/types/summary.hpp"

namespace episweep::cli {

/// `brief` has a table for the first output alone, and `usual` cuts long tables short.
enum class Length : std::uint8_t { brief, usual, full };

std::string summary_text(const Summary& summary, Length length);
Json summary_json(const Summary& summary);

}  // namespace episweep::cli
