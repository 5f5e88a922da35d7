// [dimensions] and [data], and the files of any array.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "study/strata/arrays.hpp"
#include "study/strata/literals.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

std::vector<std::string> listed_labels(const Value& value) {
  if (!value.as<Array>() || value.as<Array>()->empty()) {
    throw Diagnostic(value.place, "a dimension is a list of labels, a count, or a column of a file",
                     R"(write ["child", "adult"], 8, or { file = "people.csv", column = "age" })");
  }
  std::vector<std::string> labels;
  std::unordered_set<std::string> seen;
  for (const Value& element : *value.as<Array>()) {
    const std::string& label =
        labels.emplace_back(element.as_number() ? write_value(element) : text_of(element));
    const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7F; };
    if (label.empty() || label.size() > max_name_bytes || std::ranges::any_of(label, is_control))
      throw Diagnostic(element.place,
                       fmt::format("a label is one line of 1 to {} bytes", max_name_bytes));
    if (!seen.insert(label).second)
      throw Diagnostic(element.place, fmt::format("the label '{}' is repeated", label),
                       "remove one, or rename it");
  }
  return labels;
}

void read_dimension(Reading& reading, Entry& entry) {
  check_dataset_name(entry.key, entry.place,
                     {"scenario", "sample",  "time",         "input",      "input_2", "parameter",
                      "quantile", "output",  "status",       "steps",      "method",  "regrowth",
                      "inputs",   "outputs", "trajectories", "local",      "delsa",   "global",
                      "analysis", "bands",   "posterior",    "prior_draws"});
  reading.names.declare(entry.key, entry.place, Kind::dimension, 0);
  Value& value = entry.value;
  if (value.as<Table>()) {
    Array labels;
    for (std::string& label : read_labels(value, entry.key, reading.diagnostics))
      labels.push_back({std::move(label), value.place});
    value.data = std::move(labels);
  }
  model::Dimension dimension{.name = entry.key, .is_counted = value.as_number().has_value()};
  if (dimension.is_counted) {
    const std::int64_t count = integer_of(value, 1, max_elements);
    for (int i = 1; i <= count; ++i) dimension.labels.push_back(std::to_string(i));
  } else {
    dimension.labels = listed_labels(value);
  }
  reading.names.dimensions.add(std::move(dimension));
}

void fold_files_in(Reading& reading, Value* table) {
  if (table == nullptr || !table->as<Table>()) return;
  for (Entry& entry : *table->as<Table>()) {
    Value* inner = entry.value.find("value");
    Value& value = inner != nullptr ? *inner : entry.value;
    const Meaning* meaning = reading.names.find(base_name(entry.key));
    if (value.find("file") == nullptr || meaning == nullptr) continue;
    reading.diagnostics.attempt([&] {
      const Key key = parse_key(entry);
      IndexedFormula formula(reading.names, reading.diagnostics);
      formula.bind(key, *meaning, Brackets::dimensions);
      fold_data_file(value, std::string(key.name), formula.shape(), reading.names.dimensions,
                     reading.diagnostics);
    });
  }
}

}  // namespace

void read_dimensions(Reading& reading) {
  if (reading.entries("dimensions", max_dimensions).empty()) return;
  for (Entry& entry : *reading.document.find("dimensions")->as<Table>())
    reading.diagnostics.attempt([&] { read_dimension(reading, entry); });
  reading.diagnostics.stop_unless_clean();
  reading.study.model.dimensions = reading.names.dimensions.all();
}

void fold_data_files(Reading& reading) {
  const bool is_folded = reading.diagnostics.attempt([&] {
    for (const char* section : {"data", "parameters", "states"})
      fold_files_in(reading, reading.document.find(section));
    if (reading.entries("scenarios", max_scenarios).empty()) return;
    for (Entry& scenario : *reading.document.find("scenarios")->as<Table>())
      fold_files_in(reading, &scenario.value);
  });
  if (!is_folded) reading.diagnostics.stop_unless_clean();
}

Meaning with_data(Reading& reading, const Variable& variable, Meaning data) {
  const Dimensions& dimensions = reading.names.dimensions;
  const Value& first = plain_value(variable.entries.front()->value);
  if (variable.entries.size() == 1 && first.find("entries")) {
    IndexedFormula formula(reading.names, reading.diagnostics);
    formula.bind(parse_key(*variable.entries.front()), data, Brackets::dimensions);
    if (formula.shape() == data.shape) {
      data.value = 0;
      data.sparse =
          std::make_shared<DataValues>(read_sparse_entries(first, data.shape, dimensions));
      return data;
    }
  }
  const auto [value, is_given] =
      read_array(reading, variable, data, parse_constant(reading.names, "data", variable.name));
  if (data.sparse) {
    std::vector<double> dense(static_cast<std::size_t>(dimensions.size_of(data.shape)));
    for (std::size_t k = 0; k < data.sparse->values.size(); ++k)
      dense[(*data.sparse->positions)[k]] = data.sparse->values[k];
    data.value = expr::data(std::move(dense));
    data.sparse.reset();
  }
  data.value = select(is_given, value, data.value);
  if (is_known(data.value))
    require_finite(reading, variable, data, values_of(data.value, data.value.size()), "");
  return data;
}

void read_data(Reading& reading) {
  const std::vector<Variable> variables = variables_in(reading.entries("data"));
  const bool is_read = reading.diagnostics.attempt([&] {
    for (const int i : dependency_order(variables, reading.diagnostics)) {
      Meaning& data = *reading.names.find(variables[i].name);
      for (const Entry* entry : variables[i].entries) {
        if (entry->value.as<Table>())
          check_keys(entry->value,
                     {"file", "column", "index", "entries", "value", "unit", "description"},
                     fmt::format("for '{}'", entry->key), reading.diagnostics);
      }
      const auto changed = reading.changed_data.find(variables[i].name);
      data = changed != reading.changed_data.end() ? changed->second
                                                   : with_data(reading, variables[i], data);
    }
  });
  if (!is_read) reading.diagnostics.stop_unless_clean();
}

void require_finite(const Reading& reading, const Variable& variable, const Meaning& meaning,
                    const std::vector<double>& values, std::string_view where) {
  const auto bad =
      std::ranges::find_if_not(values, [](double value) { return std::isfinite(value); });
  if (bad == values.end()) return;
  const std::string name = element_name(reading.study.model, variable.name, meaning.shape,
                                        static_cast<int>(bad - values.begin()));
  throw Diagnostic(
      plain_value(variable.entries.front()->value).place,
      fmt::format("{} is not a finite number{}", meaning.shape.empty() ? "this" : name, where),
      "look for a division by zero");
}

}  // namespace episweep::study
