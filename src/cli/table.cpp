#include "cli/table.hpp"

#include <fmt/format.h>

#include <cmath>
#include <sstream>
#include <utility>

namespace episweep::cli {

std::string format_table(const std::vector<Row>& rows, const std::string& alignment, int indent) {
  std::vector<int> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], display_width(row[i]));
    }
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line(indent, ' ');
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - display_width(row[i]), ' ');
      const bool right = alignment[std::min(i, alignment.size() - 1)] == 'r';
      line += (right ? padding + row[i] : row[i] + padding) + "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += line + "\n";
  }
  return text;
}

std::string wrap(const std::string& text, int indent, int width) {
  const std::string margin(indent, ' ');
  std::string wrapped;
  std::istringstream paragraphs(text);
  for (std::string paragraph; std::getline(paragraphs, paragraph);) {
    std::istringstream words(paragraph);
    std::string line;
    for (std::string word; words >> word;) {
      if (!line.empty() && indent + display_width(line) + 1 + display_width(word) > width) {
        wrapped += margin + std::exchange(line, "") + "\n";
      }
      line += line.empty() ? word : " " + word;
    }
    wrapped += line.empty() ? "\n" : margin + line + "\n";
  }
  return wrapped.empty() ? "\n" : wrapped;
}

int display_width(const std::string& text) {
  // fmt knows which characters are wide, and shows it in how much it pads.
  const std::size_t room = 2 * text.size() + 1;
  return room - (fmt::formatted_size("{:{}}", text, room) - text.size());
}

void warn(const std::string& message) {
  std::fflush(stdout);
  fmt::print(stderr, "warning: {}\n", message);
}

void warn(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) warn(message);
}

}  // namespace episweep::cli
