// Spreadsheets take an age band such as 5-9 for a date, and save it as 05-Sep or 5/9/2024.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace episweep::study {

/// The one of `labels` that a spreadsheet may have turned into `cell`.
std::optional<std::string> range_behind_date(std::string_view cell,
                                             const std::vector<std::string>& labels);

/// The first of `labels` that is a date, if another is a range such as 0-4.
std::optional<std::size_t> date_among_ranges(const std::vector<std::string>& labels);

}  // namespace episweep::study
