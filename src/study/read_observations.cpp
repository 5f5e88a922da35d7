// [observations].
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "study/io/dates.hpp"
#include "study/observation_key.hpp"
#include "study/strata/arrays.hpp"
#include "study/strata/literals.hpp"

namespace episweep::study {
namespace {

/// A table's data come from its file or from its lists. A study or an override that gives one
/// replaces the other, which comes earlier.
void settle_source(Value& table) {
  const Value* file = table.find("file");
  const Value* values = table.find("values");
  if (file == nullptr && values == nullptr) {
    throw Diagnostic(table.place, "these observations have no data",
                     "add file = \"cases.csv\", or times = [...] and values = [...]");
  }
  if (file == nullptr || values == nullptr) return;
  if (file->place.source == values->place.source)
    throw Diagnostic(file->place, "there are both a file and values", "keep one");
  const Table& entries = table_of(table);
  const bool file_wins = std::ranges::find(entries, "file", &Entry::key) >
                         std::ranges::find(entries, "values", &Entry::key);
  for (const char* key : file_wins ? std::vector{"times", "values"}
                                   : std::vector{"file", "time", "column", "index", "date_format"})
    table.take(key);
}

/// Whether it has an entry for each time. One with a level less is an argument for each stratum.
bool is_by_time(const Value& value, const model::Shape& shape) {
  std::size_t depth = 0;
  for (const Value* inner = &value; inner->as<Array>(); inner = &inner->as<Array>()->front()) {
    if (inner->as<Array>()->empty()) return true;
    ++depth;
  }
  return depth > shape.size();
}

/// For each time and element. A gap is null.
std::vector<const Value*> cells_of(Reading& reading, const Value& list, const model::Shape& shape,
                                   std::size_t times) {
  if (!list.as<Array>() || list.as<Array>()->size() != times) {
    throw Diagnostic(list.place,
                     fmt::format("expected a list with an entry for each of the {} times", times),
                     fmt::format("write \"{}\" where a value is missing", missing_value));
  }
  std::vector<const Value*> cells;
  for (const Value& row : *list.as<Array>()) {
    for (const Value* cell :
         shape.empty() ? std::vector{&row} : elements_in(row, shape, reading.names.dimensions)) {
      const auto* text = cell->as<std::string>();
      const bool is_gap = text != nullptr ? text->empty() || *text == missing_value
                                          : std::isnan(cell->as_number().value_or(0));
      cells.push_back(is_gap ? nullptr : cell);
    }
  }
  return cells;
}

expr::Vector read_arguments(Reading& reading, const ObservationKey& key, const Value& table,
                            Observations& observations) {
  const int size = size_of(reading.study.model, key.shape);
  const Meaning array{.kind = Kind::definition,
                      .index = 0,
                      .value = expr::symbol(key.name, size),
                      .shape = key.shape};
  expr::Vector arguments;
  for (const std::string& name : argument_names(observations.model)) {
    const Value& value =
        required(table, name, name == "trials" ? "{ column = \"tested\" }" : "\"...\"");
    if (value.as<Table>())
      throw Diagnostic(value.place, "a column needs a file",
                       "write a list like that of the values");
    if (is_by_time(value, key.shape)) {
      arguments.push_back(observations.given.emplace_back(
          expr::symbol(fmt::format("{}#{}", observations.name, name), size)));
      continue;
    }
    observations.given.emplace_back();
    const Entry entry{key.for_formula, {}, value};
    arguments.push_back(read_array(reading, {key.name, value.place, {&entry}}, array,
                                   parse_observable(reading.names))
                            .value);
  }
  return arguments;
}

void read_points(Reading& reading, const Value& table, Observations& observations) {
  const Value& listed = required(table, "times", "[1, 2, 3]");
  if (!listed.as<Array>())
    throw Diagnostic(listed.place, "expected a list of times", "write one such as [1, 2, 3]");
  const Array& times = *listed.as<Array>();
  const auto cells = [&](std::string_view key) {
    return cells_of(reading, *table.find(key), observations.shape, times.size());
  };
  const std::vector<const Value*> values = cells("values");
  const std::vector<std::string> names = argument_names(observations.model);
  std::map<int, std::vector<const Value*>> given;
  for (int k = 0; k < std::ssize(names); ++k) {
    if (!observations.given[k].is(0)) given[k] = cells(names[k]);
  }
  const double from = table.find("from") ? number_of(*table.find("from")) : -HUGE_VAL;
  const double until = table.find("until") ? number_of(*table.find("until")) : HUGE_VAL;
  const int size = size_of(reading.study.model, observations.shape);
  bool has_warned = false;
  for (int i = 0; i < std::ssize(values); ++i) {
    const double time = number_of(times[i / size]);
    if (values[i] == nullptr || time < from || time > until) continue;
    Observation point{time, number_of(*values[i]), i / size, i % size, {}, values[i]->place};
    const auto gap = std::ranges::find_if(given, [&](const auto& one) { return !one.second[i]; });
    if (gap == given.end()) {
      for (const auto& [k, column] : given) point.given[k] = number_of(*column[i]);
      observations.points.push_back(std::move(point));
    } else if (!std::exchange(has_warned, true)) {
      reading.diagnostics.warn(
          {point.place,
           fmt::format("{}, but '{}' is missing there",
                       describe(reading.study, observations, point), names[gap->first]),
           "it is skipped, as are any others like it"});
    }
  }
  std::ranges::stable_sort(observations.points, {}, &Observation::time);
  if (observations.points.empty())
    throw Diagnostic(table.place, fmt::format("'{}' has no observed value", observations.name),
                     "look at its data, and at any 'from' and 'until'");
}

int observed_scenario(Reading& reading, const Value* name) {
  // The study may be being read again, for one scenario alone.
  if (name == nullptr || !reading.changed_data.empty()) return 0;
  std::vector<std::string> names;
  for (const Entry& scenario : reading.entries("scenarios", max_scenarios))
    names.push_back(scenario.key);
  if (names.empty()) names.emplace_back("baseline");
  return choice_of(*name, names, "scenario");
}

/// Two tables for the same cells would count them twice, so an element overrides nothing here.
std::string stored_name(Reading& reading, const Entry& entry, const ObservationKey& key) {
  std::string name = key.name;
  for (const auto& [dimension, label] : key.subscripts) {
    if (label) name += "_" + reading.names.dimensions[dimension].labels[*label];
  }
  std::ranges::replace(name, '/', '_');
  for (const Observations& other : reading.study.observations) {
    const bool overlaps =
        other.key_name == key.name && (other.name == key.name || name == key.name);
    if (name != other.name && !overlaps) continue;
    throw Diagnostic(entry.place, fmt::format("'{}' is observed by an earlier table", entry.key),
                     "if both are meant to count, rename one, and give its column = \"...\"");
  }
  for (const std::string& taken : {"observation_" + name, std::string("observations")}) {
    if (reading.names.dimensions.find(taken))
      throw Diagnostic(entry.place,
                       fmt::format("a result file needs the name '{}' for these", taken),
                       "rename that dimension");
  }
  return name;
}

void read_observed_table(Reading& reading, Entry& entry) {
  Value& table = entry.value;
  if (!table.as<Table>()) {
    throw Diagnostic(entry.place,
                     fmt::format("'{}' is outside any table of observations", entry.key),
                     "put it under a heading such as [observations.cases]");
  }
  const ObservationKey key = parse_observation_key(reading, entry);
  Observations observations{.name = stored_name(reading, entry, key),
                            .key_name = key.name,
                            .model = static_cast<sample::ObservationModel>(
                                choice_of(required(table, "dist", "\"negbinomial\""),
                                          sample::observation_model_names, "distribution")),
                            .scenario = observed_scenario(reading, table.find("scenario")),
                            .shape = key.shape};
  const std::vector<std::string> names = argument_names(observations.model);
  settle_source(table);
  observations.is_from_file = table.find("file") != nullptr;
  std::vector<std::string> known = names;
  known.insert(known.end(), {"dist", "scenario", "from", "until", "file", "times", "values"});
  if (observations.is_from_file)
    known.insert(known.end(), {"time", "column", "index", "date_format"});
  const bool has_known_keys = reading.diagnostics.attempt([&] {
    check_keys(table, known, fmt::format("for {} observations", name_of(observations.model)),
               reading.diagnostics);
  });
  if (!has_known_keys) return;
  if (observations.is_from_file) {
    if (const Value* times = table.find("times"))
      throw Diagnostic(times->place, "the times come from the file",
                       "name their column with time = \"...\"");
    fold_observation_file(reading, key, table, names);
  }
  expr::Vector arguments = read_arguments(reading, key, table, observations);
  read_points(reading, table, observations);
  reading.observed.push_back(std::move(arguments));
  reading.study.observations.push_back(std::move(observations));
}

}  // namespace

std::string describe(const Study& study, const Observations& table, const Observation& point) {
  return fmt::format("{} is {:.10g} at {}{}",
                     element_name(study.model, table.name, table.shape, point.element), point.value,
                     describe_time(point.time, study.calendar),
                     table.is_from_file ? fmt::format(" (row {})", point.place.line) : "");
}

void read_observations(Reading& reading) {
  if (reading.entries("observations", max_observed_tables).empty()) return;
  Value& section = *reading.document.find("observations");
  const bool is_read = reading.diagnostics.attempt([&] {
    if (!reading.study.model.states.empty() && reading.document.find("time") == nullptr)
      throw Diagnostic(section.place, "observations need a run, but there is no [time]",
                       "add [time], with end = ...");
    for (Entry& entry : *section.as<Table>())
      reading.diagnostics.attempt([&] { read_observed_table(reading, entry); });
  });
  if (!is_read) reading.diagnostics.stop_unless_clean();
}

}  // namespace episweep::study
