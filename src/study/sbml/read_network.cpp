#include "study/sbml/read_network.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "expr/parse.hpp"
#include "study/sbml/read_mathml.hpp"
#include "study/sbml/read_units.hpp"

namespace episweep::study::sbml {
namespace {

std::optional<Expr> number_if(bool is_set, double value) {
  return is_set ? std::optional<Expr>(value) : std::nullopt;
}

std::vector<const SbmlParameter*> local_parameters(const SbmlReaction& reaction) {
  const KineticLaw* law = reaction.getKineticLaw();
  if (law == nullptr) return {};
  if (reaction.getLevel() < 3) return all_of<SbmlParameter>(law->getListOfParameters());
  return all_of<SbmlParameter>(law->getListOfLocalParameters());
}

std::vector<const SpeciesReference*> references_in(const SbmlReaction& reaction) {
  auto references = all_of<SpeciesReference>(reaction.getListOfReactants());
  std::ranges::copy(all_of<SpeciesReference>(reaction.getListOfProducts()),
                    std::back_inserter(references));
  return references;
}

/// In Level 3, a formula without `<math>` has no effect.
class NetworkReader {
 public:
  NetworkReader(const SbmlFile& file, Diagnostics& diagnostics)
      : file_(file),
        model_(*file.document->getModel()),
        diagnostics_(diagnostics),
        reactions_(all_of<SbmlReaction>(model_.getListOfReactions())),
        math_(file, symbols_, network_) {}

  Network read() {
    network_.place = file_.place_of(model_);
    network_.description = model_.getName();
    network_.time_unit = time_unit_of(model_);
    reserve_identifiers();
    declare_all();
    for (const auto* species : all_of<SbmlSpecies>(model_.getListOfSpecies()))
      read_species(*species);
    for (const auto* assignment : all_of<InitialAssignment>(model_.getListOfInitialAssignments()))
      read_initial_assignment(*assignment);
    for (const auto* rule : all_of<Rule>(model_.getListOfRules())) read_rule(*rule);
    for (const auto* reaction : reactions_) read_reaction(*reaction);
    for (const auto* event : all_of<SbmlEvent>(model_.getListOfEvents())) read_event(*event);
    warn_of_tied_events();
    complete_unused_species();
    for (const auto* compartment : all_of<Compartment>(model_.getListOfCompartments()))
      complete_size(*compartment);
    if (model_.getNumConstraints() > 0)
      diagnostics_.warn(
          refusal(*model_.getConstraint(0), "the model's constraints are not checked"));
    return std::move(network_);
  }

 private:
  template <class... Words>
  Diagnostic refusal(const SBase& at, fmt::format_string<Words...> message,
                     Words&&... words) const {
    return {file_.place_of(at), fmt::format(message, std::forward<Words>(words)...)};
  }

  int add(const SBase& element, std::string name, std::optional<Expr> value, std::string unit) {
    const std::string& label = element.getName();
    return network_.add({.name = std::move(name),
                         .place = file_.place_of(element),
                         .notes = {std::move(unit), label == element.getId() ? "" : label},
                         .value = std::move(value)});
  }

  /// The identifier, unless expressions or the result file's axes need that name.
  std::string name_for(const SBase& element) {
    const std::string& id = element.getId();
    const bool is_axis = id == "time" || id == "sample" || id == "scenario" || id == "quantile";
    const bool is_stored =
        is_axis && (model_.getSpecies(id) != nullptr || model_.getRateRule(id) != nullptr);
    if (!expr::is_reserved(id) && !is_stored) return id;
    const std::string name = network_.names.claim(id + "_");
    diagnostics_.warn(
        refusal(element, "'{}' is called '{}' here, since episweep uses that name", id, name));
    return name;
  }

  void declare(const SBase& element, std::optional<Expr> value, std::string unit = {}) {
    const std::string& id = element.getId();
    if (indices_.contains(id)) throw refusal(element, "the identifier '{}' is used twice", id);
    indices_[id] = add(element, name_for(element), std::move(value), std::move(unit));
    symbols_[id] = network_.quantities.back().symbol();
  }

