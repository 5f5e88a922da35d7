#include "study/io/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <utility>

#include "study/io/diagnostics.hpp"
#include "study/limits.hpp"

namespace episweep::study {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\uFEFF";
constexpr std::array<std::string_view, 9> spaces = {
    " ", "\t", "\u00A0", "\u2007", "\u2009", "\u200B", "\u202F", "\u3000", byte_order_mark};

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  constexpr std::array<char32_t, 4> leads = {0x00, 0xC0, 0xE0, 0xF0};
  const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(leads[tail] | code >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  const auto unit = [&](std::size_t at) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i) {
      code = code << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    return code;
  };
  std::string text;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit(at);
    if (code >> 10 == 0x36 && at + 2 * width <= bytes.size() && unit(at + width) >> 10 == 0x37) {
      at += width;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

/// UTF-16 and UTF-32 show in a byte-order mark, or in the zero byte of a first ASCII character.
std::string narrowed(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
  if (bytes.size() < 2) return std::string(bytes);
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return from_wide(bytes, 2, false);
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return from_wide(bytes, 2, true);
  return std::string(bytes);
}

/// Whether a character that begins so is overlong, a surrogate, or beyond U+10FFFF (RFC 3629).
bool is_forbidden_start(unsigned char first, unsigned char second) {
  return (first == 0xE0 && second < 0xA0) || (first == 0xED && second >= 0xA0) ||
         (first == 0xF0 && second < 0x90) || (first == 0xF4 && second >= 0x90);
}

bool is_utf8(std::string_view line) {
  int remaining = 0;
  unsigned char previous = 0;
  for (const unsigned char byte : line) {
    if (is_forbidden_start(std::exchange(previous, byte), byte)) return false;
    if (continues_character(static_cast<char>(byte)) != (remaining > 0)) return false;
    if (byte == 0xC0 || byte == 0xC1 || byte > 0xF4) return false;
    remaining = remaining > 0 ? remaining - 1 : (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0);
  }
  return remaining == 0;
}

void append_windows_1252(std::string& text, std::string_view line) {
  // Bytes 0x80 to 0x9F. The others are their own code points.
  constexpr std::u16string_view signs =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  for (const unsigned char byte : line) {
    append_utf8(text, byte >= 0x80 && byte < 0xA0 ? signs[byte - 0x80] : byte);
  }
}

std::string read_bytes(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw Diagnostic({}, fmt::format("'{}' is a folder, not a file", path.string()));
  }
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> chunk;
  while (file && bytes.size() <= max_file_bytes) {
    file.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), file.gcount());
  }
  if (!file && !file.eof()) {
    throw Diagnostic({}, fmt::format("cannot read '{}': {}", path.string(), std::strerror(errno)));
  }
  return bytes;
}

}  // namespace

std::string decode(std::string_view bytes) {
  const std::string narrow =
      replace_all(replace_all(narrowed(bytes), "\r\r\n", "\n"), "\r\n", "\n");
  std::string_view rest = narrow;
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  while (rest.ends_with('\x1A') || rest.ends_with('\0')) rest.remove_suffix(1);

  // Line by line, since a comment pasted into a UTF-8 file may bring its own code page.
  std::string text;
  while (!rest.empty()) {
    const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    if (is_utf8(line)) {
      text += line;
    } else {
      append_windows_1252(text, line);
    }
    text += '\n';
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  }
  return text;
}

std::string read_text(const std::filesystem::path& path) {
  const std::string bytes = read_bytes(path);
  const auto refusal = [&](std::string_view cause, const std::string& hint = {}) {
    return Diagnostic({}, fmt::format("'{}' is {}", path.string(), cause), hint);
  };
  if (bytes.starts_with("\x89HDF")) {
    throw refusal("an HDF5 file, not text", "'episweep summary' reads a result file");
  }
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw refusal("a workbook or an archive, not text", "save it as plain text or CSV");
  }
  if (bytes.size() > max_file_bytes) {
    throw refusal(fmt::format("larger than the limit of {} MiB", max_file_bytes >> 20));
  }
  std::string text = decode(bytes);
  if (text.find('\0') != std::string::npos) throw refusal("not a text file");
  return text;
}

int count_characters(std::string_view text) {
  return static_cast<int>(text.size() - std::ranges::count_if(text, continues_character));
}

std::size_t offset_of_character(std::string_view text, int index) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!continues_character(text[at]) && index-- <= 0) return at;
  }
  return text.size();
}

std::size_t leading_space(std::string_view text) {
  if (text.empty() || std::isgraph(static_cast<unsigned char>(text[0]))) return 0;
  const auto found = std::ranges::find_if(spaces, [&](auto s) { return text.starts_with(s); });
  return found == spaces.end() ? 0 : found->size();
}

std::string_view trim(std::string_view text) {
  while (const std::size_t size = leading_space(text)) text.remove_prefix(size);
  while (!text.empty() && !std::isgraph(static_cast<unsigned char>(text.back()))) {
    const auto found = std::ranges::find_if(spaces, [&](auto s) { return text.ends_with(s); });
    if (found == spaces.end()) return text;
    text.remove_suffix(found->size());
  }
  return text;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at; (at = text.find(from)) != text.npos; text.remove_prefix(at + from.size())) {
    result.append(text.substr(0, at)).append(to);
  }
  return result.append(text);
}

}  // namespace episweep::study
