// Keys that name an array or some of its elements, such as `E[age, 1]`.
#pragma once

#include "expr/parse.hpp"
#include "model/model.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

/// It points into the text that it was made from.
struct Key {
  const std::string* text;  ///< All of it. Spans count from its start.
  Place place;              ///< Of `text`.
  std::string_view name;
  std::vector<expr::Subscript> subscripts;

  Place place_of(expr::Span span) const;
  Place place_of_name() const;
};

/// `part` is a piece of `text`. A subscript that is nothing else is a label, as in `I[75+]`. Throws
/// a `Diagnostic` for brackets that do not match.
Key parse_key(const std::string& text, const Place& place, std::string_view part);
inline Key parse_key(const std::string& text, const Place& place) {
  return parse_key(text, place, text);
}
inline Key parse_key(const Entry& entry) { return parse_key(entry.key, entry.place); }

/// What comes before any bracket.
std::string_view base_name(std::string_view key);

/// A key for a whole array, such as `E[age, stage]`.
std::string array_key(const model::Model& model, std::string_view name, const model::Shape& shape);

/// A key for one element, which cannot be taken for anything else.
std::string element_key(std::string_view name, const std::vector<std::string>& labels);

}  // namespace episweep::study
