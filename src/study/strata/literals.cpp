#include "study/strata/literals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/fields.hpp"
#include "study/limits.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

Value nested_lists(std::span<const double> values, std::span<const int> extents,
                   const Place& place) {
  if (extents.empty()) return {values.front(), place};
  const std::size_t each = values.size() / extents.front();
  Array list;
  for (std::size_t first = 0; first < values.size(); first += each)
    list.push_back(nested_lists(values.subspan(first, each), extents.subspan(1), place));
  return {std::move(list), place};
}

Value sparse_table(const DataValues& data, const model::Shape& shape, const Dimensions& dimensions,
                   const Place& place) {
  Array entries;
  for (std::size_t k = 0; k < data.values.size(); ++k) {
    Array entry(shape.size() + 1, Value{data.values[k], place});
    std::int64_t position = (*data.positions)[k];
    for (std::size_t d = shape.size(); d-- > 0; position /= dimensions[shape[d]].size())
      entry[d].data = dimensions[shape[d]].labels[position % dimensions[shape[d]].size()];
    entries.push_back({std::move(entry), place});
  }
  Value table{Table(), place};
  table.set("entries", {std::move(entries), place});
  return table;
}

int place_of_entry(const Value& value, int dimension, const Dimensions& dimensions) try {
  if (!value.as<std::string>())
    return static_cast<int>(integer_of(value, 1, dimensions[dimension].size())) - 1;
  return dimensions.place_along(dimension, {expr::Subscript::Kind::label, text_of(value)});
} catch (const expr::ParseError& error) {
  throw Diagnostic(value.place, error.what(), error.hint);
}

}  // namespace

std::vector<const Value*> items_in(const Value& lists, const model::Shape& shape,
                                   const Dimensions& dimensions) {
  std::vector<const Value*> level{&lists};
  for (const int dimension : shape) {
    const model::Dimension& along = dimensions[dimension];
    for (const Value* value : std::exchange(level, {})) {
      const Array* list = value->as<Array>();
      if (list == nullptr || std::ssize(*list) != along.size()) {
        throw Diagnostic(
            value->place,
            fmt::format("wrong shape: {} has {}, but this {}", along.name,
                        format_count(along.size(), "label"),
                        list == nullptr ? "is no list"
                                        : "list has " + format_count(std::ssize(*list), "value")),
            fmt::format("give one for each, from '{}' to '{}'", along.labels.front(),
                        along.labels.back()));
      }
      for (const Value& element : *list) level.push_back(&element);
    }
  }
  return level;
}

std::vector<const Value*> elements_in(const Value& lists, const model::Shape& shape,
                                      const Dimensions& dimensions) {
  std::vector<const Value*> level = items_in(lists, shape, dimensions);
  for (const Value* value : level) {
    if (!value->as<Array>()) continue;
    throw Diagnostic(value->place, "wrong shape: this is a list where one value belongs",
                     "name a dimension in the key for each level of lists");
  }
  return level;
}

DataValues read_sparse_entries(const Value& table, const model::Shape& shape,
                               const Dimensions& dimensions) {
  const Value& entries = *table.find("entries");
  const auto refusal = [&](const Value& at) {
    return Diagnostic(at.place,
                      fmt::format("entries are lists of {} and a number",
                                  format_count(std::ssize(shape), "label")),
                      R"(write entries = [["north", "south", 0.5]])");
  };
  if (!entries.as<Array>()) throw refusal(entries);
  std::vector<std::pair<std::int64_t, const Value*>> listed;
  for (const Value& entry : *entries.as<Array>()) {
    const Array* parts = entry.as<Array>();
    if (parts == nullptr || parts->size() != shape.size() + 1) throw refusal(entry);
    std::int64_t position = 0;
    for (std::size_t d = 0; d < shape.size(); ++d)
      position = position * dimensions[shape[d]].size() +
                 place_of_entry((*parts)[d], shape[d], dimensions);
    listed.emplace_back(position, &entry);
  }
  std::ranges::sort(listed);
  DataValues data{std::vector<std::int64_t>()};
  for (const auto& [position, entry] : listed) {
    if (!data.values.empty() && data.positions->back() == position)
      throw Diagnostic(entry->place, "this element is listed twice", "keep one");
    data.positions->push_back(position);
    data.values.push_back(number_of(entry->as<Array>()->back()));
  }
  return data;
}

void fold_data_file(Value& table, const std::string& name, const model::Shape& shape,
                    const Dimensions& dimensions, Diagnostics& diagnostics) {
  const Place place = table.place;
  if (shape.empty())
    throw Diagnostic(place, "a file holds an array, but this is one number",
                     fmt::format("name its dimensions, as in \"{}[age]\"", name));
  if (!table.find("index") && dimensions.size_of(shape) > max_elements) {
    throw Diagnostic(place,
                     fmt::format("{} has {:.3g} elements, more than the limit of {}", name,
                                 dimensions.size_of(shape), format_count(max_elements)),
                     "list only those that are not zero, with index = [...]");
  }
  std::vector<const model::Dimension*> along;
  for (const int dimension : shape) along.push_back(&dimensions[dimension]);
  const DataValues data = read_data_file(table, name, along, diagnostics);
  Value held = data.positions ? sparse_table(data, shape, dimensions, place)
                              : nested_lists(data.values, dimensions.extents_of(shape), place);
  for (const char* key : {"file", "column", "index"}) table.take(key);
  if (table.as<Table>()->empty()) {
    table = std::move(held);
  } else {
    table.set("value", std::move(held));
  }
}

}  // namespace episweep::study