  void reserve_identifiers() {
    for (const ListOf* list : std::initializer_list<const ListOf*>{
             model_.getListOfCompartments(), model_.getListOfSpecies(),
             model_.getListOfParameters(), model_.getListOfReactions()}) {
      for (const SBase* element : all_of<SBase>(list)) network_.names.reserve(element->getId());
    }
    for (const SbmlReaction* reaction : reactions_) {
      for (const auto* local : local_parameters(*reaction)) ++local_counts_[local->getId()];
      for (const auto* reference : references_in(*reaction))
        network_.names.reserve(reference->getId());
    }
  }

  void declare_all() {
    for (const auto* c : all_of<Compartment>(model_.getListOfCompartments()))
      declare(*c, number_if(c->isSetSize(), c->getSize()), size_unit_of(model_, *c));
    for (const auto* species : all_of<SbmlSpecies>(model_.getListOfSpecies()))
      declare(*species, {});
    for (const auto* p : all_of<SbmlParameter>(model_.getListOfParameters()))
      declare(*p, number_if(p->isSetValue(), p->getValue()), unit_named(model_, p->getUnits()));
    for (const SbmlReaction* reaction : reactions_) {
      declare(*reaction, 0);
      network_.quantities.back().has_rule = true;
      network_.quantities.back().role = Quantity::Role::definition;
      for (const SpeciesReference* r : references_in(*reaction)) {
        if (r->isSetId() && model_.getLevel() >= 3)
          declare(*r, number_if(r->isSetStoichiometry(), r->getStoichiometry()));
      }
    }
  }

  int index_of(const std::string& id, const SBase& user) const {
    const auto found = indices_.find(id);
    if (found == indices_.end()) throw refusal(user, "unknown name '{}'", id);
    return found->second;
  }

  /// The quantity that a rule or an assignment sets.
  Quantity& target(const std::string& id, const SBase& user) {
    Quantity& quantity = network_.quantities[index_of(id, user)];
    if (quantity.has_rule)
      throw refusal(user, "'{}' cannot be set here, since a formula gives it at all times", id);
    return quantity;
  }

  void read_species(const SbmlSpecies& species) {
    const Compartment* compartment = model_.getCompartment(species.getCompartment());
    if (compartment == nullptr)
      throw refusal(species, "unknown compartment '{}'", species.getCompartment());
    const bool is_point =
        compartment->getSpatialDimensionsAsDouble() == 0 && !has_size(*compartment);
    const std::string& factor = species.isSetConversionFactor() ? species.getConversionFactor()
                                                                : model_.getConversionFactor();
    Species own{.quantity = indices_[species.getId()],
                .compartment = indices_[compartment->getId()],
                .is_concentration = !species.getHasOnlySubstanceUnits() && !is_point,
                .is_boundary = species.getBoundaryCondition() || species.getConstant(),
                .conversion_factor = factor.empty()
                                         ? Expr(1)
                                         : network_.quantities[index_of(factor, species)].symbol(),
                .amount_unit = amount_unit_of(model_, species)};
    Quantity& quantity = network_.quantities[own.quantity];
    const Expr size = symbols_[compartment->getId()];
    if (species.isSetInitialAmount() && species.isSetInitialConcentration())
      throw refusal(species, "'{}' has both an initial amount and a concentration",
                    species.getId());
    if (species.isSetInitialAmount()) {
      own.initial_amount = species.getInitialAmount();
      quantity.value = *own.initial_amount / (own.is_concentration ? size : 1);
    } else if (species.isSetInitialConcentration()) {
      quantity.value = species.getInitialConcentration() * (own.is_concentration ? 1 : size);
    }
    quantity.notes.unit =
        own.is_concentration
            ? unit_quotient(own.amount_unit, network_.quantities[own.compartment].notes.unit)
            : own.amount_unit;
    species_[species.getId()] = static_cast<int>(network_.species.size());
    network_.species.push_back(own);
  }

  bool has_size(const Compartment& compartment) const {
    const std::string& id = compartment.getId();
    return compartment.isSetSize() || model_.getInitialAssignmentBySymbol(id) != nullptr ||
           model_.getRuleByVariable(id) != nullptr;
  }

