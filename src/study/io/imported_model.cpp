#include "study/io/imported_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/text.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

/// SBML has no time span. This one shows something of most models.
constexpr std::int64_t default_sbml_end = 100;

bool is_imported(const Place& place) { return place.source && is_xml(place.source->text); }

const Table& table_at(const Value& document, std::string_view key) {
  static const Table none;
  const Value* table = document.find(key);
  return table != nullptr && table->as<Table>() ? *table->as<Table>() : none;
}

void require_imported_values(const Value& document) {
  for (const char* section : {"states", "parameters"}) {
    for (const Entry& entry : table_at(document, section)) {
      if (!is_imported(entry.place) || !entry.value.as<Table>() || entry.value.find("value"))
        continue;
      throw Diagnostic(
          entry.place, fmt::format("'{}' has no value", entry.key),
          fmt::format("give it one here, or with --set {}.{}=...", section, entry.key));
    }
  }
}

/// The model lists its species, which is only a default: for a run, and beside the study's states.
void complete_stored(Value& document) {
  Value* store = document.find("store");
  Value* list = store != nullptr ? store->find("trajectories") : nullptr;
  if (list == nullptr || !is_imported(list->place)) return;
  if (document.find("time") == nullptr) {
    store->take("trajectories");
    return;
  }
  Array& names = *list->as<Array>();
  for (const Entry& state : table_at(document, "states")) {
    const std::string name(base_name(state.key));
    const auto is_listed = [&](const Value& listed) { return *listed.as<std::string>() == name; };
    if (!is_imported(state.place) && std::ranges::none_of(names, is_listed))
      names.push_back({name, state.place});
  }
}

}  // namespace

void complete_imported_model(Value& document, const std::shared_ptr<const Source>& study,
                             Diagnostics& diagnostics) {
  require_imported_values(document);
  if (is_xml(study->text)) {
    if (document.find("time") == nullptr) document.set("time", {Table(), {study}});
    if (Value& time = *document.find("time"); time.as<Table>() && time.find("end") == nullptr) {
      time.set("end", {default_sbml_end, {study}});
      diagnostics.warn({{},
                        fmt::format("SBML gives no time span, so a run ends at {}; "
                                    "--set time.end=... changes that",
                                    default_sbml_end)});
    }
  }
  complete_stored(document);
}

}  // namespace episweep::study
