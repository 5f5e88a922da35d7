// Text for people to read.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace episweep::cli {

using Row = std::vector<std::string>;

/// Lines with the cells in columns. `alignment` has `l` or `r` for each column, and its last
/// letter stands for the rest. A heading is simply the first row.
std::string format_table(const std::vector<Row>& rows, const std::string& alignment = "lr",
                         int indent = 0);

/// Breaks each paragraph between words, and indents every line. Ends with a newline.
std::string wrap(const std::string& text, int indent = 0, int width = 80);

/// The columns that UTF-8 text takes on a terminal.
int display_width(const std::string& text);

/// Prints `warning: ...` on standard error, after all that is waiting for standard output.
void warn(const std::string& message);
void warn(const std::vector<std::string>& messages);

}  // namespace episweep::cli