  void complete_size(const Compartment& compartment) {
    Quantity& quantity = network_.quantities[indices_[compartment.getId()]];
    if (quantity.value) return;
    quantity.value = 1;
    if (compartment.getSpatialDimensionsAsDouble() != 0)
      diagnostics_.warn(refusal(compartment, "'{}' has no size, so it is given 1", quantity.name));
  }

  /// One that is used needs a value from the user.
  void complete_unused_species() {
    const expr::Vector used = expr::symbols_of(formulas_of(network_));
    for (const Species& species : network_.species) {
      Quantity& quantity = network_.quantities[species.quantity];
      if (quantity.value || quantity.rate || !species.is_boundary ||
          std::ranges::count(used, quantity.symbol()) > 0)
        continue;
      quantity.value = 0;
      diagnostics_.warn(
          {quantity.place,
           fmt::format("'{}' has no value and no effect, so it is given 0", quantity.name)});
    }
  }

  void read_initial_assignment(const InitialAssignment& assignment) {
    if (!assignment.isSetMath()) return;
    const std::string& id = assignment.getSymbol();
    if (!assigned_.insert(id).second)
      throw refusal(assignment, "'{}' has two initial assignments", id);
    Quantity& quantity = target(id, assignment);
    quantity.value = math_.read(*assignment.getMath(), assignment);
    quantity.place = file_.place_of(assignment);
    if (species_.contains(id)) network_.species[species_[id]].initial_amount.reset();
  }

  void read_rule(const Rule& rule) {
    if (!rule.isSetMath()) return;
    if (rule.isAlgebraic()) {
      throw Diagnostic(file_.place_of(rule), "algebraic rules are not supported",
                       "solve it for one variable, and write an assignment rule");
    }
    const std::string& id = rule.getVariable();
    Quantity& quantity = target(id, rule);
    if (quantity.rate) throw refusal(rule, "'{}' has two rules", id);
    if (rule.isAssignment() && assigned_.contains(id))
      throw refusal(rule, "'{}' has both an assignment rule and an initial assignment", id);
    const Expr formula = math_.read(*rule.getMath(), rule);
    (rule.isRate() ? quantity.rate : quantity.value) = formula;
    quantity.has_rule = rule.isAssignment();
    if (quantity.has_rule) quantity.place = file_.place_of(rule);
  }

  Expr stoichiometry_of(const SpeciesReference& reference) {
    if (reference.isSetStoichiometryMath() && reference.getStoichiometryMath()->isSetMath())
      return math_.read(*reference.getStoichiometryMath()->getMath(), reference);
    if (model_.getLevel() < 3) return reference.getStoichiometry() / reference.getDenominator();
    if (reference.isSetId()) return symbols_[reference.getId()];
    if (reference.isSetStoichiometry()) return reference.getStoichiometry();
    diagnostics_.warn(
        refusal(reference, "'{}' has no stoichiometry, so it is given 1", reference.getSpecies()));
    return 1;
  }

  /// Those that the reaction changes.
  std::vector<Participant> participants_in(const ListOf* list) {
    std::vector<Participant> participants;
    for (const auto* reference : all_of<SpeciesReference>(list)) {
      const std::string& id = reference->getSpecies();
      if (!species_.contains(id)) throw refusal(*reference, "unknown species '{}'", id);
      const Species& species = network_.species[species_[id]];
      const Quantity& quantity = network_.quantities[species.quantity];
      if (species.is_boundary) continue;
      if (quantity.has_rule || quantity.rate) {
        throw Diagnostic(file_.place_of(*reference),
                         fmt::format("both a rule and a reaction change '{}'", id),
                         "if the rule is meant, set the species' boundaryCondition to true");
      }
      participants.push_back({species_[id], stoichiometry_of(*reference)});
    }
    return participants;
  }

  /// One keeps its identifier if nothing else in the model has it.
  Bindings read_local_parameters(const SbmlReaction& reaction) {
    Bindings locals;
    for (const SbmlParameter* p : local_parameters(reaction)) {
      const std::string& id = p->getId();
      if (locals.contains(id)) throw refusal(*p, "the identifier '{}' is used twice", id);
      const bool is_unique =
          local_counts_[id] == 1 && !indices_.contains(id) && !expr::is_reserved(id);
      const std::string name = network_.names.claim(is_unique ? id : reaction.getId() + "_" + id);
      const int index = add(*p, name, number_if(p->isSetValue(), p->getValue()),
                            unit_named(model_, p->getUnits()));
      locals[id] = network_.quantities[index].symbol();
    }
    return locals;
  }

