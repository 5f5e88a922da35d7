#include "study/io/csv_cells.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/fields.hpp"
#include "study/io/text.hpp"

namespace episweep::study {
namespace {

std::string_view unquoted(std::string_view cell) {
  cell = trim(cell);
  if (cell.starts_with("=\"")) cell.remove_prefix(1);  // How a spreadsheet is told to keep digits.
  const bool is_quoted =
      cell.size() > 1 && cell.find_first_of("\"'") == 0 && cell.back() == cell[0];
  return is_quoted ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

/// Calls `take` with each cell, and returns whether the last ends within quotes. A quote within a
/// plain cell, as in 5", is text.
template <class Take>
bool scan_cells(std::string_view line, char separator, const Take& take, bool in_quotes = false) {
  bool is_quoted = in_quotes;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    if (at < line.size() && line[at] == '"') {
      is_quoted =
          is_quoted || trim(line.substr(start, at - start)).find_first_not_of('=') == line.npos;
      in_quotes = is_quoted && !in_quotes;
    }
    if (at < line.size() && (in_quotes || line[at] != separator)) continue;
    if (separator != ' ' || at > start) take(line.substr(start, at - start));
    start = at + 1;
    is_quoted = false;
  }
  return in_quotes;
}

bool ends_in_quotes(std::string_view line, char separator, bool begins_in_quotes) {
  if (line.find('"') == line.npos) return begins_in_quotes;
  return scan_cells(line, separator, [](std::string_view) {}, begins_in_quotes);
}

}  // namespace

std::shared_ptr<const Source> open_csv_file(const Value& path) {
  const std::filesystem::path file = path.place.source->folder / text_of(path);
  try {
    return std::make_shared<Source>(Source{file.string(), read_text(file)});
  } catch (const Diagnostic& error) {
    throw Diagnostic(
        path.place, error.what(),
        error.hint.empty() ? "a path in a study starts at the study's folder" : error.hint);
  }
}

std::string_view whole_row(const std::shared_ptr<const Source>& source,
                           const std::vector<std::string_view>& lines, std::size_t& i,
                           char separator) {
  const std::string_view first = lines[i];
  if (!ends_in_quotes(first, separator, false)) return first;
  const std::string_view rest(first.data(), source->text.data() + source->text.size());
  std::size_t end = first.size();
  for (bool is_open = true; is_open;) {
    const std::size_t quote = rest.find('"', end);
    if (quote == rest.npos) {
      throw Diagnostic(place_of_part(source, first), "a quote in this row is never closed",
                       "add one, or remove it");
    }
    end = std::min(rest.find('\n', quote), rest.size());
    is_open = ends_in_quotes(rest.substr(quote, end - quote), separator, true);
  }
  while (i + 1 < lines.size() && lines[i + 1].data() < rest.data() + end) ++i;
  return rest.substr(0, end);
}

Cells split_cells(std::string_view line, char separator) {
  Cells cells;
  scan_cells(line, separator, [&](std::string_view cell) { cells.push_back(unquoted(cell)); });
  return cells;
}

std::string unescaped(std::string_view cell) { return replace_all(cell, "\"\"", "\""); }

std::vector<std::string_view> filled_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    if (trim(line).find_first_not_of(",;|\t\" ") != line.npos) lines.push_back(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return lines;
}

std::u32string case_folded(std::string_view text) {
  std::u32string codes;
  for (const unsigned char byte : text) {
    if (continues_character(static_cast<char>(byte)) && !codes.empty()) {
      codes.back() = codes.back() << 6 | (byte & 0x3F);
    } else {
      codes += byte < 0x80 ? byte : byte & 0x1F;
    }
  }
  for (char32_t& c : codes) {
    if ((c >= U'A' && c <= U'Z') || (c >= U'À' && c <= U'Þ') || (c >= U'Α' && c <= U'Ω')) c += 0x20;
  }
  return codes;
}

std::vector<std::string> meanings_of(std::string_view cell, const std::vector<std::string>& names) {
  if (std::ranges::count(names, cell) > 0) return {std::string(cell)};
  std::vector<std::string> found;
  const std::u32string wanted = case_folded(cell);
  std::ranges::copy_if(names, std::back_inserter(found), [&](const std::string& name) {
    return name.size() == cell.size() && case_folded(name) == wanted;
  });
  return found;
}

/// A comment needs the space. Otherwise a row that begins with a spreadsheet's #N/A would be lost.
bool is_comment(std::string_view line) { return trim(line).starts_with("# "); }

bool is_label_of_total(std::string_view cell) {
  static const std::vector<std::string> labels = {"total", "totals", "grand total",
                                                  "sum",   "mean",   "average"};
  return !meanings_of(cell, labels).empty();
}

Diagnostic cell_diagnostic(const std::shared_ptr<const Source>& source, std::string_view cell,
                           std::size_t column, std::string_view name, const std::string& cause,
                           const std::string& hint) {
  const Place place = place_of_part(source, cell);
  return {place,
          fmt::format("row {}, column {}{}: {}", place.line, column + 1,
                      name.empty() ? "" : fmt::format(" ({})", name), cause),
          hint};
}

}  // namespace episweep::study
