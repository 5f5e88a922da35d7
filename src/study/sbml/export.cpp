// A network as libSBML's objects, and the list of what a study has besides.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "study/sbml/from_study.hpp"
#include "study/sbml/parts.hpp"
#include "study/sbml/sbml.hpp"
#include "study/sbml/write_mathml.hpp"
#include "study/sbml/write_units.hpp"

namespace episweep::study {
namespace sbml {
namespace {

/// XML cannot hold most control characters, even as references.
std::string without_controls(std::string text) {
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' '; }, ' ');
  return text;
}

class NetworkWriter {
 public:
  NetworkWriter(Network& network, SbmlModel& model, UnitWriter& units)
      : network_(network),
        model_(model),
        units_(units),
        compartment_(network.names.claim("population")) {}

  void write() {
    if (!network_.description.empty()) model_.setName(without_controls(network_.description));
    model_.setTimeUnits(units_.id_for(network_.time_unit));
    if (!network_.species.empty()) write_compartment();
    std::set<int> rates;
    for (const Reaction& reaction : network_.reactions) rates.insert(reaction.rate);
    for (int i = 0; i < std::ssize(network_.quantities); ++i) {
      if (!rates.contains(i)) write_quantity(network_.quantities[i]);
    }
    for (const Reaction& reaction : network_.reactions) write_reaction(reaction);
    for (const Event& event : network_.events) write_event(event);
    write_extent_unit();
  }

 private:
  void write_compartment() {
    Compartment& compartment = *model_.createCompartment();
    compartment.setId(compartment_);
    compartment.setSize(1);
    compartment.setUnits("dimensionless");
    compartment.setSpatialDimensions(3U);
    compartment.setConstant(true);
  }

  /// Reactions count in the unit of the species, if they all have the same.
  void write_extent_unit() {
    std::set<std::string> ids;
    for (const auto* species : all_of<SbmlSpecies>(model_.getListOfSpecies()))
      ids.insert(species->getSubstanceUnits());
    if (ids.size() == 1) model_.setExtentUnits(*ids.begin());
  }

  void write_quantity(const Quantity& quantity) {
    const Expr value = *quantity.value;
    const bool is_number = value.is_constant() && !quantity.has_rule;
    const std::string unit = units_.id_for(quantity.notes.unit);
    SBase* element = nullptr;
    if (quantity.role == Quantity::Role::state) {
      SbmlSpecies& species = *model_.createSpecies();
      species.setCompartment(compartment_);
      species.setHasOnlySubstanceUnits(true);
      species.setBoundaryCondition(false);
      species.setConstant(false);
      species.setSubstanceUnits(unit);
      if (is_number) species.setInitialAmount(value.value());
      species_.insert(quantity.symbol());
      element = &species;
    } else {
      SbmlParameter& parameter = *model_.createParameter();
      parameter.setConstant(!quantity.has_rule && !quantity.is_set_by_event);
      parameter.setUnits(unit);
      if (is_number) parameter.setValue(value.value());
      element = &parameter;
    }
    element->setId(quantity.name);
    if (!quantity.notes.description.empty())
      element->setName(without_controls(quantity.notes.description));

    if (quantity.rate) write_rule(*model_.createRateRule(), quantity.name, *quantity.rate);
    if (quantity.has_rule) {
      write_rule(*model_.createAssignmentRule(), quantity.name, value);
    } else if (!is_number) {
      InitialAssignment& assignment = *model_.createInitialAssignment();
      assignment.setSymbol(quantity.name);
      assignment.setMath(number_in_mathml(value).get());
    }
  }

  static void write_rule(Rule& rule, const std::string& variable, const Expr& formula) {
    rule.setVariable(variable);
    rule.setMath(number_in_mathml(formula).get());
  }

  void write_reaction(const Reaction& reaction) {
    const Quantity& rate = network_.quantities[reaction.rate];
    SbmlReaction& written = *model_.createReaction();
    written.setId(rate.name);
    written.setReversible(true);  // Nothing is known of the sign of a rate.
    written.createKineticLaw()->setMath(number_in_mathml(*rate.value).get());
    expr::Set listed;
    for (const auto* side : {&reaction.reactants, &reaction.products}) {
      for (const auto& [species, stoichiometry] : *side) {
        const Quantity& quantity = network_.quantities[network_.species[species].quantity];
        SpeciesReference& reference =
            *(side == &reaction.reactants ? written.createReactant() : written.createProduct());
        reference.setSpecies(quantity.name);
        reference.setStoichiometry(stoichiometry.value());
        reference.setConstant(true);
        listed.insert(quantity.symbol());
      }
    }
    for (const Expr& symbol : expr::symbols_of({*rate.value})) {
      if (species_.contains(symbol) && !listed.contains(symbol))
        written.createModifier()->setSpecies(symbol.name());
    }
  }

  void write_event(const Event& event) {
    SbmlEvent& written = *model_.createEvent();
    written.setId(event.name);
    written.setUseValuesFromTriggerTime(event.uses_trigger_values);
    Trigger& trigger = *written.createTrigger();
    trigger.setMath(condition_in_mathml(event.trigger).get());
    trigger.setInitialValue(!event.fires_at_start);
    trigger.setPersistent(event.is_persistent);
    if (event.delay) written.createDelay()->setMath(number_in_mathml(*event.delay).get());
    if (event.priority) written.createPriority()->setMath(number_in_mathml(*event.priority).get());
    for (const auto& [quantity, value] : event.assignments) {
      EventAssignment& assignment = *written.createEventAssignment();
      assignment.setVariable(network_.quantities[quantity].name);
      assignment.setMath(number_in_mathml(value).get());
    }
  }

  const Network& network_;
  SbmlModel& model_;
  UnitWriter& units_;
  std::string compartment_;
  expr::Set species_;
};

/// All that is not the model, by its keys in the study.
std::vector<std::string> keys_left_out(const Study& study) {
  constexpr std::array written{"name",       "description", "time_unit", "states",
                               "parameters", "definitions", "flows",     "equations",
                               "dimensions", "data",        "events",    "series"};
  const Value document = parse_toml(std::make_shared<const Source>(Source{study.name, study.text}));
  std::vector<std::string> keys;
  for (const Entry& entry : *document.as<Table>()) {
    if (std::ranges::count(written, entry.key) == 0)
      keys.push_back(entry.value.as<Table>() ? fmt::format("[{}]", entry.key) : entry.key);
  }
  return keys;
}

}  // namespace
}  // namespace sbml

ExportedSbml export_sbml(const Study& study) {
  using namespace sbml;
  ExportedSbml exported;
  std::vector<std::string>& warnings = exported.warnings;
  Network network = network_of(study, warnings);
  split_long_formulas(network);

  SBMLDocument document(3, 2);
  UnitWriter units(*document.createModel(network.names.claim(as_identifier(study.name))));
  NetworkWriter(network, *document.getModel(), units).write();
  exported.text = writeSBMLToStdString(&document);

  if (const auto keys = keys_left_out(study); !keys.empty())
    warnings.push_back(
        fmt::format("SBML holds only the model, so these are left out: {}", fmt::join(keys, ", ")));
  if (const auto texts = units.not_understood(); !texts.empty())
    warnings.push_back(
        fmt::format("these units have no SBML definition, so they are left out: '{}'",
                    fmt::join(texts, "', '")));
  if (start_time(study) != 0)
    warnings.push_back(
        fmt::format("the initial values hold at time {}, so begin a simulation there and not at 0",
                    start_time(study)));
  return exported;
}

}  // namespace episweep::study
