#include "study/strata/keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "study/io/text.hpp"

namespace episweep::study {
namespace {

/// A quote counts only at the start of a subscript, since a label may hold an apostrophe.
std::size_t end_of_subscript(std::string_view list) {
  const std::string_view first = trim(list);
  std::size_t from = 0;
  if (first.starts_with('\'') || first.starts_with('"'))
    from = list.find(first[0], first.data() - list.data() + 1);
  return std::min(list.find(',', from), list.size());
}

}  // namespace

Place Key::place_of(expr::Span span) const {
  return place.source ? place_within({*text, place}, span.offset, span.length) : place;
}

Place Key::place_of_name() const {
  if (name.size() == text->size()) return place;
  return place_of({static_cast<std::size_t>(name.data() - text->data()), name.size()});
}

Key parse_key(const std::string& text, const Place& place, std::string_view part) {
  const std::size_t open = part.find('[');
  Key key{&text, place, base_name(part)};
  if (open == part.npos) return key;
  part = part.substr(0, trim(part).data() - part.data() + trim(part).size());
  if (!part.ends_with(']'))
    throw Diagnostic(place, fmt::format("'{}' does not end with ']'", part),
                     "write one such as \"S[age]\"");
  for (std::string_view list = part.substr(open + 1, part.size() - open - 2);;) {
    const std::size_t end = end_of_subscript(list);
    const std::string_view one = trim(list.substr(0, end));
    if (one.empty())
      throw Diagnostic(place, "a subscript is empty", "write one such as \"S[age]\"");
    key.subscripts.push_back(
        expr::parse_subscript(one).value_or(expr::Subscript{expr::Subscript::Kind::label, one}));
    key.subscripts.back().span = {static_cast<std::size_t>(one.data() - text.data()), one.size()};
    if (end == list.size()) return key;
    list.remove_prefix(end + 1);
  }
}

std::string_view base_name(std::string_view key) {
  const std::size_t open = key.find('[');
  return open == key.npos ? key : trim(key.substr(0, open));
}

std::string array_key(const model::Model& model, std::string_view name, const model::Shape& shape) {
  std::vector<std::string_view> dimensions;
  for (const int dimension : shape) dimensions.emplace_back(model.dimensions[dimension].name);
  return shape.empty() ? std::string(name)
                       : fmt::format("{}[{}]", name, fmt::join(dimensions, ", "));
}

std::string element_key(std::string_view name, const std::vector<std::string>& labels) {
  std::string key(name);
  for (const std::string& label : labels) {
    key += fmt::format("{0}{1}{2}{1}", key.size() == name.size() ? "[" : ", ",
                       label.find('\'') == label.npos ? '\'' : '"', label);
  }
  return labels.empty() ? key : key + "]";
}

}  // namespace episweep::study
