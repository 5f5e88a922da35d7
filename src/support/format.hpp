// Numbers and sentences, as messages and tables show them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace episweep::inline support {

/// Rounds to `digits` significant digits; `-` for NaN.
std::string format_number(double value, int digits = 4);

/// `12,345`
std::string format_count(std::int64_t count);
/// `1 run`, `12,345 runs`
std::string format_count(std::int64_t count, const std::string& noun);
/// `96.5 MB`
std::string format_bytes(double bytes);
/// `0.4 s`, `3 min 20 s`, `5 h 12 min`
std::string format_duration(double seconds);
/// Rising numbers as `0-3,7,9-10`, which is also how Slurm spells an array.
std::string format_ranges(const std::vector<std::int64_t>& numbers);

/// With a capital and a full stop. A leading name is left as it is.
std::string as_sentence(std::string message);

/// `a, b and c`. There must be at least one item.
std::string join_with_and(const std::vector<std::string>& items);

/// Nothing unless all of the text is a whole number.
std::optional<std::int64_t> parse_integer(const std::string& text);

/// A name as a cell of a CSV file.
/// Spreadsheets run a cell that starts like a formula, and turn one such as `1-2` or `007` into a
/// date or a number. A leading apostrophe keeps it text.
std::string text_cell(std::string name);

}  // namespace episweep::inline support
