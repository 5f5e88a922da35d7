#include "study/sbml/read_units.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>

#include "study/sbml/unit_words.hpp"

namespace episweep::study::sbml {
namespace {

/// Such as "millimole" or "day", without the exponent.
std::string word_for(const Unit& unit) {
  constexpr double calendar_slack = 0.02;  // A month may have 30 days, and a year 360 to 366.
  constexpr double round_off = 1e-9;
  const double factor = unit.getMultiplier() * std::pow(10.0, unit.getScale());
  const std::string kind = UnitKind_toString(unit.getKind());
  for (const auto& [word, seconds] : seconds_in) {
    if (unit.isSecond() && std::abs(factor / seconds - 1) < calendar_slack)
      return std::string(word);
  }
  for (const auto& [prefix, power] : unit_prefixes) {
    if (std::abs(factor / std::pow(10.0, power) - 1) < round_off) return std::string(prefix) + kind;
  }
  return std::isfinite(factor) ? fmt::format("({:g} {})", factor, kind) : kind;
}

std::string words_for(const UnitDefinition& definition) {
  std::vector<std::string> above, below;
  for (const Unit* unit : all_of<Unit>(definition.getListOfUnits())) {
    const double exponent = unit->getExponentAsDouble();
    std::string word = word_for(*unit);
    if (word == "dimensionless" || exponent == 0) continue;
    if (std::abs(exponent) != 1 && !std::isnan(exponent))
      word += fmt::format("^{:g}", std::abs(exponent));
    (exponent < 0 ? below : above).push_back(word);
  }
  const std::string top = above.empty() ? "1" : fmt::to_string(fmt::join(above, " "));
  return below.empty() ? top : unit_quotient(top, fmt::to_string(fmt::join(below, " ")));
}

/// Level 2 has a unit of each of these names, which a model may redefine.
const std::map<std::string, std::string> level_2_units{{"substance", "mole"},
                                                       {"volume", "litre"},
                                                       {"area", "metre^2"},
                                                       {"length", "metre"},
                                                       {"time", "second"}};

}  // namespace

std::string unit_named(const SbmlModel& model, const std::string& id) {
  const UnitDefinition* definition = id.empty() ? nullptr : model.getUnitDefinition(id);
  if (definition == nullptr) {
    if (level_2_units.contains(id)) return level_2_units.at(id);
    return id == "dimensionless" ? "1" : id;
  }
  // A name says more than the definition can, as with "people", unless a tool made it up.
  const std::string& name = definition->getName();
  const bool is_telling = !name.empty() && name != id && !level_2_units.contains(name);
  return is_telling ? name : words_for(*definition);
}

std::string time_unit_of(const SbmlModel& model) {
  const std::string id = model.getLevel() < 3 ? "time" : model.getTimeUnits();
  const UnitDefinition* definition = id.empty() ? nullptr : model.getUnitDefinition(id);
  const std::string unit = definition != nullptr ? words_for(*definition) : unit_named(model, id);
  return unit == "1" ? "" : unit;
}

std::string size_unit_of(const SbmlModel& model, const Compartment& compartment) {
  if (compartment.isSetUnits()) return unit_named(model, compartment.getUnits());
  const double dimensions = compartment.getSpatialDimensionsAsDouble();
  const bool is_level_2 = model.getLevel() < 3;
  if (dimensions == 1) return unit_named(model, is_level_2 ? "length" : model.getLengthUnits());
  if (dimensions == 2) return unit_named(model, is_level_2 ? "area" : model.getAreaUnits());
  return dimensions == 3 ? unit_named(model, is_level_2 ? "volume" : model.getVolumeUnits()) : "";
}

std::string amount_unit_of(const SbmlModel& model, const SbmlSpecies& species) {
  if (species.isSetSubstanceUnits()) return unit_named(model, species.getSubstanceUnits());
  return unit_named(model, model.getLevel() < 3 ? "substance" : model.getSubstanceUnits());
}

std::string unit_quotient(const std::string& above, const std::string& below) {
  if (above.empty() || below.empty()) return "";
  if (below == "1") return above;
  return below.find_first_of(" /") == below.npos ? fmt::format("{}/{}", above, below)
                                                 : fmt::format("{}/({})", above, below);
}

}  // namespace episweep::study::sbml
