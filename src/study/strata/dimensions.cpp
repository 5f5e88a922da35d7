#include "study/strata/dimensions.hpp"

#include <fmt/ranges.h>

#include <algorithm>

namespace episweep::study {

void Dimensions::add(model::Dimension dimension) {
  auto& places = places_.emplace_back();
  for (int i = 0; i < dimension.size(); ++i) places.emplace(dimension.labels[i], i);
  dimensions_.push_back(std::move(dimension));
}

std::optional<int> Dimensions::find(std::string_view name) const {
  const auto found = std::ranges::find(dimensions_, name, &model::Dimension::name);
  if (found == dimensions_.end()) return std::nullopt;
  return static_cast<int>(found - dimensions_.begin());
}

std::optional<int> Dimensions::find_label(int dimension, std::string_view label) const {
  const auto found = places_[dimension].find(std::string(label));
  return found == places_[dimension].end() ? std::nullopt : std::optional(found->second);
}

int Dimensions::named(std::string_view name, expr::Span span) const {
  if (const std::optional<int> found = find(name)) return *found;
  std::vector<std::string> names;
  for (const model::Dimension& dimension : dimensions_) names.push_back(dimension.name);
  std::string hint =
      names.empty() ? "declare it in [dimensions]" : suggest(name, names, "dimensions");
  if (!names.empty() && name.size() == 1)
    hint += fmt::format("; for an index, write {} in {}", name, names.front());
  throw expr::ParseError(span, fmt::format("unknown dimension '{}'", name), hint);
}

int Dimensions::place_along(int dimension, const expr::Subscript& subscript) const {
  const model::Dimension& along = dimensions_[dimension];
  const std::optional<int> labelled = find_label(dimension, subscript.text);
  if (subscript.kind != expr::Subscript::Kind::position) {
    if (labelled) return *labelled;
    std::string hint = suggest(subscript.text, along.labels, "labels");
    if (subscript.kind == expr::Subscript::Kind::name && subscript.text.size() == 1)
      hint += fmt::format("; for an index, write {} in {}", subscript.text, along.name);
    throw expr::ParseError(subscript.span,
                           fmt::format("{} has no label '{}'", along.name, subscript.text), hint);
  }
  if (subscript.number >= 1 && subscript.number <= along.size()) return subscript.number - 1;
  throw expr::ParseError(
      subscript.span,
      fmt::format("position {} is out of range: {} goes from 1 to {}", subscript.text, along.name,
                  along.size()),
      labelled ? fmt::format("for the label, write '{}' in quotes", subscript.text)
               : fmt::format("the nearest is '{}'",
                             subscript.number < 1 ? along.labels.front() : along.labels.back()));
}

std::vector<int> Dimensions::extents_of(const model::Shape& shape) const {
  std::vector<int> extents;
  for (const int dimension : shape) extents.push_back(dimensions_[dimension].size());
  return extents;
}

double Dimensions::size_of(const model::Shape& shape) const {
  double size = 1;
  for (const int dimension : shape) size *= dimensions_[dimension].size();
  return size;
}

std::string Dimensions::declaration(std::string_view name, const model::Shape& shape) const {
  std::vector<std::string> names;
  for (const int dimension : shape) names.push_back(dimensions_[dimension].name);
  return shape.empty() ? std::string(name) : fmt::format("{}[{}]", name, fmt::join(names, ", "));
}

}  // namespace episweep::study
