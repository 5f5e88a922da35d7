// Text files as people save them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace episweep::study {

/// UTF-8 with plain line feeds, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
std::string decode(std::string_view bytes);

/// Reads and decodes a file. If the file is unreadable, too large or not text, this throws a
/// `Diagnostic` with no place.
std::string read_text(const std::filesystem::path& path);

/// No TOML text begins with '<'.
inline bool is_xml(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first != text.npos && text[first] == '<';
}

inline bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }
int count_characters(std::string_view text);
/// The byte at which character `index` begins, or the size.
std::size_t offset_of_character(std::string_view text, int index);

/// The size of the space that `text` begins with, which may be a non-breaking or thin one, or 0.
std::size_t leading_space(std::string_view text);
std::string_view trim(std::string_view text);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);

}  // namespace episweep::study