  void read_reaction(const SbmlReaction& reaction) {
    if (reaction.isSetFast() && reaction.getFast()) {
      throw Diagnostic(
          file_.place_of(reaction),
          fmt::format("'{}' is a fast reaction, which is not supported", reaction.getId()),
          "give it large rate constants instead; stiff models are no trouble");
    }
    const int rate = indices_[reaction.getId()];
    const KineticLaw* law = reaction.getKineticLaw();
    if (law == nullptr || !law->isSetMath()) {
      diagnostics_.warn(
          refusal(reaction, "'{}' has no kinetic law, so its rate is 0", reaction.getId()));
      return;
    }
    network_.quantities[rate].value =
        math_.read(*law->getMath(), *law, read_local_parameters(reaction));
    network_.reactions.push_back({rate, participants_in(reaction.getListOfReactants()),
                                  participants_in(reaction.getListOfProducts())});
  }

  std::optional<Expr> formula_of(const auto* element) {
    if (element == nullptr || !element->isSetMath()) return std::nullopt;
    return math_.read(*element->getMath(), *element);
  }

  void read_event(const SbmlEvent& event) {
    const Trigger* trigger = event.getTrigger();
    const std::optional<Expr> condition = formula_of(trigger);
    if (!condition) return;
    const bool is_level_2 = model_.getLevel() < 3;
    Event own{.place = file_.place_of(event),
              .trigger = *condition && 1,
              .delay = formula_of(event.getDelay()),
              .priority = formula_of(event.getPriority()),
              .is_persistent = is_level_2 || trigger->getPersistent(),
              .fires_at_start = !is_level_2 && !trigger->getInitialValue(),
              .uses_trigger_values = event.getUseValuesFromTriggerTime()};
    for (const auto* assignment : all_of<EventAssignment>(event.getListOfEventAssignments())) {
      const std::optional<Expr> value = formula_of(assignment);
      if (!value) continue;
      const std::string& id = assignment->getVariable();
      target(id, *assignment).is_set_by_event = true;
      if (std::ranges::count(own.assignments, indices_[id], &Assignment::quantity) > 0)
        throw refusal(*assignment, "this event sets '{}' twice", id);
      own.assignments.push_back({indices_[id], *value});
    }
    if (own.assignments.empty()) return;
    own.name = network_.names.claim(event.isSetId() ? event.getId() : "event");
    network_.events.push_back(std::move(own));
  }

  /// Priorities that may be equal ask for a random order, and a shared trigger leaves it open.
  void warn_of_tied_events() {
    const auto may_tie = [](const Event& a, const Event& b) {
      if (!a.priority || !b.priority) return a.trigger == b.trigger && a.delay == b.delay;
      return !a.priority->is_constant() || !b.priority->is_constant() || a.priority == b.priority;
    };
    const std::vector<Event>& events = network_.events;
    for (auto later = events.begin(); later != events.end(); ++later) {
      const auto earlier = std::find_if(events.begin(), later, std::bind_front(may_tie, *later));
      if (earlier == later) continue;
      return diagnostics_.warn(
          {later->place,
           fmt::format("SBML leaves the order of tied events such as '{}' and '{}' to chance",
                       earlier->name, later->name),
           "episweep fires them in the order of the file"});
    }
  }

  const SbmlFile& file_;
  const SbmlModel& model_;
  Diagnostics& diagnostics_;
  std::vector<const SbmlReaction*> reactions_;
  Network network_;
  /// By identifier: the quantity, the species, and how many reactions have such a local parameter.
  std::map<std::string, int> indices_, species_, local_counts_;
  Bindings symbols_;
  std::unordered_set<std::string> assigned_;  ///< Those with an initial assignment.
  MathReader math_;
};

}  // namespace

Network read_network(const SbmlFile& file, Diagnostics& diagnostics) {
  return NetworkReader(file, diagnostics).read();
}

}  // namespace episweep::study::sbml
