// The indices that a key brings into scope.
#include <fmt/format.h>

#include "study/strata/formula.hpp"

namespace episweep::study {

int IndexedFormula::add_index(std::string_view name, int dimension, expr::Span span) {
  if (indices_.size() >= max_indices)
    throw expr::ParseError(span,
                           fmt::format("there are more indices than the limit of {}", max_indices));
  indices_.push_back({std::string(name), dimension});
  return space_.push_index(names_.dimensions[dimension].size());
}

std::optional<int> IndexedFormula::find_index(std::string_view name) const {
  for (int index = static_cast<int>(indices_.size()); index-- > 0;) {
    if (indices_[index].name == name) return index;
  }
  return std::nullopt;
}

/// Where both the key and a subscript list repeat a dimension's name, as in `contacts[age, age]`,
/// they go in the same order.
std::optional<int> IndexedFormula::twin_index(const std::vector<expr::Subscript>& subscripts,
                                              std::size_t place) const {
  const std::string_view name = subscripts[place].text;
  const std::optional<int> dimension = names_.dimensions.find(name);
  if (!dimension || find_index(name) || open_sum_) return std::nullopt;
  std::vector<int> twins;
  for (int i = 0; i < std::ssize(indices_); ++i) {
    if (indices_[i].dimension == dimension && indices_[i].name.empty()) twins.push_back(i);
  }
  const auto is_bare = [&](const expr::Subscript& s) {
    return s.kind == expr::Subscript::Kind::name && s.text == name;
  };
  if (!is_bare(subscripts[place]) ||
      std::ranges::count_if(subscripts, is_bare) != std::ssize(twins))
    return std::nullopt;
  return twins[std::ranges::count_if(std::span(subscripts).first(place), is_bare)];
}

model::Shape IndexedFormula::shape() const {
  model::Shape shape;
  for (const Index& index : indices_) shape.push_back(index.dimension);
  return shape;
}

void IndexedFormula::check_rank(std::string_view name, const Meaning& meaning, std::size_t given,
                                expr::Span span) const {
  const std::size_t rank = meaning.shape.size();
  if (given == rank) return;
  if (rank == 0) {
    throw expr::ParseError(span, fmt::format("'{}' is not an array", name),
                           "leave out the subscripts; to group terms, use round brackets");
  }
  throw expr::ParseError(
      span,
      fmt::format("'{}' takes {} subscript{}, not {}", name, rank, rank == 1 ? "" : "s", given),
      fmt::format("write {}", names_.dimensions.declaration(name, meaning.shape)));
}

Coordinate IndexedFormula::coordinate_in_key(const expr::Subscript& subscript, int dimension,
                                             Brackets brackets, const Key& key) {
  using Kind = expr::Subscript::Kind;
  const Dimensions& dimensions = names_.dimensions;
  const std::string& own = dimensions[dimension].name;
  const std::string_view text = subscript.text;
  const std::optional<int> labelled = dimensions.find_label(dimension, text);
  const std::string quote_it = fmt::format("for the label, write '{}' in quotes", text);
  if (subscript.kind == Kind::position && labelled && *labelled != subscript.number - 1) {
    const int place = dimensions.place_along(dimension, subscript);
    diagnostics_.warn({key.place_of(subscript.span),
                       fmt::format("this is position {} of {}, whose label is '{}'", text, own,
                                   dimensions[dimension].labels[place]),
                       quote_it});
  }
  const std::string_view named = subscript.dimension.empty() ? text : subscript.dimension;
  const bool is_label =
      brackets == Brackets::dimensions && labelled && named != own && subscript.number == 0;
  if (subscript.kind != Kind::name || is_label)
    return {.offset = dimensions.place_along(dimension, subscript)};
  if (named != own && (dimensions.find(named) || !subscript.dimension.empty())) {
    throw expr::ParseError(
        subscript.span,
        fmt::format("this subscript of {} runs over {}, not {}", key.name, own, named),
        "look at the order of the subscripts");
  }
  if (brackets == Brackets::dimensions) {
    if (named != own) dimensions.place_along(dimension, subscript);
    // The name of a dimension that is there twice could mean either.
    const std::optional<int> twin = find_index(text);
    if (twin) indices_[*twin].name.clear();
    return {add_index(twin ? "" : text, dimension, subscript.span), subscript.number};
  }
  if (find_index(text)) return coordinate_of(subscript, dimension);
  if (labelled && text != own) {
    diagnostics_.warn(
        {key.place_of(subscript.span),
         fmt::format("'{}' is taken as an index over all of {}, not as its label", text, own),
         quote_it});
  }
  return {add_index(text, dimension, subscript.span), subscript.number};
}

Reference IndexedFormula::bind(const Key& key, const Meaning& meaning, Brackets brackets) try {
  Reference reference{meaning.value, {}, names_.dimensions.extents_of(meaning.shape)};
  std::vector<expr::Subscript> subscripts = key.subscripts;
  if (subscripts.empty() && brackets == Brackets::dimensions) bare_key_ = meaning.shape;
  for (std::size_t d = 0; key.subscripts.empty() && d < meaning.shape.size(); ++d)
    subscripts.push_back({expr::Subscript::Kind::name, names_.dimensions[meaning.shape[d]].name});
  check_rank(key.name, meaning, subscripts.size(),
             {static_cast<std::size_t>(key.name.data() - key.text->data()), key.name.size()});
  for (std::size_t d = 0; d < subscripts.size(); ++d)
    reference.at.push_back(coordinate_in_key(subscripts[d], meaning.shape[d], brackets, key));
  return reference;
} catch (const expr::ParseError& error) {
  throw Diagnostic(key.place_of(error.span), error.what(), error.hint);
}

}  // namespace episweep::study
