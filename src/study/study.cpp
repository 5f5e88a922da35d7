#include "study/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "study/io/dates.hpp"
#include "study/io/inheritance.hpp"
#include "study/io/text.hpp"
#include "study/read_events.hpp"
#include "study/reading.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

void check_top_level(Reading& reading) {
  static const std::vector<std::string> known = {
      "name",       "description", "doi",       "time_unit",  "model",     "states",
      "parameters", "definitions", "flows",     "equations",  "r0",        "inputs",
      "design",     "time",        "solver",    "outputs",    "scenarios", "store",
      "analysis",   "controls",    "objective", "dimensions", "data",      "series",
      "events",     "observations"};
  bool has_stray_table = false;
  for (const Entry& entry : table_of(reading.document)) {
    if (std::ranges::count(known, entry.key) > 0) continue;
    std::string hint = suggest(entry.key, known, "keys");
    for (const Entry& section : table_of(reading.document)) {
      if (section.value.find(entry.key) == nullptr || section.key == "inputs") continue;
      hint = fmt::format("did you mean '{}.{}'?", section.key, entry.key);
      break;
    }
    reading.diagnostics.error({entry.place, fmt::format("unknown key '{}'", entry.key), hint});
    has_stray_table |= entry.value.as<Table>() != nullptr;
  }
  // Every use of a name from a misspelt table would be one more error.
  if (has_stray_table) reading.diagnostics.stop_unless_clean();
}

void read_heading(Reading& reading, const Source& source) {
  Value& document = reading.document;
  if (document.find("name") == nullptr) {
    const std::string stem = decode(std::filesystem::path(source.name).stem().string());
    Table& entries = *document.as<Table>();
    entries.insert(entries.begin(), {"name", {}, {stem.substr(0, stem.find('\n'))}});
  }
  Study& study = reading.study;
  for (const auto& [key, field] : {std::pair{"name", &study.name},
                                   {"description", &study.description},
                                   {"doi", &study.doi},
                                   {"time_unit", &study.time_unit}}) {
    reading.optional(&document, key, [target = field](const Value& v) { *target = text_of(v); });
  }
}

/// A misspelt override adds a name that nothing uses, and leaves the intended one as it was.
void check_additions(Reading& reading, std::string_view section) {
  const Table& table = reading.entries(section);
  std::vector<std::string> used;
  const std::vector<Variable> variables = variables_in(table);
  for (const Variable& variable : variables) {
    if (reading.names.find(variable.name)->used) used.push_back(variable.name);
  }
  for (const Variable& entry : variables) {
    const auto& source = entry.place.source;
    const bool is_added = source->is_override || source != table.front().place.source;
    if (!is_added || reading.names.find(entry.name)->used) continue;
    const Diagnostic stray(
        entry.place,
        fmt::format("'{}' is not among the model's {}, and nothing uses it", entry.name, section),
        suggest(entry.name, used, section));
    if (source->is_override) {
      reading.diagnostics.error(stray);
    } else {
      reading.diagnostics.warn(stray);
    }
  }
}

void read_all(Reading& reading, const std::shared_ptr<const Source>& source) {
  check_top_level(reading);
  read_heading(reading, *source);
  read_tables(reading);
  if (!reading.diagnostics.clean()) return;

  review_infection(reading);
  review_observations(reading);
  check_additions(reading, "parameters");
  check_additions(reading, "definitions");
  check_additions(reading, "data");
  if (!can_run(reading.study.model) && reading.study.model.outputs.empty() &&
      !reading.study.objective) {
    throw Diagnostic({source}, "there is nothing to compute",
                     "add [states] and their equations, or [outputs], or model = \"...\"");
  }
}

template <class Open>
Study load_source(const Open& open, const std::vector<std::string>& overrides) {
  Reading reading;
  reading.diagnostics.attempt([&] {
    const std::shared_ptr<const Source> source = open();
    reading.document = flatten(source, overrides, reading.diagnostics);
    read_all(reading, source);
  });
  reading.diagnostics.stop_unless_clean();
  reading.study.text = write_document(reading.document);
  reading.study.warnings = reading.diagnostics.warnings();
  return std::move(reading.study);
}

}  // namespace

void read_tables(Reading& reading) {
  reading.study.calendar = apply_calendar(reading.document);
  if (reading.study.calendar && reading.study.time_unit.empty()) reading.study.time_unit = "day";
  read_dimensions(reading);
  declare_names(reading);
  declare_events(reading);
  fold_data_files(reading);
  fold_series_files(reading);
  read_data(reading);
  read_quantities(reading);
  read_dynamics(reading);
  read_infection(reading);
  read_integration(reading);
  read_events(reading);
  fold_design_file(reading);
  read_design(reading);
  read_observations(reading);
  read_outputs(reading);
  read_results(reading);
  read_control(reading);
  read_scenarios(reading);
  resolve_initial_values(reading);
  scale_tolerances(reading);
  reading.diagnostics.attempt([&] { check_series_limits(reading); });
}

Study load(const std::string& path_or_model, const std::vector<std::string>& overrides) {
  return load_source([&] { return open_study(path_or_model); }, overrides);
}

Study load_text(const std::string& text, const std::vector<std::string>& overrides,
                const std::string& origin) {
  return load_source([&] { return std::make_shared<Source>(Source{origin, decode(text)}); },
                     overrides);
}

Notes notes_on(const Study& study, const std::string& name) {
  for (const model::State& state : study.model.states) {
    if (state.name == name) return {state.unit, state.description};
  }
  for (const model::Parameter& parameter : study.model.parameters) {
    if (parameter.name == name) return {parameter.unit, parameter.description};
  }
  const auto found = study.definition_notes.find(name);
  return found == study.definition_notes.end() ? Notes{} : found->second;
}

int find_scenario(const Study& study, const std::string& name) {
  if (name.empty()) return 0;
  const auto found = std::ranges::find(study.scenarios, name, &Scenario::name);
  if (found != study.scenarios.end()) return static_cast<int>(found - study.scenarios.begin());
  std::vector<std::string> names(study.scenarios.size());
  std::ranges::transform(study.scenarios, names.begin(), &Scenario::name);
  throw InputError(
      fmt::format("unknown scenario '{}'; {}", name, suggest(name, names, "scenarios")));
}

}  // namespace episweep::study
