#include "study/observation_key.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

/// An array of the same name says which dimension it is. Otherwise the label does.
int dimension_of_label(Reading& reading, const Key& key, std::size_t place) {
  const Meaning* array = reading.names.find(key.name);
  if (array != nullptr && array->shape.size() == key.subscripts.size()) return array->shape[place];
  const Dimensions& dimensions = reading.names.dimensions;
  const expr::Subscript& subscript = key.subscripts[place];
  for (int d = 0; d < std::ssize(dimensions.all()); ++d) {
    if (dimensions.find_label(d, subscript.text)) return d;
  }
  if (subscript.kind == expr::Subscript::Kind::name)
    return dimensions.named(subscript.text, subscript.span);
  throw expr::ParseError(subscript.span, "this is neither a dimension nor a label of one",
                         "write one such as \"cases[age]\" or \"cases['adult']\"");
}

}  // namespace

ObservationKey parse_observation_key(Reading& reading, const Entry& entry) {
  const Key key = parse_key(entry);
  if (!expr::is_name(key.name) || entry.key.size() > max_name_bytes) {
    throw Diagnostic(
        entry.place, fmt::format("'{}' cannot be the name of observations", key.name),
        "use letters, digits and underscores, and name the file's with column = \"...\"");
  }
  const Dimensions& dimensions = reading.names.dimensions;
  ObservationKey result{.name = std::string(key.name), .for_formula = std::string(key.name)};
  std::vector<std::string> indices;
  try {
    for (const expr::Subscript& subscript : key.subscripts) {
      const std::string_view word =
          subscript.dimension.empty() ? subscript.text : subscript.dimension;
      if (subscript.kind != expr::Subscript::Kind::name ||
          (subscript.dimension.empty() && !dimensions.find(word))) {
        const int dimension = dimension_of_label(reading, key, result.subscripts.size());
        result.subscripts.push_back({dimension, dimensions.place_along(dimension, subscript)});
        continue;
      }
      if (subscript.number != 0)
        throw expr::ParseError(subscript.span, "an index cannot be shifted here");
      result.subscripts.push_back(
          {result.shape.emplace_back(dimensions.named(word, subscript.span))});
      indices.push_back(entry.key.substr(subscript.span.offset, subscript.span.length));
    }
  } catch (const expr::ParseError& error) {
    throw Diagnostic(key.place_of(error.span), error.what(), error.hint);
  }
  if (dimensions.size_of(result.shape) > max_observed_cells) {
    throw Diagnostic(entry.place,
                     fmt::format("this has more strata than the limit of {}", max_observed_cells));
  }
  if (!indices.empty()) result.for_formula += fmt::format("[{}]", fmt::join(indices, ", "));
  return result;
}

}  // namespace episweep::study
