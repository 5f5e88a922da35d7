// Numbers in cells, whose decimal mark may be a point or a comma.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace episweep::study {

/// What a cell means under each decimal mark, with the other mark or a space between thousands.
struct Readings {
  std::optional<double> with_point;
  std::optional<double> with_comma;

  bool is_ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }
};

Readings readings_of(std::string_view cell);
/// Under either decimal mark.
bool is_number(std::string_view cell);

inline constexpr const char* plain_number_hint =
    "write a plain number, such as 0.25, with no unit or per cent sign";
/// Both readings of an ambiguous cell, each written so that it has only one.
std::string ambiguous_number_hint(std::string_view cell);

/// What a file shows of its decimal mark.
struct DecimalMarks {
  bool has_semicolons = false;  ///< Between its cells, as where the comma is the decimal mark.
  bool has_point = false;       ///< In a cell that can be read in no other way.
  bool has_comma = false;

  void note(const Readings& readings);
  /// The value of an ambiguous cell such as 1,234, if its mark is the file's decimal mark. It is
  /// never read as a thousands separator, since a wrong guess would be off by a factor of 1000.
  std::optional<double> resolve(std::string_view cell) const;
};

}  // namespace episweep::study
